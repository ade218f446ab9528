"""Hourly weather from twelve monthly means."""

import math
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, PrivateAttr

from sunvane.sdk import (
    Clock,
    Context,
    Count,
    Floats,
    Fraction,
    InputError,
    Measurement,
    Parameters,
    Series,
    Weather,
    WeatherProvider,
    Whole,
    parameter,
    solar_geometry,
)
from sunvane_synthetic.noise import persistent_normal, ranks_within
from sunvane_synthetic.sun import hourly_ghi

_WARMEST_HOUR = 15
_DAY_TO_DAY_SPREAD_K = 2.5
_DAY_TO_DAY_MEMORY = 0.7
_MOST_SPREADS = 2.5

_TWELVE = Field(min_length=12, max_length=12)


class MonthlyMeans(Parameters):
    """Twelve values each, from January. Give those that the project's models need."""

    ghi_kwh_m2_day: Annotated[list[Annotated[float, Field(ge=0, le=1e15)]], _TWELVE] | None = parameter(
        "Sun", "kWh/m² a day", "Monthly means", "Mean daily sun on the horizontal.", None, basic=True
    )
    temperature_c: Annotated[list[Annotated[float, Field(ge=-70, le=45)]], _TWELVE] | None = parameter(
        "Temperature", "°C", "Monthly means", "Mean air temperature.", None, basic=True
    )
    wind_speed_m_s: Annotated[list[Annotated[float, Field(ge=0, le=25)]], _TWELVE] | None = parameter(
        "Wind speed", "m/s", "Monthly means", "Mean wind speed at `wind_height_m`.", None, basic=True
    )


class MonthlyWeather(WeatherProvider):
    """Hourly weather made from monthly means, with dull and calm spells. Every month keeps its mean."""

    name: ClassVar[str] = "monthly"

    monthly: MonthlyMeans = parameter("Monthly means", "", "Monthly means", "The means.", basic=True)
    seed: Count = parameter("Seed", "", "Draws", "Another seed gives other days with the same means.", 0)
    years: Whole = parameter("Years", "years", "Draws", "How many different years to make.", 1, ge=1, le=100)
    wind_height_m: float = parameter(
        "Height of the wind speeds", "m", "Wind", "The height that the wind speeds are for.", 10.0, ge=1, le=500
    )
    weibull_k: float = parameter(
        "Weibull shape", "", "Wind", "The shape of the wind's distribution.", 2.0, ge=0.8, le=6
    )
    wind_autocorrelation: float = parameter(
        "Persistence of the wind", "", "Wind", "From one hour to the next.", 0.85, ge=0, le=0.995
    )
    wind_daily_strength: Fraction = parameter(
        "Daily cycle of the wind", "%", "Wind", "The daily cycle's amplitude over the mean speed.", 0.25
    )
    wind_peak_hour: float = parameter("Windiest hour", "h", "Wind", "When the wind is strongest.", 15.0, ge=0, le=24)
    temperature_range_k: float = parameter(
        "Daily temperature range", "K", "Air", "From night to afternoon on a usual day.", 8.0, ge=0, le=30
    )
    sun_variability: float = parameter(
        "Variation of a month's sun",
        "%",
        "Draws",
        "In `risk`, the standard deviation of a month's sun from year to year.",
        0.1,
        ge=0,
        le=0.3,
    )
    wind_variability: float = parameter(
        "Variation of a month's wind", "%", "Draws", "The same for its mean wind speed.", 0.12, ge=0, le=0.3
    )
    _is_drawn: bool = PrivateAttr(False)

    def redrawn(self, seed: int) -> Self:
        drawn = super().redrawn(seed)
        drawn._is_drawn = True
        return drawn

    def check(self) -> None:
        if not any(values for _, values in self.monthly):
            raise InputError("it has no means", "Add ghi_kwh_m2_day, temperature_c or wind_speed_m_s.", key="monthly")

    def weather(self, context: Context) -> Weather:
        site = context.site.with_timezone(context.notices)
        clock = Clock.of_year(years=self.years).in_zone(site.utc_offset_h)
        # Each quantity has its own stream, so that adding one does not change the others.
        for_sun, for_air, for_wind, for_months = np.random.default_rng(self.seed).spawn(4)
        sunnier, windier = for_months.standard_normal((2, 12)).clip(-_MOST_SPREADS, _MOST_SPREADS) * self._is_drawn
        means, found, clearness = self.monthly, [], np.ones(len(clock))
        if means.ghi_kwh_m2_day:
            latitude, longitude = site.coordinates()
            sun = solar_geometry(clock, latitude, longitude)
            ghi, clearness = hourly_ghi(
                means.ghi_kwh_m2_day,
                clock,
                sun.extraterrestrial_w_m2,
                sun.cos_zenith,
                for_sun,
                self.sun_variability * sunnier,
            )
            found.append(Measurement("ghi", Series(clock, ghi)))
        if means.temperature_c:
            air = self._temperature(np.array(means.temperature_c), clock, clearness, for_air)
            found.append(Measurement("temperature", Series(clock, air), 2.0))
        if means.wind_speed_m_s:
            wind = self._wind(np.array(means.wind_speed_m_s) * (1 + self.wind_variability * windier), clock, for_wind)
            found.append(Measurement("wind_speed", Series(clock, wind), self.wind_height_m))
        context.notices.note(
            "made from monthly means with seed {seed}; a real year may have longer bad spells.",
            "weather-from-means",
            decisive=True,
            seed=self.seed,
        )
        return Weather(site, found)

    def _temperature(self, means: Floats, clock: Clock, clearness: Floats, random: np.random.Generator) -> Floats:
        days = np.arange(len(clock)) / 24
        season = np.interp(days % 365.25, (np.arange(12) + 0.5) * 365.25 / 12, means, period=365.25)
        anomalies = persistent_normal(random, len(clock) // 24 + 1, _DAY_TO_DAY_MEMORY) * _DAY_TO_DAY_SPREAD_K
        swing = self.temperature_range_k / 2 * np.minimum(clearness, 1.5) * _daily_cycle(clock, _WARMEST_HOUR)
        air = season + np.interp(days, np.arange(len(anomalies)), anomalies) + swing
        return air + (means - _monthly_means(air, clock))[clock.months - 1]

    def _wind(self, means: Floats, clock: Clock, random: np.random.Generator) -> Floats:
        """A Gaussian AR(1) series plus a daily cycle, mapped rank by rank to a Weibull distribution."""
        first, second = (math.gamma(1 + n / self.weibull_k) for n in (1, 2))
        amplitude = min(self.wind_daily_strength / math.sqrt(second / first**2 - 1), 1.3)  # in standard deviations
        noise = persistent_normal(random, len(clock), self.wind_autocorrelation) * math.sqrt(1 - amplitude**2 / 2)
        shares = ranks_within(noise + amplitude * _daily_cycle(clock, self.wind_peak_hour), np.zeros(len(clock), int))
        speeds = (-np.log1p(-shares)) ** (1 / self.weibull_k)
        return speeds * (means / _monthly_means(speeds, clock))[clock.months - 1]


def _daily_cycle(clock: Clock, peak_hour: float) -> Floats:
    return np.cos((clock.minutes_of_day / 60 + 0.5 - peak_hour) * np.pi / 12)


def _monthly_means(values: Floats, clock: Clock) -> Floats:
    return np.bincount(clock.months - 1, values) / np.bincount(clock.months - 1)

"""Hourly weather from twelve monthly means."""

import math
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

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
    solar_geometry,
)
from sunvane_synthetic.noise import persistent_normal, ranks_within
from sunvane_synthetic.sun import hourly_ghi

_WARMEST_HOUR = 15
_DAY_TO_DAY_SPREAD_K = 2.5
_DAY_TO_DAY_MEMORY = 0.7

_TWELVE = Field(min_length=12, max_length=12)


class MonthlyMeans(Parameters):
    """Twelve values each, from January. Give those that the project's models need."""

    ghi_kwh_m2_day: Annotated[list[Annotated[float, Field(ge=0, le=1e15)]], _TWELVE] | None = Field(
        None, description="Mean daily sun on the horizontal."
    )
    temperature_c: Annotated[list[Annotated[float, Field(ge=-70, le=45)]], _TWELVE] | None = Field(
        None, description="Mean air temperature."
    )
    wind_speed_m_s: Annotated[list[Annotated[float, Field(ge=0, le=25)]], _TWELVE] | None = Field(
        None, description="Mean wind speed at `wind_height_m`."
    )


class MonthlyWeather(WeatherProvider):
    """Hourly weather made from monthly means, with dull and calm spells. Every month keeps its mean."""

    name: ClassVar[str] = "monthly"

    monthly: MonthlyMeans = Field(description="The means.")
    seed: Count = Field(0, description="Another seed gives other days with the same means.")
    years: Whole = Field(1, ge=1, le=100, description="How many different years to make.")
    wind_height_m: float = Field(10.0, ge=1, le=500, description="The height that the wind speeds are for.")
    weibull_k: float = Field(2.0, ge=0.8, le=6, description="The shape of the wind's distribution.")
    wind_autocorrelation: float = Field(0.85, ge=0, le=0.995, description="From one hour to the next.")
    wind_daily_strength: Fraction = Field(0.25, description="The daily cycle's amplitude over the mean speed.")
    wind_peak_hour: float = Field(15.0, ge=0, le=24, description="When the wind is strongest.")
    temperature_range_k: float = Field(8.0, ge=0, le=30, description="From night to afternoon on a usual day.")

    def check(self) -> None:
        if not any(values for _, values in self.monthly):
            raise InputError("it has no means", "Add ghi_kwh_m2_day, temperature_c or wind_speed_m_s.", key="monthly")

    def weather(self, context: Context) -> Weather:
        site = context.site.with_timezone(context.notices)
        clock = Clock.of_year(years=self.years).in_zone(site.utc_offset_h)
        # Each quantity has its own stream, so that adding one does not change the others.
        for_sun, for_air, for_wind = np.random.default_rng(self.seed).spawn(3)
        means, found, clearness = self.monthly, [], np.ones(len(clock))
        if means.ghi_kwh_m2_day:
            latitude, longitude = site.coordinates()
            sun = solar_geometry(clock, latitude, longitude)
            ghi, clearness = hourly_ghi(means.ghi_kwh_m2_day, clock, sun.extraterrestrial_w_m2, sun.cos_zenith, for_sun)
            found.append(Measurement("ghi", Series(clock, ghi)))
        if means.temperature_c:
            air = self._temperature(np.array(means.temperature_c), clock, clearness, for_air)
            found.append(Measurement("temperature", Series(clock, air), 2.0))
        if means.wind_speed_m_s:
            wind = self._wind(np.array(means.wind_speed_m_s), clock, for_wind)
            found.append(Measurement("wind_speed", Series(clock, wind), self.wind_height_m))
        context.notices.note(f"made from monthly means with seed {self.seed}; a real year may have longer bad spells.")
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

"""Weather and load drawn from a distribution for each month and hour."""

from typing import ClassVar

import numpy as np

from sunvane.reading import QUANTITIES
from sunvane.sdk import (
    Clock,
    Context,
    Count,
    DataFile,
    Floats,
    InputError,
    LoadProvider,
    Measurement,
    NonNegative,
    Notice,
    Notices,
    Parameters,
    Series,
    Weather,
    WeatherProvider,
    Whole,
    parameter,
    solar_geometry,
)
from sunvane_synthetic.distribution_table import SCORES, Quantiles, read_distributions
from sunvane_synthetic.noise import persistent_normal

# After 1 hour and after 24. The weather's are near what `fit` finds at Sand Point and Greensboro; the load's a guess.
_USUAL_AUTOCORRELATIONS = {
    "ghi": (0.75, 0.25),
    "wind_speed": (0.8, 0.15),
    "temperature": (0.95, 0.5),
    "load": (0.5, 0.1),
}
_SPELL_MEMORY = np.exp(-1 / 48)
"""From hour to hour, of the slow part that makes dull and calm spells of days."""


def scores_with_spells(random: np.random.Generator, count: int, after_1h: float, after_24h: float) -> Floats:
    """Standard normal scores with both autocorrelations, as the sum of a slow and a quick AR(1) series."""
    weight = quick = 0.0
    for _ in range(30):
        weight = float(
            np.clip((after_24h - (1 - weight) * quick**24) / _SPELL_MEMORY**24, 0, min(after_1h / _SPELL_MEMORY, 0.99))
        )
        quick = float(np.clip((after_1h - weight * _SPELL_MEMORY) / (1 - weight), 0, 0.95))
    slow, fast = (persistent_normal(random, count, float(memory)) for memory in (_SPELL_MEMORY, quick))
    return np.sqrt(weight) * slow + np.sqrt(1 - weight) * fast


class Drawn(Parameters):
    """Hourly draws in the site's standard time. Negative ones, except temperatures, are clipped to zero."""

    distribution_file: DataFile = parameter(
        "File of distributions", "", "Source", "A table of quantity, month, hour_start and distribution.", basic=True
    )
    independent: bool = parameter(
        "Independent hours",
        "",
        "Draws",
        "Draws each hour by itself, which erases spells and undersizes batteries.",
        False,
    )
    seed: Count = parameter("Seed", "", "Draws", "Of the draws.", 0)
    years: Whole = parameter("Years", "years", "Draws", "How many years to draw.", 1, ge=1, le=100)

    def draws(self, context: Context, clock: Clock, *, load: bool) -> list[tuple[Quantiles, Series]]:
        def read() -> tuple[list[Quantiles], Notices]:
            notices = Notices()
            return read_distributions(self.distribution_file, notices), notices

        tables, told = context.remember(
            ("distributions", self.distribution_file, self.distribution_file.stat().st_mtime_ns), read
        )
        context.notices.add(
            Notices(
                [text for text in told.warnings if (Notice.of(text).values.get("column") == "load_kw") == load],
                told.notes,
            )
        )
        if not (tables := [table for table in tables if (table.quantity == "load") == load]):
            raise InputError(
                f"it has no rows of {'load_kw' if load else 'weather'}",
                "Check its column quantity.",
                file=self.distribution_file,
            )
        if self.independent:
            context.notices.warn(
                "independent hourly draws erase calm and dark spells, and so undersize batteries.", "independent-draws"
            )
        return [(table, self._draw(table, clock, context)) for table in tables]

    def _draw(self, table: Quantiles, clock: Clock, context: Context) -> Series:
        # A stream for each quantity. Wind at all heights shares one, and so moves together.
        random = np.random.default_rng([self.seed, list(QUANTITIES).index(table.quantity)])
        memory = table.autocorrelations or _USUAL_AUTOCORRELATIONS[table.quantity]
        if not (table.autocorrelations or self.independent):
            usual = f"{memory[0]} after 1 h and {memory[1]} after 24 h"
            context.notices.note(
                "no autocorrelations are given for {quantity}, so {usual} are used.",
                "usual-autocorrelations",
                quantity=table.quantity.replace("_", " ").replace("ghi", "GHI"),
                usual=usual,
            )
        scores = (
            random.standard_normal(len(clock)) if self.independent else scores_with_spells(random, len(clock), *memory)
        )
        place = np.clip((scores - SCORES[0]) / (SCORES[1] - SCORES[0]), 0, len(SCORES) - 1.000001)
        month, hour, node = clock.months - 1, clock.minutes_of_day // 60, place.astype(int)
        below, above = table.values[month, hour, node], table.values[month, hour, node + 1]
        limits = QUANTITIES[table.quantity]
        lowest = limits.lowest if table.quantity == "temperature" else 0.0
        return Series(clock, np.clip(below + (above - below) * (place - node), lowest, limits.highest))


class DrawnWeather(Drawn, WeatherProvider):
    """Weather drawn from distributions, with spells."""

    name: ClassVar[str] = "distribution_file"

    def weather(self, context: Context) -> Weather:
        site = context.site.with_timezone(context.notices)
        clock = context.remember(
            ("typical clock", self.years, site.utc_offset_h),
            lambda: Clock.of_year(years=self.years).in_zone(site.utc_offset_h),
        )
        measurements = []
        for table, series in self.draws(context, clock, load=False):
            if table.quantity == "ghi" and site.latitude is not None and site.longitude is not None:
                # A month's distribution spans days of different length: the light of the longer must not fall at night.
                is_night = context.remember(
                    ("night", clock.key, site.coordinates()),
                    lambda: solar_geometry(clock, *site.coordinates()).cos_zenith < -0.15,
                )
                series = Series(clock, np.where(is_night, 0.0, series.values))
            measurements.append(Measurement(table.quantity, series, table.height_m))
        return Weather(site, measurements)


class DrawnLoad(Drawn, LoadProvider):
    """Load drawn from distributions."""

    name: ClassVar[str] = "distribution_file"

    scale: NonNegative = parameter("Scale", "", "Size", "Multiplies the load.", 1.0)

    def load_kw(self, context: Context) -> Series:
        clock = context.remember(("typical clock", self.years, None), lambda: Clock.of_year(years=self.years))
        return Series(clock, self.draws(context, clock, load=True)[0][1].values * self.scale)

"""Gives each missing day the hours of a measured one that is like it, adjusted for the weather."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sunvane.amounts import Flags, Floats, Integers
from sunvane.errors import InputError
from sunvane.inputs.clock import Clock
from sunvane.inputs.completion.days import Days
from sunvane.inputs.completion.responses import on_a_roof, sunshine, warmth
from sunvane.inputs.gaps import INTERPOLATED_HOURS, find_gaps
from sunvane.inputs.weather import Weather
from sunvane.notices import Notices

WEATHER_CODES = ("filled-by", "season-unmeasured")
"""Of the notices that depend on the project's weather."""

_FEWEST_DAYS = 7
_WARMTH_LAG_DAYS = 30
"""Air is coldest and warmest about a month after the solstices."""
_UNLIKE_SEASON, _UNLIKE_K, _UNLIKE_SUN_SHARE = 0.25, 2.0, 0.2
"""Each of these differences counts as much against a day as having been used once already."""
_MOST_RATIO = 3.0


def long_gaps(values: Floats, clock: Clock, max_gap_hours: float) -> Flags:
    """The steps that are too far from a value to be interpolated."""
    missing = np.isnan(values)
    for first, after in find_gaps(values):
        missing[first:after] = (after - first) * clock.step_hours > min(INTERPOLATED_HOURS, max_gap_hours)
    return missing


@dataclass(frozen=True)
class Completion:
    """Each method fills the `wanted` steps, and leaves shorter gaps as they are."""

    clock: Clock
    """In the site's time, so that its days are the site's."""
    weather: Weather | None
    file: Path
    notices: Notices

    def load(self, kw: Floats, wanted: Flags, *, has_export: bool) -> Floats:
        """With `has_export`, the load is net of generation, which is taken off by the sun of each day."""
        days, table, measured = self._days(kw, wanted)
        season = days.season(0 if has_export else _WARMTH_LAG_DAYS)
        traits, used, made = [season / _UNLIKE_SEASON], ["weekday", "time of year"], np.zeros_like(table)
        sun = self._sun(days) if has_export else None
        if sun is not None:
            sun, kw_per_sun = sunshine(-table, measured, sun)
            made = kw_per_sun * sun
            traits, used = [season, _in_shares(sun)], [*used, "sun"]
        gross, expected_kw, is_unlike = table + made, None, _is_beyond(season, measured, 0.3)
        if self.weather and (air := self.weather.nearest("temperature", 2.0)):
            daily_c = days.table(air.series.on(self.clock), padded=True).mean(axis=1)
            celsius, expected_kw = warmth(gross.mean(axis=1), measured, days.weekdays, daily_c)
            traits, used = [season, *traits[1:], celsius / _UNLIKE_K], [*used, "temperature"]
            is_unlike = _is_beyond(celsius, measured, 3.0) | (is_unlike & has_export)

        targets, sources = _matches(days, wanted, measured, traits, days.weekdays)
        ratios = np.ones((len(targets), 1))
        if expected_kw is not None and not (has_export and sun is None):
            ratios[:, 0] = _ratios(expected_kw[targets], expected_kw[sources])
        highest = np.nanmax(kw) * np.maximum(ratios, 1)
        table[targets] = np.minimum(gross[sources] * ratios - made[targets], highest)
        self.notices.note("its missing days are matched by {traits}.", "filled-by", traits=used)
        if (count := np.count_nonzero(is_unlike[targets])) >= 2 * _FEWEST_DAYS:
            self.notices.warn(
                "{count:,} of the days that are made up are of a season that was not measured. "
                + ("Their export is that of other seasons. " if has_export and sun is None else "")
                + "Heating or cooling that only they have is missed.",
                "season-unmeasured",
                "Give the bills as `monthly_kwh`" + (", and add <[weather]>." if self.weather is None else "."),
                count=count,
            )
        return np.where(wanted, days.series(table), kw)

    def output(self, kw: Floats, wanted: Flags) -> Floats:
        days, table, measured = self._days(kw, wanted)
        season, sun = days.season(0), self._sun(days)
        sun, kw_per_sun = (table, 0.0) if sun is None else sunshine(table, measured, sun)
        traits = [season, _in_shares(sun)] if kw_per_sun else [season / _UNLIKE_SEASON]
        targets, sources = _matches(days, wanted, measured, traits, np.zeros_like(days.weekdays))
        ratios = _ratios(sun[targets].sum(axis=1), sun[sources].sum(axis=1)) if kw_per_sun else np.ones(len(targets))
        # An array's peak in summer is seldom more than this above that of a clear day in winter.
        table[targets] = np.minimum(table[sources] * ratios[:, None], 1.3 * np.nanmax(kw))
        if not kw_per_sun and (count := np.count_nonzero(_is_beyond(season, measured, 0.3)[targets])):
            self.notices.warn(
                "the generation of {count:,} days is made up from other seasons, with no regard to their sun.",
                "season-unmeasured",
                "Add <[weather]>." * (self.weather is None),
                count=count,
            )
        return np.where(wanted, days.series(table), kw)

    def _days(self, kw: Floats, wanted: Flags) -> tuple[Days, Floats, Flags]:
        """The table of days, and which of them are measured throughout."""
        days, steps, known = Days(self.clock), np.arange(len(kw)), ~np.isnan(kw)
        table = days.table(np.where(wanted, np.nan, np.interp(steps, steps[known], kw[known])) if known.any() else kw)
        measured = ~np.isnan(table.sum(axis=1))
        if measured.sum() < _FEWEST_DAYS or len(set(days.weekdays[measured])) < 7:
            raise InputError(
                f"it has {measured.sum():,} whole days, and completing it by season takes one of each weekday",
                'Export more, or use fill_gaps = "copy".',
                file=self.file,
            )
        return days, table, measured

    def _sun(self, days: Days) -> Floats | None:
        if self.weather is None:
            return None
        if ghi := self.weather.nearest("ghi", 2.0):
            return days.table(on_a_roof(ghi.series, self.weather.site).on(self.clock), padded=True)
        poa = self.weather.nearest("poa", 2.0)
        return days.table(poa.series.on(self.clock), padded=True) if poa else None


def _in_shares(sun: Floats) -> Floats:
    shares: Floats = sun.mean(axis=1) / max(_UNLIKE_SUN_SHARE * sun.mean(), 1e-9)
    return shares


def _is_beyond(trait: Floats, measured: Flags, margin: float) -> Flags:
    beyond: Flags = (trait < trait[measured].min() - margin) | (trait > trait[measured].max() + margin)
    return beyond


def _ratios(wanted: Floats, present: Floats) -> Floats:
    ratios: Floats = np.divide(wanted, present, out=np.ones(len(wanted)), where=present > 0)
    return ratios.clip(1 / _MOST_RATIO, _MOST_RATIO)


def _matches(
    days: Days, wanted: Flags, measured: Flags, traits: list[Floats], kinds: Integers
) -> tuple[Integers, Integers]:
    """The days to fill, and for each the measured day of its kind whose traits are nearest.

    Days take turns, so that one holiday is not repeated for a whole season.
    """
    targets = np.flatnonzero((days.table(wanted.astype(float)) > 0).any(axis=1))
    places = np.column_stack([*traits, days.dates.astype(np.int64) / 365])
    sources, uses = np.zeros_like(targets), np.zeros(len(measured))
    for at, day in enumerate(targets):
        like = np.flatnonzero(measured & (kinds == kinds[day]))
        sources[at] = like[np.argmin(np.abs(places[like] - places[day]).sum(axis=1) + uses[like])]
        uses[sources[at]] += 1
    return targets, sources

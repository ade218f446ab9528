"""Evenly spaced steps that cover whole years."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sunvane.errors import InputError
from sunvane.tables.dates import TYPICAL_YEAR

Times = NDArray[np.datetime64]

MINUTE = np.timedelta64(1, "m")
DAY_MINUTES = 1440
"""The minutes in a day."""
MAX_STEPS = 12_000_000


def add_years(time: np.datetime64, years: int) -> np.datetime64:
    """The same date and time in another year."""
    month = time.astype("M8[M]")
    moved: np.datetime64 = (month + np.timedelta64(12 * years, "M")).astype("M8[m]") + (time - month)
    return moved


def year_of(time: np.datetime64) -> int:
    return int(time.astype("M8[Y]").astype(np.int64)) + 1970


def show_time(time: np.datetime64) -> str:
    return str(time).replace("T", " ")


def month_and_day(times: Times) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Both counting from 1. Worked out once for each day, as NumPy's calendar is slow."""
    days = times.astype("M8[m]").astype(np.int64) // DAY_MINUTES
    first = int(days.min())
    calendar = np.arange(first, days.max() + 1).astype("M8[D]")
    months = calendar.astype("M8[M]")
    return (months.astype(np.int64) % 12 + 1)[days - first], ((calendar - months).astype(np.int64) + 1)[days - first]


def is_leap_day(times: Times) -> NDArray[np.bool_]:
    month, day = month_and_day(times)
    return np.logical_and(month == 2, day == 29)


def steps_between(start: np.datetime64, end: np.datetime64, step_minutes: int) -> Times:
    """The starts of the whole steps that fit."""
    count = int((end - start) / MINUTE) // step_minutes
    if count > MAX_STEPS:
        raise InputError(
            f"that makes {count:,} steps, and the limit is {MAX_STEPS:,}", "Use a longer step or fewer years."
        )
    return start + np.arange(count) * step_minutes * MINUTE


@dataclass(frozen=True, eq=False)
class Clock:
    """The start of each step. A year has 365 or 366 days; 29 February may be left out of a leap year."""

    starts: Times
    step_minutes: int
    years: int
    utc_offset_h: float | None = None
    """The fixed zone of `starts`. None means the site's standard time."""
    is_typical: bool = False
    """Whether the year is a stand-in, for data that belongs to no particular one."""

    @classmethod
    def of_year(cls, step_minutes: int = 60, year: int | None = None, years: int = 1) -> "Clock":
        """Calendar years in the site's standard time; by default one typical year."""
        start = np.datetime64(f"{year or TYPICAL_YEAR}-01-01T00:00")
        starts = steps_between(start, add_years(start, years), step_minutes)
        return cls(starts, step_minutes, years, is_typical=year is None)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def step_hours(self) -> float:
        return self.step_minutes / 60

    @property
    def hours_per_year(self) -> float:
        return len(self) * self.step_hours / self.years

    @cached_property
    def months(self) -> NDArray[np.int64]:
        """The month of each step, from 1 to 12."""
        return month_and_day(self.starts)[0]

    @cached_property
    def year_numbers(self) -> NDArray[np.int64]:
        """Which of the clock's years each step is in, from 0."""
        anniversaries = [add_years(self.starts[0], year) for year in range(1, self.years)]
        return np.searchsorted(np.array(anniversaries, dtype="M8[m]"), self.starts, side="right")

    @property
    def weekdays(self) -> NDArray[np.int64]:
        """The weekday of each step; Monday is 0."""
        return (self.starts.astype(np.int64) // DAY_MINUTES + 3) % 7

    @property
    def minutes_of_day(self) -> NDArray[np.int64]:
        return self.starts.astype(np.int64) % DAY_MINUTES

    @cached_property
    def leap_days(self) -> int:
        return round(int(is_leap_day(self.starts).sum()) * self.step_minutes / DAY_MINUTES)

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for clocks with the same steps."""
        return self.starts[0], self.starts[-1], len(self), self.step_minutes, self.utc_offset_h, self.is_typical

    def shifted(self, minutes: int) -> "Clock":
        return replace(self, starts=self.starts + minutes * MINUTE) if minutes else self

    def in_zone(self, utc_offset_h: float | None) -> "Clock":
        """The same moments, told in another zone. Where either zone is unknown, the two count as one."""
        if utc_offset_h is None or utc_offset_h == self.utc_offset_h:
            return self
        east = 0 if self.utc_offset_h is None else round((utc_offset_h - self.utc_offset_h) * 60)
        return replace(self.shifted(east), utc_offset_h=utc_offset_h)

    def middles_utc(self) -> Times:
        """The middle of each step in UTC, to the second: where the sun's position is taken."""
        if self.utc_offset_h is None:
            raise InputError("the time zone of the weather is unknown", "Add timezone under [site].")
        return self.starts + np.timedelta64(self.step_minutes * 30 - round(self.utc_offset_h * 3600), "s")


def common_clock(
    load: Clock | None, others: Sequence[Clock], utc_offset_h: float | None, step_minutes: int | None = None
) -> Clock:
    """The clock of a simulation: the load's calendar, the finest step and the most years of any series."""
    clocks = [clock for clock in (load, *others) if clock is not None]
    step = step_minutes or min(clock.step_minutes for clock in clocks)
    years = max(clock.years for clock in clocks)
    if load is not None:
        lead = load.in_zone(utc_offset_h)
    else:
        lead = max(others, key=lambda clock: clock.years)
        past_midnight = (int(lead.minutes_of_day[0]) + DAY_MINUTES // 2) % DAY_MINUTES - DAY_MINUTES // 2
        zone = lead.utc_offset_h if utc_offset_h is None else utc_offset_h
        lead = replace(lead.shifted(-past_midnight), utc_offset_h=zone)
    if (step, years) == (lead.step_minutes, lead.years):
        return lead
    lead_end = lead.starts[-1] + lead.step_minutes * MINUTE
    starts = steps_between(lead.starts[0], lead_end if years == lead.years else add_years(lead.starts[0], years), step)
    latest = lead.starts[np.searchsorted(lead.starts, starts, side="right") - 1]
    skipped = (starts < lead_end) & (starts - latest >= lead.step_minutes * MINUTE)
    if not lead.leap_days:  # repeat the lead's year as it is, so that its yearly energy is kept
        skipped |= (starts >= lead_end) & is_leap_day(starts)
    return replace(lead, starts=starts[~skipped], step_minutes=step, years=years)

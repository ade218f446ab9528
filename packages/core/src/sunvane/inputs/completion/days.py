"""A series as a table with a row for each day."""

import numpy as np

from sunvane.amounts import Floats
from sunvane.inputs.clock import DAY_MINUTES, Clock

_SMOOTHED_DAYS = 29


class Days:
    def __init__(self, clock: Clock) -> None:
        self.dates, self._day = np.unique(clock.starts.astype("M8[D]"), return_inverse=True)
        self._slot = (clock.minutes_of_day // clock.step_minutes).astype(np.int64)
        self._shape = len(self.dates), -(-DAY_MINUTES // clock.step_minutes)
        self.weekdays = (self.dates.astype(np.int64) + 3) % 7

    def table(self, values: Floats, *, padded: bool = False) -> Floats:
        """NaN where the first and last day are cut short, unless they are `padded` from the day beside them."""
        table = np.full(self._shape, np.nan)
        table[self._day, self._slot] = values
        for end, beside in ((0, 1), (-1, -2)) if padded else ():
            table[end] = np.where(np.isnan(table[end]), table[beside], table[end])
        return table

    def series(self, table: Floats) -> Floats:
        return table[self._day, self._slot]

    def season(self, lag_days: float) -> Floats:
        """From 1, so long after December's solstice, to -1 half a year on. Like days have like values anywhere."""
        days = (self.dates - self.dates.astype("M8[Y]")).astype(np.int64)
        return np.cos(2 * np.pi * (days + 10 - lag_days) / 365.25)


def smoothed(by_day: Floats) -> Floats:
    """What is usual at each time of year. The last day is followed by the first."""
    half = _SMOOTHED_DAYS // 2
    return np.asarray(sum(np.roll(by_day, shift, axis=0) for shift in range(-half, half + 1))) / _SMOOTHED_DAYS

"""Values on a clock, and their move to another clock."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunvane.amounts import Floats
from sunvane.inputs.clock import DAY_MINUTES, MINUTE, Clock, Times, month_and_day

_YEAR_MINUTES = 366 * DAY_MINUTES
_DAYS_BEFORE_MONTH = np.cumsum([0, 0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])


@dataclass(frozen=True, eq=False)
class Series:
    """The mean of a quantity over each step of a clock."""

    clock: Clock
    values: Floats

    def on(self, clock: Clock) -> Floats:
        """The mean over each step of another clock, so that energy is conserved.

        Steps are matched by date and time. The series repeats as often as needed, and a day that it
        lacks, such as 29 February, repeats the day before.
        """
        source = self.clock
        target = clock.in_zone(source.utc_offset_h)
        if source.key[:4] == target.key[:4]:
            return self.values
        # Cut the target's steps into slices that each lie within one step of the source.
        offset = int((target.starts[0] - source.starts[0]) / MINUTE)
        width = math.gcd(source.step_minutes, target.step_minutes, offset, DAY_MINUTES)
        slices = range(0, target.step_minutes, width)

        known = _calendar_minutes(source.starts)
        origin = known[0] + _years_apart(source, target) * _YEAR_MINUTES
        known -= known[0]
        total = np.zeros(len(target))
        for minutes in slices:
            wanted = _calendar_minutes(target.starts + minutes * MINUTE) - origin
            total += self.values[_covering_steps(known, wanted, source)]
        return total / len(slices)

    def yearly_total(self) -> float:
        """The sum over a year of value × hours: kWh for a series in kW."""
        return float(self.values.sum()) * self.clock.step_hours / self.clock.years


def _calendar_minutes(times: Times) -> NDArray[np.int64]:
    """Minutes on a calendar whose every year has 366 days, so that a date has one place in all years."""
    month, day = month_and_day(times)
    days = times.astype("M8[Y]").astype(np.int64) * 366 + _DAYS_BEFORE_MONTH[month] + day - 1
    minutes: NDArray[np.int64] = days * DAY_MINUTES + times.astype(np.int64) % DAY_MINUTES
    return minutes


def _years_apart(source: Clock, target: Clock) -> int:
    """Zero where the two cover the same real time; else what lays their first years on each other."""
    first, wanted = _calendar_minutes(np.array([source.starts[0], target.starts[0]]))
    overlap = target.starts[0] <= source.starts[-1] and source.starts[0] <= target.starts[-1]
    if overlap and not (source.is_typical or target.is_typical):
        return 0
    return int(wanted - first + 2 * DAY_MINUTES) // _YEAR_MINUTES


def _covering_steps(known: NDArray[np.int64], wanted: NDArray[np.int64], source: Clock) -> NDArray[np.int64]:
    wanted = wanted % (source.years * _YEAR_MINUTES)
    steps = np.searchsorted(known, wanted, side="right") - 1
    lacking = wanted - known[steps] >= source.step_minutes
    if lacking.any():
        steps[lacking] = _covering_steps(known, np.maximum(wanted[lacking] - DAY_MINUTES, 0), source)
    return steps

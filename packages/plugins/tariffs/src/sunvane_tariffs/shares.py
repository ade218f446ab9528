"""Which periods each step lies in. Steps that lie in the same ones, for the same time, share a meter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunvane.sdk import Clock, Flags, Floats, Integers
from sunvane_tariffs.moments import Schedule, SubStep


@dataclass(frozen=True)
class Shares:
    """A row for each number in `Billing.periods`, and a column for each of the tariff's periods of that kind."""

    energy: Floats
    """The share of the step's time, and so of its energy."""
    demand: Flags
    coincident: Flags
    """Whether the step's peak counts in the period."""


def shares_of(
    sub_steps: Sequence[SubStep], schedules: Sequence[Schedule], counts: Sequence[int], clock: Clock, window_steps: int
) -> tuple[Shares, Integers]:
    """The shares, and each step's row. `schedules` and `counts` are of energy, demand and coincident periods."""
    periods = [[np.broadcast_to(of(one.middles), len(clock)) for one in sub_steps] for of in schedules]
    firsts, row = _alike((column for kind in periods for column in kind), len(clock))
    energy, demand, coincident = (
        np.sum([one.share * np.eye(count)[period[firsts]] for one, period in zip(sub_steps, kind, strict=True)], axis=0)
        for kind, count in zip(periods, counts, strict=True)
    )
    touches = np.hstack([demand, coincident]) > 0
    if window_steps > 1:
        touches = _over_windows(touches[row], clock, window_steps)
        firsts, finer = _alike([row, *touches.T], len(clock))
        energy, touches, row = energy[row[firsts]], touches[firsts], finer
    # Rounded, so that the parts of a step in one period add up to exactly 1, and equal rows become one.
    table, merged = np.unique(np.hstack([energy.round(14), touches]), axis=0, return_inverse=True)
    energy, demand, coincident = np.split(table, np.cumsum(counts[:2]), axis=1)
    return Shares(energy, demand > 0, coincident > 0), merged.ravel()[row]


def _alike(columns: Iterable[Any], steps: int) -> tuple[Integers, Integers]:
    """Groups the steps that agree in every column of whole numbers: the first of each group, and each step's group."""
    firsts, group = np.zeros(1, dtype=np.int64), np.zeros(steps, dtype=np.int64)
    for column in columns:
        if highest := int(column.max()):
            _, firsts, group = np.unique(group * (highest + 1) + column, return_index=True, return_inverse=True)
    return firsts, group


def _over_windows(touches: Flags, clock: Clock, window_steps: int) -> Flags:
    """A demand window has one peak, which counts in every period that any of its steps touches."""
    opens = clock.minutes_of_day // clock.step_minutes % window_steps == 0
    opens[0] = True
    widened: Flags = np.logical_or.reduceat(touches, np.flatnonzero(opens))[np.cumsum(opens) - 1]
    return widened

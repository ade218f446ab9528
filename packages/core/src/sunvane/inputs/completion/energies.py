"""Scales what was made up, and nothing else, to energies that are known: a register's, or the bills'."""

import calendar
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sunvane.amounts import Flags, Floats
from sunvane.errors import InputError
from sunvane.inputs.clock import Clock
from sunvane.inputs.gaps import find_gaps
from sunvane.notices import Notices

_SLIGHT_SHARE = 0.02
_SMALL_PART = 0.25
"""Of a bill's period. So few days cannot answer for all that the bill and the meter differ by."""
_USUAL_FACTOR = 2.0


def with_gap_means(kw: Floats, wanted: Flags, means_kw: Floats) -> Floats:
    """Each run of `wanted` steps whose mean is known gets that mean."""
    result = kw.copy()
    for first, after in find_gaps(np.where(wanted & (means_kw >= 0), np.nan, 0.0)):
        own, known = kw[first:after], means_kw[first:after]
        result[first:after] = own * known.sum() / own.sum() if own.any() else known
    return result


def to_bills(
    kw: Floats, made_up: Flags, clock: Clock, bills_kwh: Sequence[float], file: Path, notices: Notices
) -> Floats:
    """There is one bill for a year, or one for each month. Those of several years are averaged."""
    by_month, result = len(bills_kwh) == 12, kw.copy()
    key = "monthly_kwh" if by_month else "annual_kwh"
    missed, stretched = list[str](), list[str]()
    for number, bill in enumerate(bills_kwh, 1):
        name = calendar.month_name[number] if by_month else "the year"
        within = clock.months == number if by_month else np.ones(len(kw), dtype=bool)
        free = within & made_up
        measured, made = (float(kw[part].sum()) * clock.step_hours / clock.years for part in (within & ~free, free))
        needed = bill - measured
        factor = needed / made if made else np.inf
        is_usual = 1 / _USUAL_FACTOR <= factor <= _USUAL_FACTOR
        if free.sum() < _SMALL_PART * within.sum() and not is_usual:
            if abs(needed - made) > _SLIGHT_SHARE * bill:
                missed.append(f"{name} ({measured + made:,.0f} kWh against {bill:,.0f})")
            continue
        if needed < 0:
            cause = f"it has {measured:,.0f} kWh in the measured part of {name}, but `{key}` is only {bill:,.0f}"
            raise InputError(cause, "Check the bills and the file's `unit`.", file=file)
        result[free] = kw[free] * factor if made else needed * clock.years / (free.sum() * clock.step_hours)
        if not is_usual and (made or needed):
            stretched.append(f"{name} ({made:,.0f} kWh to {needed:,.0f})")
    notices.note("what is made up is scaled to meet `{key}`; what was measured stays.", "bills-met", key=key)
    if missed:
        notices.warn(
            "`{key}` is not met in {periods}, where the measured load stays as it is.",
            "bills-missed",
            "Check the bills and their dates; `scale` changes the whole load.",
            key=key,
            periods=missed,
        )
    if stretched:
        notices.warn(
            "to meet `{key}`, the days that are made up had to change much in {periods}.",
            "bills-far-off",
            "Check the bills.",
            key=key,
            periods=stretched,
        )
    return result

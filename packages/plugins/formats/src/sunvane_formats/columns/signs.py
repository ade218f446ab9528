"""One column with both of a meter's flows: whether it is one, and which sign is the export."""

from typing import Any

import numpy as np

from sunvane.reading import Request
from sunvane.sdk import Floats, Notices
from sunvane_formats.columns import names

_STRAY_SHARE = 0.005
"""Fewer values of the other sign are faults, unless the heading says that the column is net."""
_LONGEST_DAYLIGHT_HOURS = 18


def import_sign(values: Floats, times: Any, label: str, request: Request, notices: Notices) -> int | None:
    """1 if import is positive, -1 if it is negative, and None if the column has only one flow."""
    if request.export_sign:
        return 1 if request.export_sign == "negative" else -1
    below, above = values < 0, values > 0
    if not (below.any() and above.any()):
        return None
    hours = times.astype("M8[h]").astype(np.int64) % 24
    hours_below, hours_above = (
        np.count_nonzero(np.bincount(hours, one, 24) > 0.002 * one.sum()) for one in (below, above)
    )
    is_named = names.is_net(label) or names.is_import(label) or names.is_export(label)
    is_code = np.ptp(values[below]) == 0 and _LONGEST_DAYLIGHT_HOURS < hours_below <= hours_above + 2
    if is_code or (min(below.mean(), above.mean()) < _STRAY_SHARE and not names.is_net(label)):
        return None
    night = (hours >= 22) | (hours < 4)
    is_negative_at_night = below[night].sum() > above[night].sum()
    is_turned = is_negative_at_night and hours_above < hours_below
    tell = notices.note if is_named and not (is_negative_at_night or names.is_export(label)) else notices.warn
    tell(
        "{column} has both signs, and its {sign} values are read as export;",
        "signed-column",
        "`export_sign` overrides it.",
        column=label,
        sign="positive" if is_turned else "negative",
    )
    return -1 if is_turned else 1


def runs_backwards(readings: Floats, times: Any) -> bool:
    """Whether a register often falls for steps on end, as it does not at a misreading or a change of meter."""
    in_order = readings[:: _direction(times)]
    falls = np.diff(in_order[~np.isnan(in_order)]) < 0
    return bool(falls.size > 24 and _STRAY_SHARE < np.mean(falls[1:] & falls[:-1]) < 0.7)


def as_two_registers(readings: Floats, times: Any, sign: int) -> tuple[Floats, Floats]:
    """Of import and of export. A reading far out of line with its neighbours counts as missing."""
    rows = np.flatnonzero(~np.isnan(readings))[:: _direction(times)]
    moves = np.diff(readings[rows], prepend=readings[rows[:1]]) * sign
    is_jump = np.abs(moves) > 50 * np.quantile(np.abs(moves[moves != 0]), 0.95) if moves.any() else moves != 0
    both = np.full((2, len(readings)), np.nan)
    both[:, rows] = np.cumsum(np.maximum(np.outer([1, -1], np.where(is_jump, 0.0, moves)), 0), axis=1)
    both[:, rows[is_jump]] = np.nan
    return both[0], both[1]


def _direction(times: Any) -> int:
    return -1 if times[0] > times[-1] else 1

"""Meter readings to the energy between them."""

from dataclasses import replace

import numpy as np

from sunvane.amounts import Floats
from sunvane.errors import InputError
from sunvane.inputs.clock import DAY_MINUTES, show_time
from sunvane.inputs.gaps import find_gaps
from sunvane.inputs.recording import Channel, Recording, SeriesFile
from sunvane.inputs.timeline import Timeline
from sunvane.notices import Notices


def differenced(
    recording: Recording, timeline: Timeline, options: SeriesFile, notices: Notices
) -> tuple[Recording, Timeline]:
    """A step from each reading to the next. What was used across missing readings is spread evenly."""
    channels = [_between(one, recording, timeline, options, notices) for one in recording.channels if one.is_register]
    steps = np.arange(len(timeline.starts) - 1)
    return replace(recording, channels=channels), Timeline(timeline.starts[:-1], steps, timeline.utc_offset_h)


def _between(
    register: Channel, recording: Recording, timeline: Timeline, options: SeriesFile, notices: Notices
) -> Channel:
    readings = _without_misreadings(timeline.place(register.values), DAY_MINUTES // recording.step_minutes)
    steps, known = np.arange(len(readings)), ~np.isnan(readings)
    if known.sum() < 2:
        raise InputError(f"{register.column} has fewer than two readings", "Check the export.", file=recording.path)
    power = np.diff(np.interp(steps, steps[known], readings[known], left=np.nan, right=np.nan))
    spread, gap_means = 0, power.copy() if options._fills_by_season else None
    for first, after in find_gaps(readings):
        is_long = (after - first) * recording.step_minutes > options.max_gap_hours * 60
        if is_long and (options.fill_gaps is None or options._fills_by_season):
            power[max(first - 1, 0) : after] = np.nan
        elif first > 0 and after < len(readings):
            spread += after - first
    if spread:
        notices.warn(
            "{count:,} readings of {column} are missing or out of line; their energy is spread.",
            "readings-spread",
            count=spread,
            column=register.column,
        )
    if (falls := np.flatnonzero(power < 0)).size:
        notices.warn(
            "{column} falls at {time}, as after a change of meter.",
            "register-falls",
            column=register.column,
            time=show_time(timeline.starts[falls[0]]),
        )
        power[falls] = np.nan
    return replace(register, values=power, is_register=False, gap_means=gap_means)


def _without_misreadings(readings: Floats, steps_per_day: int) -> Floats:
    """Blanks a lone spike, and a dip that the meter is back from within a day. A lasting fall stays."""
    at = np.flatnonzero(~np.isnan(readings))
    known = readings[at]
    for fall in np.flatnonzero(np.diff(known) < 0):
        back = np.flatnonzero(known[fall + 1 : fall + 2 + steps_per_day] >= known[fall])
        if fall > 0 and known[fall - 1] <= known[fall + 1]:
            readings[at[fall]] = np.nan
        elif back.size:
            readings[at[fall + 1 : fall + 1 + back[0]]] = np.nan
    return readings

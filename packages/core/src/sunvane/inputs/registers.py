"""Meter readings to the energy between them."""

from dataclasses import replace

import numpy as np

from sunvane.errors import InputError
from sunvane.inputs.clock import show_time
from sunvane.inputs.gaps import find_gaps
from sunvane.inputs.recording import Recording, SeriesFile
from sunvane.inputs.timeline import Timeline
from sunvane.notices import Notices


def differenced(
    recording: Recording, timeline: Timeline, options: SeriesFile, notices: Notices
) -> tuple[Recording, Timeline]:
    """A step from each reading to the next. What was used across missing readings is spread evenly."""
    register = recording.channels[0]
    readings = timeline.place(register.values)
    steps, known = np.arange(len(readings)), ~np.isnan(readings)
    if known.sum() < 2:
        raise InputError(f"{register.column} has fewer than two readings", "Check the export.", file=recording.path)
    power = np.diff(np.interp(steps, steps[known], readings[known], left=np.nan, right=np.nan))
    spread = 0
    for first, after in find_gaps(readings):
        if (after - first) * recording.step_minutes > options.max_gap_hours * 60 and options.fill_gaps is None:
            power[max(first - 1, 0) : after] = np.nan
        elif first > 0 and after < len(readings):
            spread += after - first
    if spread:
        notices.warn(f"{spread:,} readings of {register.column} are missing; the energy across them is spread evenly.")
    if (falls := np.flatnonzero(power < 0)).size:
        notices.warn(f"{register.column} falls at {show_time(timeline.starts[falls[0]])}, as after a change of meter.")
        # A reading that drops out and comes back must not count as the meter's whole total in one step.
        after_fall = np.flatnonzero(np.diff(np.maximum.accumulate(np.nan_to_num(readings))) < power - 1e-9)
        power[after_fall[power[after_fall] > 100 * np.nanmedian(power[power > 0])]] = np.nan
        power[falls] = np.nan
    channel = replace(register, values=power, is_register=False)
    return replace(recording, channels=[channel]), Timeline(timeline.starts[:-1], steps[:-1], timeline.utc_offset_h)

"""Tells the blanks that mean zero from those that are gaps, where a meter records more than one flow."""

from dataclasses import replace

import numpy as np

from sunvane.amounts import Flags
from sunvane.inputs.recording import Channel, Recording
from sunvane.notices import Notices


def with_blanks_settled(recording: Recording, notices: Notices) -> Recording:
    """A meter may list only the way that power flowed, and an inverter logs nothing at night."""
    flows = recording.flows
    if len(flows) < 2 or flows["load"].is_register or recording.step_minutes > 60:
        return recording
    taken, given = flows["load"] if recording.is_net else flows.get("import"), flows.get("export")
    idle: dict[str, tuple[Flags, str]] = {}
    if taken and given:
        idle[taken.quantity] = given.values > 0, "while the site exports"
        idle["export"] = taken.values > 0, "while the site imports"
    if output := flows.get("output"):
        is_exporting = given.values > 0 if given else np.False_
        idle["output"] = _outside_its_day(output, recording) & ~is_exporting, "before and after its day's values"

    def settled(channel: Channel) -> Channel:
        if channel.quantity not in idle:
            return channel
        is_idle, when = idle[channel.quantity]
        if not (zero := np.isnan(channel.values) & is_idle).any():
            return channel
        notices.warn(
            "{column} has no value in {count:,} steps {when}, and is taken as zero there.",
            "blank-is-zero",
            column=channel.column,
            count=np.count_nonzero(zero),
            when=when,
        )
        return replace(channel, values=np.where(zero, 0.0, channel.values))

    return replace(recording, channels=[settled(channel) for channel in recording.channels])


def _outside_its_day(channel: Channel, recording: Recording) -> Flags:
    """Before the first and after the last value, on days that have any."""
    minutes, known = recording.stamps.times.astype(np.int64), ~np.isnan(channel.values)
    days, day = np.unique(recording.stamps.times.astype("M8[D]"), return_inverse=True)
    first, last = np.full(len(days), np.inf), np.full(len(days), -np.inf)
    np.minimum.at(first, day[known], minutes[known])
    np.maximum.at(last, day[known], minutes[known])
    outside: Flags = np.isfinite(first[day]) & ((minutes < first[day]) | (minutes > last[day]))
    return outside

"""Time stamps to one fixed zone, undoing daylight saving where they follow it."""

import numpy as np
import polars as pl

from sunvane.inputs.clock import MINUTE, Times, year_of
from sunvane.inputs.recording import Recording
from sunvane.inputs.zones import standard_offset_h, zone_label
from sunvane.notices import Notices

# One zone for each widespread rule, to recognise the clock changes in a file that names no zone.
_RULES = (
    "Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney",
    "Pacific/Auckland", "America/Santiago", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip


def to_fixed_zone(
    times: Times, recording: Recording, site_zone: str | float | None, notices: Notices
) -> tuple[Times, float | None]:
    """The times without daylight saving, and their hours east of UTC; None if they are the site's own."""
    zone, step = recording.timezone, recording.step_minutes
    year = year_of(times[len(times) // 2])
    if recording.is_typical or not isinstance(zone, str | None):
        return times, None if zone is None else standard_offset_h(zone, year)

    as_printed = _irregularities(times, step)
    if zone is not None:
        standard = _without_daylight_saving(times, recording, zone, year)
        if _irregularities(standard, step) <= as_printed:
            return standard, standard_offset_h(zone, year)
        notices.warn(
            "its stamps run straight through the clock changes of {zone}, so they are read as standard time.",
            "stamps-ignore-clock-changes",
            zone=zone,
        )
        return times, standard_offset_h(zone, year)

    local = "" if site_zone is None else f" ({zone_label(site_zone)})"
    rules = [site_zone, *_RULES] if isinstance(site_zone, str) else list(_RULES)
    if _has_clock_change(times, step):
        readings = (_without_daylight_saving(times, recording, rule, year) for rule in rules)
        standard = min(readings, key=lambda reading: _irregularities(reading, step))
        if _irregularities(standard, step) < as_printed:
            notices.note(
                "its stamps follow daylight saving, and are read as the site's clock time{local}.",
                "stamps-in-clock-time",
                local=local,
            )
            return standard, None
    notices.note(
        "its stamps name no zone, and are read as the site's standard time{local};",
        "stamps-in-standard-time",
        "`timezone` overrides it.",
        local=local,
    )
    return times, None


def _irregularities(times: Times, step_minutes: int) -> int:
    return int(np.count_nonzero(np.diff(np.sort(times, kind="stable")) != step_minutes * MINUTE))


def _has_clock_change(times: Times, step_minutes: int) -> bool:
    gaps = np.diff(np.sort(times, kind="stable")) // MINUTE
    return bool(np.any((gaps == 0) | (gaps == 60 + step_minutes)))


def _without_daylight_saving(times: Times, recording: Recording, zone: str, year: int) -> Times:
    """Meters stamp the end of the step at a clock change in the old time or in the new: try both."""
    leads = [0, recording.step_minutes] if recording.marks == "end" else [0]
    readings = [_standard_times(times - lead * MINUTE, zone, year) + lead * MINUTE for lead in leads]
    return min(readings, key=lambda reading: _irregularities(reading, recording.step_minutes))


def _standard_times(clock_times: Times, zone: str, year: int) -> Times:
    time = pl.col("time")
    which = pl.when(time.is_first_distinct()).then(pl.lit("earliest")).otherwise(pl.lit("latest"))
    utc = time.dt.replace_time_zone(zone, ambiguous=which, non_existent="null").dt.convert_time_zone("UTC")
    standard = utc.dt.replace_time_zone(None) + pl.duration(minutes=round(standard_offset_h(zone, year) * 60))
    # A time that the clock skipped can only have been written in standard time.
    frame = pl.DataFrame({"time": clock_times.astype("M8[ms]")}).select(standard.fill_null(time))
    return frame.to_series().to_numpy().astype("M8[m]")

"""What a meter's import and export, and the output of the site's own generation, say of its load."""

from typing import NamedTuple

import numpy as np

from sunvane.amounts import Floats
from sunvane.errors import InputError
from sunvane.inputs.clock import DAY_MINUTES, show_time
from sunvane.inputs.whole_years import OnClock
from sunvane.notices import Notices

_SLIGHT_SHARE = 0.02
"""Of an energy. Meters of class 2 may differ by as much."""
_MOST_IMBALANCE = 0.1
_LONGEST_WINTER_DAYS = 120
"""An array that exports at all does so within this time."""


class SiteBalance(NamedTuple):
    """In kW for each step, and NaN where it is not known."""

    load_kw: Floats
    """If `is_net`, the import less the export, which may be negative."""
    output_kw: Floats | None
    is_net: bool


def balance(laid: OnClock, notices: Notices) -> SiteBalance:
    recording = laid.recording
    kw = {name: laid.timeline.place(channel.values) for name, channel in recording.flows.items()}
    if len(kw) == 1:
        return SiteBalance(kw["load"], None, recording.is_net)
    if not recording.is_net:
        if "output" not in kw:
            kw["output"] = _possible(kw["load"] - kw["import"] + kw["export"], "its own generation", laid, notices)
        _warn_if_new(kw["output"], laid, notices)
        return SiteBalance(kw["load"], kw["output"], False)
    export_kw = kw.get("export", np.zeros(len(laid.clock)))
    _tell_of_netting(kw["load"], export_kw, laid, notices)
    _warn_if_new(kw.get("output", export_kw), laid, notices)
    if "output" not in kw:
        return SiteBalance(kw["load"] - export_kw, None, True)
    return SiteBalance(_possible(kw["load"] - export_kw + kw["output"], "its load", laid, notices), kw["output"], False)


def _possible(kw: Floats, what: str, laid: OnClock, notices: Notices) -> Floats:
    """Loggers whose clocks differ give a little below zero."""
    below = -np.nansum(np.minimum(kw, 0))
    share = below / max(np.nansum(np.maximum(kw, 0)), below, 1e-9)
    if share > _MOST_IMBALANCE:
        raise InputError(
            f"its columns do not balance: {what} comes out below zero, by {share:.0%} of its energy",
            "Check `generation_column` and `export_column` and their units, or add use_export = false.",
            file=laid.recording.path,
        )
    if share > 1e-6:
        tell = notices.warn if share > _SLIGHT_SHARE else notices.note
        tell(
            "by its columns {what} is below zero at times. That is taken as zero, which adds {share:.1%}.",
            "meter-imbalance",
            what=what,
            share=share,
        )
    return np.maximum(kw, 0.0)


def _tell_of_netting(import_kw: Floats, export_kw: Floats, laid: OnClock, notices: Notices) -> None:
    if not (both := np.nansum(np.minimum(import_kw, export_kw))):
        return
    of_import, of_export = both / np.nansum(import_kw), both / np.nansum(export_kw)
    tell = notices.warn if max(of_import, of_export) > _SLIGHT_SHARE else notices.note
    tell(
        "import and export within one step are netted, which takes {kwh:n} kWh off each: {of_import:.1%} of the import "
        "and {of_export:.1%} of the export. The bill, and what a battery saves, may be higher than is shown.",
        "flows-netted",
        kwh=both * laid.clock.step_hours,
        of_import=of_import,
        of_export=of_export,
    )


def _warn_if_new(made_kw: Floats, laid: OnClock, notices: Notices) -> None:
    first = int(np.argmax(made_kw > 0))
    if np.count_nonzero(made_kw[:first] == 0) * laid.clock.step_minutes > _LONGEST_WINTER_DAYS * DAY_MINUTES:
        notices.warn(
            "it shows no generation before {time}. If that was built then, a year's surplus is larger than this.",
            "generation-starts-late",
            time=show_time(laid.clock.starts[first]),
        )

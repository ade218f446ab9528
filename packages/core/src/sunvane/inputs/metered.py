"""From a meter's recording to whole years of load, and of the generation that the site has."""

from dataclasses import dataclass, replace

import numpy as np

from sunvane.amounts import Floats
from sunvane.inputs.balance import balance
from sunvane.inputs.gaps import filled
from sunvane.inputs.plausibility import warnings_of_total
from sunvane.inputs.recording import Recording, Request
from sunvane.inputs.series import Series
from sunvane.inputs.site import Site
from sunvane.inputs.whole_years import whole_years
from sunvane.notices import Notices


@dataclass(frozen=True)
class Metered:
    """What a file says of a site. Neither series is ever negative."""

    load_kw: Series
    output_kw: Series | None
    """All of the site's own generation; or if `is_net`, what is exported of it."""
    is_net: bool
    """Whether `load_kw` is only the import."""


def metered(recording: Recording, request: Request, site: Site, notices: Notices) -> Metered:
    years = whole_years(recording, request.options, site, notices)
    flows = years.recording.flows
    for channel in flows.values():
        if channel.fault:
            raise channel.fault
        notices.add(channel.notices)
    known, clock = balance(years, notices), years.clock_of(flows["load"])

    def whole(kw: Floats, quantity: str, sources: list[str]) -> Floats:
        column = " with ".join(flows[name].column for name in sources if name in flows)
        channel = replace(flows["load"], quantity=quantity, column=column)
        return filled(kw, years.clock, channel, request.options, notices)

    # Import and export are filled as one, so that no step gets both.
    load_kw = whole(known.load_kw, "load", list(flows) if recording.is_net else ["load"])
    output_kw = None
    if known.output_kw is not None:
        output_kw = whole(known.output_kw, "output", ["output"] if "output" in flows else list(flows))
    elif "export" in flows:
        load_kw, output_kw = np.maximum(load_kw, 0.0), np.maximum(-load_kw, 0.0)
    for warning in warnings_of_total(years, flows["load"], site):
        notices.warn(warning)
    return Metered(Series(clock, load_kw), None if output_kw is None else Series(clock, output_kw), known.is_net)

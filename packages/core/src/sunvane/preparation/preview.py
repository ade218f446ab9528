"""A project's weather and load by the hour, for pictures of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from sunvane.conditions.model_series import ModelSeries
from sunvane.inputs.clock import Clock
from sunvane.notices import Notices
from sunvane.project.project import Project


def preview(project: Project, design: Mapping[str, Any]) -> pl.DataFrame:
    """One year of `time`, in the site's standard time, and whichever there are of the sun, the wind and the load."""
    with project.origin.placing_errors():
        system = project.space.system(design)
        context = (models := ModelSeries(project, system)).context(Notices())
        found = {name: context.weather.nearest(name, 10) for name in ("ghi", "wind_speed") if context.weather}
        named = {name: one.series for name, one in found.items() if one}
        loads = [models.load(key, context).load_kw for key in system.loads]
    clock = replace(Clock.of_year(60), utc_offset_h=context.site.utc_offset_h)
    columns: dict[str, Any] = {name: one.on(clock) for name, one in named.items()}
    columns |= {"load": sum(one.on(clock) for one in loads)} if loads else {}
    return pl.DataFrame({"time": clock.starts.astype("M8[ms]")} | columns)

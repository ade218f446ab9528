"""How long the critical load survives an outage that starts at each hour of the year."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from sunvane.errors import InputError
from sunvane.evaluation.inputs import prepare
from sunvane.evaluation.operation import features_of, hardware_of, operate, ratio
from sunvane.kernel.layout import Flows, Given
from sunvane.kernel.plant import Plant
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.study_settings import Outage
from sunvane.results.studies import Survival
from sunvane.studies.provenance import recorded

_LENGTHS_H = (1, 2, 4, 8, 12, 24, 48, 72, 168, 336, 720)


@recorded
def outage(project: Project, design: Mapping[str, Any] | None = None) -> Survival:
    """Each outage starts with the charge that ordinary running has left, and ends at the first shortfall."""
    options, notices = project.settings("outage", Outage), Notices()
    with project.placing_errors():
        system = project.system(design or {})
        if system.grid is None or system.load is None:
            raise InputError("this study is for a load on the grid", "Add [grid] and [load]; off the grid, run risk.")
        inputs = prepare(project, system)
        usual = operate(system, inputs, 1, trace=True)
    for told in (project.notices, inputs.notices):
        notices.add(told)
    if system.generator and system.generator.kw and options.fuel_l is None:
        notices.note("The generator's fuel never runs out; outage.fuel_l limits it.")
    clock, battery = inputs.clock, system.battery
    horizon = round(options.max_hours / clock.step_hours)
    firsts = np.flatnonzero(clock.minutes_of_day % 60 < clock.step_minutes)
    stored_kwh = np.append(usual.stored_kwh[0], Flows(*usual.traces[0][2].T).stored_kwh)[firsts]

    islanded = inputs.with_load(options.critical_fraction).series[np.arange(len(clock) + horizon) % len(clock)]
    islanded[:, Given._fields.index("grid_is_up")] = 0.0
    hardware, features, meters = (
        hardware_of(system, inputs),
        features_of(inputs, trace=True),
        len(inputs.metering or ()),
    )
    states = Plant(hardware, len(firsts), clock.step_hours, features).states_at(
        ratio(stored_kwh, battery.rated_kwh if battery else 0)
    )
    plant = Plant(hardware, 1, clock.step_hours, features, meters)
    table, hours = plant.table(), np.empty(len(firsts))
    for number, first in enumerate(firsts):
        table[plant.state_rows, 0] = states[:, number]
        flows = Flows(*plant.run(islanded[first : first + horizon], table).T)
        fails = np.greater(flows.unmet_kw, 0)
        if options.fuel_l is not None:
            fails |= np.cumsum(flows.fuel_l_per_hour) * clock.step_hours > options.fuel_l + 1e-9
        hours[number] = fails.argmax() * clock.step_hours if fails.any() else options.max_hours

    starts = pl.DataFrame({"time": clock.starts[firsts].astype("M8[ms]"), "hours": hours})
    spread = {
        name: getattr(pl.col("hours"), name.partition("_")[0])() for name in ("min_hours", "median_hours", "mean_hours")
    }
    lengths = [length for length in _LENGTHS_H if length < options.max_hours] + [options.max_hours]
    return Survival(
        name=project.name,
        design=system.design,
        critical_fraction=options.critical_fraction,
        max_hours=options.max_hours,
        **starts.select(**spread).row(0, named=True),
        probability=pl.DataFrame(
            {"outage_h": lengths, "survived_fraction": [np.mean(hours >= length - 1e-9) for length in lengths]}
        ),
        by_month=starts.group_by(month=pl.col("time").dt.month()).agg(**spread).sort("month"),
        by_hour=starts.group_by(hour=pl.col("time").dt.hour()).agg(**spread).sort("hour"),
        starts=starts,
        warnings=notices.warnings,
        notes=notices.notes,
    )

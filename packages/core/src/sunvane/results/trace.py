"""The tables of one design over time."""

from typing import Any

import numpy as np
import polars as pl

from sunvane.amounts import Floats, ratio
from sunvane.conditions.inputs import Inputs
from sunvane.kernel.layout import flows_in
from sunvane.operated import Operation
from sunvane.project.system import System


def trace_table(operation: Operation) -> pl.DataFrame:
    """A row per step, stamped with its start in the site's standard time. Storage is at the step's end."""
    parts = [_steps(*trace) for trace in operation.traces]
    if not operation.years:
        return parts[0]
    return pl.concat(part.select(pl.lit(year).alias("project_year"), pl.all()) for year, part in enumerate(parts, 1))


def _steps(system: System, inputs: Inputs, trace: Floats) -> pl.DataFrame:
    flows, given, generators = flows_in(trace), inputs.given, system.generators
    further = iter(trace.T[len(flows) :])
    columns: dict[str, Any] = {"time": inputs.clock.starts.astype("M8[ms]"), "load_kw": given.load_kw}
    for (key, source), output in zip(system.sources.items(), inputs.outputs_kw, strict=True):
        columns[f"{key}_kw"] = source.size * output + 0.0
    if generators:
        columns |= {f"{key}_kw": next(further) if len(generators) > 1 else flows.generator_kw for key in generators}
        columns["fuel_l_per_hour"] = flows.fuel_l_per_hour
    for number, key in enumerate(system.deferrables):  # the load is what was really drawn
        columns[f"{key}_kw"] = next(further)
        columns["load_kw"] = columns["load_kw"] + (columns[f"{key}_kw"] - inputs.draws_kw[:, number])
    columns |= {f"{key}_stored_kwh": next(further) * inputs.clock.step_hours for key in system.deferrables}
    if system.battery:
        columns |= {
            "battery_charge_kw": flows.charge_kw,
            "battery_discharge_kw": flows.discharge_kw,
            "battery_stored_kwh": flows.stored_kwh,
            "state_of_charge": ratio(flows.stored_kwh, system.battery.rated_kwh),
        }
    if system.grid:
        columns |= {
            "import_kw": np.maximum(flows.grid_kw, 0.0),
            "export_kw": np.maximum(-flows.grid_kw, 0.0),
            "grid_is_up": np.greater(given.grid_is_up, 0),
            "import_price_per_kwh": given.import_price,
        }
    columns |= {"curtailed_kw": flows.curtailed_kw, "unmet_kw": flows.unmet_kw}
    for is_used, name, values in (
        (system.converter, "converter_loss_kw", flows.converter_loss_kw),
        (system.reserve, "capacity_shortage_kw", flows.reserve_short_kw),
        (inputs.has_standby, "standby_unserved_kw", flows.standby_unserved_kw),
    ):
        if is_used:
            columns[name] = values
    return pl.DataFrame({name: np.ascontiguousarray(values) for name, values in columns.items()})


def monthly_table(trace: pl.DataFrame, step_hours: float, years: int) -> pl.DataFrame:
    """The energy of each power in the trace, by calendar month, averaged over the years."""
    energies = (pl.col(r"^.*_kw$").sum() * step_hours / years).name.suffix("h")
    return trace.group_by(month=pl.col("time").dt.month().cast(pl.Int64)).agg(energies).sort("month")


def yearly_table(operation: Operation) -> pl.DataFrame:
    """The sums of each year of a lifetime run."""
    return pl.DataFrame(
        [
            {"year": number, **{name: float(np.sum(value)) for name, value in year.sums.items()}}
            for number, year in enumerate(operation.years, 1)
        ]
    )

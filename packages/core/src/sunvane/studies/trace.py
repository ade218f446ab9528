"""The tables of one design over time."""

import numpy as np
import polars as pl

from sunvane.evaluation.inputs import Inputs
from sunvane.evaluation.operation import Operation, ratio
from sunvane.inputs.clock import Clock
from sunvane.kernel.layout import Flows
from sunvane.project.system import System


def trace_table(system: System, inputs: Inputs, operation: Operation) -> pl.DataFrame:
    """A row per step, stamped with its start in the site's standard time. Storage is at the step's end."""
    assert operation.trace is not None
    flows = Flows(*operation.trace.T)
    load_kw, *per_unit = inputs.series.T
    columns = {"time": inputs.clock.starts.astype("M8[ms]"), "load_kw": load_kw}
    for (key, source), output in zip(system.sources.items(), per_unit, strict=True):
        columns[f"{key}_kw"] = source.size * output + 0.0
    for key, component in system.components.items():
        if component is system.generator:
            columns |= {f"{key}_kw": flows.generator_kw, "fuel_l_per_hour": flows.fuel_l_per_hour}
    if system.battery:
        columns |= {
            "battery_charge_kw": flows.charge_kw,
            "battery_discharge_kw": flows.discharge_kw,
            "battery_stored_kwh": flows.stored_kwh,
            "state_of_charge": ratio(flows.stored_kwh, system.battery.rated_kwh),
        }
    columns |= {"curtailed_kw": flows.curtailed_kw, "unmet_kw": flows.unmet_kw}
    if inputs.has_standby:
        columns["standby_unserved_kw"] = flows.standby_unserved_kw
    return pl.DataFrame({name: np.ascontiguousarray(values) for name, values in columns.items()})


def monthly_table(trace: pl.DataFrame, clock: Clock) -> pl.DataFrame:
    """The energy of each power in the trace, by calendar month, averaged over the years."""
    per_year = clock.step_hours / clock.years
    energies = {
        f"{name}h": np.bincount(clock.months, trace[name].to_numpy(), minlength=13)[1:] * per_year
        for name in trace.columns
        if name.endswith("_kw")
    }
    return pl.DataFrame({"month": np.arange(1, 13), **energies})

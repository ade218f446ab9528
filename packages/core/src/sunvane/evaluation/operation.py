"""How a batch of designs runs: its yearly energy and reliability."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sunvane.evaluation.inputs import Inputs
from sunvane.inputs.series import Floats
from sunvane.kernel.plant import Plant
from sunvane.kernel.settling import run_year
from sunvane.project.system import System


@dataclass(frozen=True)
class Operation:
    """Each number is a scalar or an array with a value per design. Energies are per year."""

    totals: dict[str, Any]
    production_kwh: dict[str, Any]
    rated_kw: dict[str, Any]
    stored_kwh: tuple[Floats, Floats]
    """At the start and at the end."""
    trace: Floats | None = None


def operate(system: System, inputs: Inputs, count: int, *, trace: bool = False) -> Operation:
    clock, battery, generator = inputs.clock, system.battery, system.generator
    sizes = {key: source.size for key, source in system.sources.items()}
    plant = Plant(
        count, clock.step_hours, list(sizes.values()), battery, generator, system.rule,
        standby=inputs.has_standby, trace=trace,
    )  # fmt: skip
    start, end = run_year(plant, inputs.series)
    sums = plant.totals(end)
    per_year = clock.step_hours / clock.years

    load_kwh, *unit_kwh = inputs.yearly_kwh
    production = {key: size * kwh for (key, size), kwh in zip(sizes.items(), unit_kwh, strict=True)}
    rated = {key: size * kw for (key, size), kw in zip(sizes.items(), inputs.rated_kw, strict=True)}
    for key, component in system.components.items():
        if component is generator and generator:
            production[key], rated[key] = sums.generated * per_year, generator.kw

    # The kernel and NumPy add in different orders, so "all of the load" can differ in the last digits.
    unmet_kwh = np.where(sums.unmet * per_year > load_kwh * (1 - 1e-11), load_kwh, sums.unmet * per_year)
    served_kwh = load_kwh - unmet_kwh
    battery_kwh = battery.rated_kwh if battery else 0.0
    totals = {
        "unmet_fraction": ratio(unmet_kwh, load_kwh),
        "autonomy": 1 - sums.short / len(clock),
        "hours_short": sums.short * per_year,
        "longest_shortfall_h": sums.longest_short * clock.step_hours,
        "renewable_fraction": np.maximum(ratio(served_kwh - sums.generated * per_year, served_kwh), 0.0),
        "load_kwh": load_kwh,
        "served_kwh": served_kwh,
        "unmet_kwh": unmet_kwh,
        "curtailed_kwh": sums.curtailed * per_year,
        "standby_unserved_kwh": sums.standby_unserved * per_year,
        **{f"{kind}_kwh": _of_kind(production, kind) for kind in ("pv", "wind", "generator")},
        "generator_hours": sums.running * per_year,
        "fuel_l": sums.fuel * per_year,
        "co2_kg": sums.fuel * per_year * (generator.co2_kg_per_l if generator else 0.0),
        "battery_charged_kwh": sums.charged * per_year,
        "battery_discharged_kwh": sums.discharged * per_year,
        "battery_cycles": ratio((sums.charged + sums.discharged) * per_year / 2, battery_kwh),
        **{f"{kind}_kw": _of_kind(rated, kind) for kind in ("pv", "wind", "generator")},
        "battery_kwh": battery_kwh,
    }
    stored = start[plant.stored_row], end[plant.stored_row]
    return Operation(totals, production, rated, stored, plant.run(inputs.series, start.copy()) if trace else None)


def ratio(part: Any, whole: Any, otherwise: float = 0.0) -> Any:
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return np.where(np.greater(whole, 0), np.divide(part, whole), otherwise)


def _of_kind(values: dict[str, Any], kind: str) -> Any:
    return sum((value for key, value in values.items() if key.startswith(f"{kind}.")), 0.0)

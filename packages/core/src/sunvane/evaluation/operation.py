"""How a batch of designs runs: its yearly energy, reliability and bills."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sunvane.errors import InputError
from sunvane.evaluation.inputs import Inputs
from sunvane.inputs.series import Floats
from sunvane.kernel.layout import Features
from sunvane.kernel.plant import Hardware, Plant
from sunvane.kernel.settling import run_year
from sunvane.project.system import System

_NO_LIMIT_KW = 1e15


@dataclass(frozen=True)
class Operation:
    """Each number is a scalar or an array with a value per design. Energies are per year."""

    sums: dict[str, Any]
    """The totals that add up over time, and `longest_shortfall_h`."""
    production_kwh: dict[str, Any]
    stored_kwh: tuple[Floats, Floats]
    """At the start and at the end."""
    hours: float
    """In a year."""
    bills: Floats | None = None
    """A row per month."""
    traces: list[tuple[System, Inputs, Floats]] = field(default_factory=list)
    years: list["Operation"] = field(default_factory=list)
    """In a lifetime run, each year by itself."""
    battery_life_years: Any = None
    """In a lifetime run."""


def operate(system: System, inputs: Inputs, count: int, *, trace: bool = False) -> Operation:
    clock, generator, grid, metering = inputs.clock, system.generator, system.grid, inputs.metering
    plant = Plant(
        hardware_of(system, inputs), count, clock.step_hours, features_of(inputs, trace=trace), len(metering or ())
    )
    start, end = run_year(plant, inputs.series)
    if not np.isfinite(end).all():
        raise InputError(
            "the simulation gave no number", "Check the battery and rule plugins with `sunvane plugins check`."
        )
    counted, per_year = plant.totals(end), clock.step_hours / clock.years

    load_kwh, *unit_kwh = inputs.yearly_kwh
    production = {key: source.size * kwh for (key, source), kwh in zip(system.sources.items(), unit_kwh, strict=True)}
    production |= {key: counted.generated * per_year for key, part in system.components.items() if part is generator}
    bills, imported_kwh, exported_kwh = None, 0.0, 0.0
    if metering:
        reading = plant.readings(end)
        bills = metering.bills(reading, clock.step_hours)
        imported_kwh, exported_kwh = (np.sum(flow, axis=0) * per_year for flow in (reading.imported, reading.exported))

    # The kernel and NumPy add in different orders, so "all of the load" can differ in the last digits.
    unmet_kwh = np.where(counted.unmet * per_year > load_kwh * (1 - 1e-11), load_kwh, counted.unmet * per_year)
    fuel_l = counted.fuel * per_year
    sums = {
        "hours_short": counted.short * per_year,
        "longest_shortfall_h": counted.longest_short * clock.step_hours,
        "load_kwh": load_kwh,
        "served_kwh": load_kwh - unmet_kwh,
        "unmet_kwh": unmet_kwh,
        "capacity_shortage_kwh": counted.reserve_short * per_year if system.reserve else unmet_kwh,
        "curtailed_kwh": counted.curtailed * per_year,
        "standby_unserved_kwh": counted.standby_unserved * per_year,
        "converter_loss_kwh": counted.converter_loss * per_year,
        **{f"{kind}_kwh": of_kind(production, kind) for kind in ("pv", "wind", "generator")},
        "imported_kwh": imported_kwh,
        "exported_kwh": exported_kwh,
        "bill_per_year": 0.0 if bills is None else bills.sum(axis=0),
        "generator_hours": counted.running * per_year,
        "fuel_l": fuel_l,
        "co2_kg": fuel_l * (generator.co2_kg_per_l if generator else 0)
        + imported_kwh * (grid.co2_kg_per_kwh if grid else 0),
        "battery_charged_kwh": counted.charged * per_year,
        "battery_discharged_kwh": counted.discharged * per_year,
    }
    stored = start[plant.stored_row], end[plant.stored_row]
    traces = [(system, inputs, plant.run(inputs.series, start.copy()))] if trace else []
    return Operation(sums, production, stored, clock.hours_per_year, bills, traces)


def rated_kw(system: System, inputs: Inputs) -> dict[str, Any]:
    rated = {key: source.size * kw for (key, source), kw in zip(system.sources.items(), inputs.rated_kw, strict=True)}
    return rated | {key: part.size for key, part in system.components.items() if part is system.generator}


def battery_cycles(system: System, sums: dict[str, Any]) -> Any:
    throughput_kwh = (sums["battery_charged_kwh"] + sums["battery_discharged_kwh"]) / 2
    return ratio(throughput_kwh, system.battery.rated_kwh if system.battery else 0.0)


def totals_of(system: System, inputs: Inputs, operation: Operation) -> dict[str, Any]:
    """The sums, the shares that follow from them, and what is installed."""
    sums, rated = operation.sums, rated_kw(system, inputs)
    delivered_kwh = sums["served_kwh"] + sums["exported_kwh"]
    unmet = [ratio(year.sums["unmet_kwh"], year.sums["load_kwh"]) for year in operation.years or [operation]]
    renewable_kwh = delivered_kwh - sums["generator_kwh"] - sums["imported_kwh"]
    return {
        "unmet_fraction": ratio(sums["unmet_kwh"], sums["load_kwh"]),
        "worst_year_unmet_fraction": np.max(unmet, axis=0),
        "autonomy": np.maximum(1 - sums["hours_short"] / operation.hours, 0.0).round(14),
        "capacity_shortage_fraction": ratio(sums["capacity_shortage_kwh"], sums["load_kwh"]),
        "renewable_fraction": np.maximum(ratio(renewable_kwh, delivered_kwh), 0.0),
        **sums,
        "battery_cycles": battery_cycles(system, sums),
        **{f"{kind}_kw": of_kind(rated, kind) for kind in ("pv", "wind", "generator")},
        "installed_kw": of_kind(rated, "pv") + of_kind(rated, "wind"),
        "battery_kwh": system.battery.rated_kwh if system.battery else 0.0,
        "area_m2": sum(
            (one.size * area for one, area in zip(system.sources.values(), inputs.area_m2, strict=True)), 0.0
        ),
    }


def ratio(part: Any, whole: Any, otherwise: float = 0.0) -> Any:
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return np.where(np.greater(whole, 0), np.divide(part, whole), otherwise)


def of_kind(values: dict[str, Any], kind: str) -> Any:
    return sum((value for key, value in values.items() if key.startswith(f"{kind}.")), 0.0)


def features_of(inputs: Inputs, *, trace: bool) -> Features:
    step_prices = bool(inputs.metering and inputs.metering.billing.step_prices)
    return Features(standby=inputs.has_standby, step_prices=step_prices, trace=trace)


def hardware_of(system: System, inputs: Inputs) -> Hardware:
    limits, reserve = None, system.reserve
    if (grid := system.grid) and inputs.metering:
        import_kw, export_kw = (
            _NO_LIMIT_KW if kw is None else kw for kw in (grid.import_limit_kw, grid.export_limit_kw)
        )
        limits = import_kw, export_kw if inputs.metering.billing.allows_export else 0.0
    shares = reserve and {"load": reserve.load_fraction, "pv": reserve.pv_fraction, "wind": reserve.wind_fraction}
    sources = list(system.sources.values())
    return Hardware(system.rule, sources, system.battery, system.generator, system.converter, limits, shares or None)

"""Runs every year of a project in turn, as sources degrade, the battery fades and the load grows."""

from dataclasses import replace
from typing import Any

import numpy as np

from sunvane.evaluation.inputs import Inputs
from sunvane.evaluation.operation import Operation, battery_cycles, operate, ratio
from sunvane.project.system import System


def run(system: System, inputs: Inputs, count: int, *, trace: bool = False) -> Operation:
    """One typical year, or every year if the project has a `[lifetime]` table."""
    lifetime, battery = system.lifetime, system.battery
    if lifetime is None:
        return operate(system, inputs, count, trace=trace)

    years: list[Operation] = []
    wear: Any = 0.0  # battery lives used up so far
    soc = battery.initial_soc if battery else None
    for year in range(system.economics.years):
        aged: dict[str, Any] = {}
        for key, source in system.sources.items():
            life = source.cost.life_years if source.cost and source.cost.life_years is not None else np.inf
            rate = lifetime.pv_degradation_rate if source.kind == "pv" else lifetime.wind_degradation_rate
            aged[f"{key}.{source.sized_by}"] = source.size * (1 - rate) ** (year % life)
        health = 1 - (1 - lifetime.battery_end_of_life_fraction) * (np.round(wear, 9) % 1)
        for key, part in system.components.items():
            if part is battery:
                aged |= {f"{key}.{part.sized_by}": part.size * health, f"{key}.initial_soc": soc}
        now = system.with_columns(aged)
        operation = operate(now, inputs.of_year(year, (1 + lifetime.load_growth_rate) ** year), count, trace=trace)
        years.append(operation)
        if battery and now.battery:
            soc = np.clip(ratio(operation.stored_kwh[1], now.battery.rated_kwh), battery.min_soc, 1.0)
            wear = wear + _yearly_wear(system, operation)
    return replace(mean_of(years), years=years, battery_life_years=ratio(len(years), wear, otherwise=np.inf))


def mean_of(years: list[Operation]) -> Operation:
    def mean(values: list[Any]) -> Any:
        return sum(values) / len(values)

    sums = {name: mean([year.sums[name] for year in years]) for name in years[0].sums}
    sums["longest_shortfall_h"] = np.max([year.sums["longest_shortfall_h"] for year in years], axis=0)
    return Operation(
        sums,
        {key: mean([year.production_kwh[key] for year in years]) for key in years[0].production_kwh},
        (years[0].stored_kwh[0], years[-1].stored_kwh[1]),
        mean([year.hours for year in years]),
        None if years[0].bills is None else mean([year.bills for year in years]),
        [trace for year in years for trace in year.traces],
    )


def _yearly_wear(system: System, operation: Operation) -> Any:
    """The share of its life that the battery uses in a year: by the calendar or by cycles, whichever is more."""
    battery = system.battery
    assert battery is not None
    calendar_years = battery.cost.life_years if battery.cost else None
    if battery.cycle_life is None:
        return 1 / (system.economics.years if calendar_years is None else calendar_years)
    by_cycles = battery_cycles(system, operation.sums) / battery.cycle_life
    return by_cycles if calendar_years is None else np.maximum(by_cycles, 1 / calendar_years)

"""Runs years in turn. With `[lifetime]`, sources degrade, the battery fades and the load grows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from sunvane.errors import InputError
from sunvane.evaluation.inputs import Inputs
from sunvane.evaluation.operation import Operation, battery_cycles, operate, ratio
from sunvane.project.system import System

MAX_LIFETIME_STEPS = 16_000_000
"""30 years of minutes. The trace of a design holds them all."""


def run(system: System, inputs: Inputs, count: int, *, trace: bool = False) -> Operation:
    """One typical year, or every year if the project has a `[lifetime]` table."""
    if system.lifetime is None:
        return operate(system, inputs, count, trace=trace)
    if (steps := len(inputs.clock) // inputs.clock.years * system.economics.years) > MAX_LIFETIME_STEPS:
        cause = f"all years make {steps:,} steps, and the limit is {MAX_LIFETIME_STEPS:,}"
        raise InputError(cause, "Set a longer simulation.step_minutes, or fewer economics.years.", key="lifetime")
    years = map(inputs.of_year, range(system.economics.years))
    return run_in_turn(system, years, count, system.battery.initial_soc if system.battery else None, trace=trace)


def run_in_turn(system: System, years: Iterable[Inputs], count: int, soc: Any, *, trace: bool = False) -> Operation:
    """The mean of the years, each starting at the state of charge that the last one left, and the first at `soc`."""
    done: list[Operation] = []
    wear: Any = 0.0  # battery lives used up so far
    for year, inputs in enumerate(years):
        now = starting_at(_aged(system, year, wear), soc)
        growth = (1 + system.lifetime.load_growth_rate) ** year if system.lifetime else 1.0
        done.append(operate(now, inputs.with_load(growth), count, trace=trace))
        soc = final_soc(now, done[-1])
        wear = wear + _yearly_wear(system, done[-1])
    life = ratio(len(done), wear, otherwise=np.inf) if system.lifetime else None
    return replace(_mean_of(done), years=done, battery_life_years=life)


def starting_at(system: System, soc: Any) -> System:
    return system.with_columns({f"{system.battery_key}.initial_soc": soc}) if system.battery else system


def final_soc(system: System, operation: Operation) -> Any:
    battery = system.battery
    return np.clip(ratio(operation.stored_kwh[1], battery.rated_kwh), battery.min_soc, 1.0) if battery else None


def _aged(system: System, year: int, wear: Any) -> System:
    if (lifetime := system.lifetime) is None:
        return system
    sizes: dict[str, Any] = {}
    for key, source in system.sources.items():
        life = source.cost.life_years if source.cost and source.cost.life_years is not None else np.inf
        rate = lifetime.pv_degradation_rate if source.kind == "pv" else lifetime.wind_degradation_rate
        sizes[f"{key}.{source.sized_by}"] = source.size * (1 - rate) ** (year % life)
    if battery := system.battery:
        health = 1 - (1 - lifetime.battery_end_of_life_fraction) * (np.round(wear, 9) % 1)
        sizes[f"{system.battery_key}.{battery.sized_by}"] = battery.size * health
    return system.with_columns(sizes)


def _mean_of(years: list[Operation]) -> Operation:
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
    if (battery := system.battery) is None:
        return 0.0
    calendar_years = battery.cost.life_years if battery.cost else None
    if battery.cycle_life is None:
        return 1 / (system.economics.years if calendar_years is None else calendar_years)
    by_cycles = battery_cycles(system, operation.sums) / battery.cycle_life
    return by_cycles if calendar_years is None else np.maximum(by_cycles, 1 / calendar_years)

"""Runs years in turn. With `[lifetime]`, sources degrade, the battery fades and the load grows."""

from collections.abc import Iterable
from dataclasses import fields, replace

import numpy as np

from sunvane.amounts import Amount, Amounts, mean, most, ratio, total
from sunvane.conditions.inputs import Inputs
from sunvane.conditions.installed import idle_uses
from sunvane.errors import InputError
from sunvane.kernel.layout import EVERY_TALLY, Tallies
from sunvane.models.component import Use
from sunvane.operated import Operation
from sunvane.operation.year import operate
from sunvane.project.system import System

MAX_LIFETIME_STEPS = 16_000_000
"""30 years of minutes. The trace of a design holds them all."""


def run(
    system: System, inputs: Inputs, count: int, *, trace: bool = False, tallies: Tallies = EVERY_TALLY
) -> Operation:
    """One typical year, or every year if the project has a `[lifetime]` table."""
    if system.lifetime is None:
        return operate(system, inputs, count, trace=trace, tallies=tallies)
    if (steps := len(inputs.clock) // inputs.clock.years * system.economics.years) > MAX_LIFETIME_STEPS:
        cause = f"all years make {steps:,} steps, and the limit is {MAX_LIFETIME_STEPS:,}"
        raise InputError(cause, "Set a longer simulation.step_minutes, or fewer economics.years.", key="lifetime")
    years = map(inputs.of_year, range(system.economics.years))
    return run_in_turn(
        system, years, count, system.battery.initial_soc if system.battery else None, trace=trace, tallies=tallies
    )


def run_in_turn(
    system: System,
    years: Iterable[Inputs],
    count: int,
    soc: Amount | None,
    short_h: Amount = 0.0,
    *,
    trace: bool = False,
    tallies: Tallies = EVERY_TALLY,
) -> Operation:
    """The mean of the years. Each starts with the charge and the shortfall that the last one left."""
    done: list[Operation] = []
    wear: Amount = 0.0  # battery lives used up so far
    for year, inputs in enumerate(years):
        now = starting_at(_aged(system, year, wear), soc)
        growth = (1 + system.lifetime.load_growth_rate) ** year if system.lifetime else 1.0
        new_kw = total(one.size * kw for one, kw in zip(system.sources.values(), inputs.rated_kw, strict=True))
        grown = inputs.with_load(growth)
        done.append(
            operate(now, grown, count, trace=trace, short_before_h=short_h, tallies=tallies, nameplate_kw=new_kw)
        )
        done[-1] = _as_built(system, inputs, done[-1])
        soc, short_h = final_soc(now, done[-1]), done[-1].closing_shortfall_h
        wear = wear + _yearly_wear(system, done[-1])
    if system.lifetime is None:
        return _mean_of(done)
    lives: Amounts = {system.battery_key: ratio(len(done), wear, otherwise=np.inf)} if system.battery else {}
    return replace(_mean_of(done), ages=True, lives=lives)


def starting_at(system: System, soc: Amount | None) -> System:
    return system.with_columns({f"{system.battery_key}.initial_soc": soc}) if system.battery else system


def final_soc(system: System, operation: Operation) -> Amount:
    battery = system.battery
    return np.clip(ratio(operation.stored_kwh[1], battery.rated_kwh), battery.min_soc, 1.0) if battery else 0.0


def _aged(system: System, year: int, wear: Amount) -> System:
    if (lifetime := system.lifetime) is None:
        return system
    sizes: Amounts = {}
    for key, source in system.sources.items():
        life = source.calendar_years()
        age = year if life is None else year % life
        sizes[f"{key}.{source.sized_by}"] = source.size * (1 - lifetime.degradation_of(source.kind)) ** age
    if battery := system.battery:
        health = 1 - (1 - lifetime.battery_end_of_life_fraction) * (np.round(wear, 9) % 1)
        sizes[f"{system.battery_key}.{battery.sized_by}"] = battery.size * health
    return system.with_columns(sizes)


def _as_built(system: System, inputs: Inputs, year: Operation) -> Operation:
    """An aged part is simulated as a smaller one. Its rating, land and cycles are those of its real size."""
    if system.lifetime is None:
        return year
    new = idle_uses(system, inputs)
    uses = {key: replace(use, rated_kw=new[key].rated_kw, area_m2=new[key].area_m2) for key, use in year.uses.items()}
    if system.battery:
        throughput_kwh = (year.sums["battery_charged_kwh"] + year.sums["battery_discharged_kwh"]) / 2
        uses[system.battery_key] = replace(
            uses[system.battery_key], cycles=ratio(throughput_kwh, system.battery.rated_kwh)
        )
    return replace(year, uses=uses)


def _mean_of(years: list[Operation]) -> Operation:
    sums = {name: mean([year.sums[name] for year in years]) for name in years[0].sums}
    sums["longest_shortfall_h"] = most(year.sums["longest_shortfall_h"] for year in years)
    bills = [year.bills for year in years if year.bills is not None]
    return Operation(
        sums,
        {key: _mean_use([year.uses[key] for year in years]) for key in years[0].uses},
        (years[0].stored_kwh[0], years[-1].stored_kwh[1]),
        sum(year.hours for year in years) / len(years),
        most(year.worst_year_unmet_fraction for year in years),
        years[-1].closing_shortfall_h,
        np.asarray(mean(bills)) if bills else None,
        [trace for year in years for trace in year.traces],
        years,
        charges={kind: np.asarray(mean([year.charges[kind] for year in years])) for kind in years[0].charges},
    )


def _mean_use(uses: list[Use]) -> Use:
    return Use(*(mean([getattr(use, field.name) for use in uses]) for field in fields(Use)))


def _yearly_wear(system: System, operation: Operation) -> Amount:
    """The share of its life that the battery uses in a year: by the calendar or by cycles, whichever is more."""
    if (battery := system.battery) is None:
        return 0.0
    calendar_years = battery.calendar_years_in(operation.uses[system.battery_key])
    if not battery.wears_out():
        return 1 / (system.economics.years if calendar_years is None else calendar_years)
    by_use = 1 / battery.years_until_worn(operation.uses[system.battery_key])
    return by_use if calendar_years is None else np.maximum(by_use, 1 / calendar_years)

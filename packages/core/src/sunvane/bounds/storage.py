"""The smallest battery that carries a batch of designs through the project's years."""

from dataclasses import replace
from typing import Any

import numpy as np

from sunvane.bounds.premises import declared
from sunvane.evaluation.goal import ROUNDING, Goal
from sunvane.evaluation.inputs import Inputs
from sunvane.evaluation.lifetime import run_in_turn
from sunvane.evaluation.operation import hardware_of, ratio, totals_of
from sunvane.inputs.series import Floats
from sunvane.kernel.absent import Greedy
from sunvane.kernel.gauge import Balance, Gauge
from sunvane.kernel.layout import Features
from sunvane.kernel.plant import Plant
from sunvane.kernel.step import BLOCK
from sunvane.project.system import System

_PRECISION = 1e-5
_ROUNDING_UP = 1 + 1e-9


def least_storage(goal: Goal, system: System, inputs: Inputs, count: int) -> dict[str, Any]:
    """`min_kwh` (infinite if none is enough), and whether it `is_exact` and `drains` the first charge."""
    assert system.battery is not None
    soc = 1.0 if system.battery.initial_soc is None else system.battery.initial_soc
    store = declared(system.battery, "ideal_store")
    never_short = all(limit.value == (limit.side == "min") for limit in goal.limits)
    at_least, is_exact, drains = np.zeros(count), np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    is_plain = not (system.generator or system.grid or system.lifetime or system.reserve)
    if store and store.is_exact and never_short and is_plain:
        at_least, is_exact, drains = _by_drawdown(system, inputs, count, soc, store)
    if not is_exact.all():
        found, drained = _by_bisection(goal, system, inputs, count, soc)
        at_least, drains = np.where(is_exact, at_least, found), np.where(is_exact, drains, drained)
    return {"min_kwh": at_least, "is_exact": is_exact, "drains": drains & np.isfinite(at_least)}


def _sized(system: System, kwh: Any) -> System:
    battery = system.battery
    assert battery is not None
    per_unit = battery.model_copy(update={battery.sized_by: 1.0}).rated_kwh
    return system.with_columns({f"{system.battery_key}.{battery.sized_by}": kwh / per_unit})


def _by_drawdown(system: System, inputs: Inputs, count: int, soc: Any, store: Any) -> tuple[Floats, Any, Any]:
    """Each recorded year is run once, and the years are then joined by arithmetic."""
    scale_kw = float(np.max(inputs.given.load_kw)) or 1.0
    gauge = Gauge.model_construct(
        scale_kw=scale_kw, charge_efficiency=store.charge_efficiency, discharge_efficiency=store.discharge_efficiency
    )
    hardware = replace(hardware_of(system, inputs), battery=gauge, rule=Greedy())
    plant = Plant(hardware, count, inputs.clock.step_hours, Features(standby=inputs.has_standby))
    years, unmet = [], np.zeros(count)
    for year in range(min(inputs.clock.years, system.economics.years)):
        table = plant.table()
        plant.run(inputs.of_year(year).series if inputs.clock.years > 1 else inputs.series, table)
        years.append(Balance(*table[plant.state_rows]))
        unmet += plant.totals(table).unmet
    level = highest = lowest = drawdown = np.zeros(count)
    for one in (years[year % len(years)] for year in range(system.economics.years)):
        drawdown = np.maximum.reduce([drawdown, one.drawdown_kwh + 0 * level, highest - level - one.lowest_kwh])
        highest, lowest = np.maximum(highest, level + one.highest_kwh), np.minimum(lowest, level + one.lowest_kwh)
        level = level + one.stored_kwh

    min_soc = store.battery.min_soc
    kwh = np.maximum(
        *(
            np.where(need > 0, ratio(need, usable, np.inf), 0.0)
            for need, usable in ((drawdown, 1 - min_soc), (-lowest, soc - min_soc))
        )
    )
    most_in, most_out = (
        np.max([getattr(one, name) for one in years], axis=0) for name in ("charge_kw", "discharge_kw")
    )
    battery = _sized(system, np.where(np.isfinite(kwh), kwh, 0.0)).battery
    assert battery is not None
    is_hopeless = (unmet > 1e-6 * scale_kw) | np.isinf(
        kwh
    )  # a converter that is too small, or a start with nothing in hand
    is_exact = is_hopeless | (kwh == 0) | (battery.rated_kw >= np.maximum(most_in, most_out))
    return np.where(is_hopeless, np.inf, kwh * _ROUNDING_UP), is_exact, sum(one.stored_kwh for one in years) < 0


def _by_bisection(goal: Goal, system: System, inputs: Inputs, count: int, soc: Any) -> tuple[Floats, Any]:
    """Takes it that a larger battery is never less reliable. Spare lanes of the kernel try more sizes at once."""
    tries = max(BLOCK // count, 1)
    wide = system.repeated(tries)
    years = [inputs.of_year(year) for year in range(min(inputs.clock.years, system.economics.years))]
    soc = np.tile(soc, tries) if np.ndim(soc) else soc

    def outcome(kwh: Floats) -> tuple[Any, Any]:
        sized = _sized(wide, kwh.ravel())
        operation = run_in_turn(
            sized, (years[year % len(years)] for year in range(system.economics.years)), kwh.size, soc
        )
        is_enough = np.all([one <= ROUNDING for one in goal.excesses(totals_of(sized, inputs, operation))], axis=0)
        earlier = operation.years[-len(years) % len(operation.years)].stored_kwh[0]
        return is_enough.reshape(kwh.shape), (operation.stored_kwh[1] < earlier - 1e-3 * kwh.ravel()).reshape(kwh.shape)

    # Sizes are tried evenly in the logarithm, from minutes of load to twenty times all the load of the project's life.
    smallest, largest = (
        (inputs.yearly_kwh[0] or 1.0) * 1e-7,
        (inputs.yearly_kwh[0] or 1.0) * system.economics.years * 20,
    )
    designs, low, high = np.arange(count), np.full(count, smallest), np.full(count, largest)
    needs_none = outcome(np.zeros((tries, count)))[0][0]
    is_possible, drains = (answer[0] for answer in outcome(np.full((tries, count), largest)))
    while ((high > low * (1 + _PRECISION)) & is_possible & ~needs_none).any():
        sizes = low * (high / low) ** (np.arange(1, tries + 1) / (tries + 1))[:, None]
        is_enough, drained = outcome(sizes)
        first = np.vstack([is_enough, np.ones(count, dtype=bool)]).argmax(axis=0)
        ladder = np.vstack([low, sizes, high])
        low, high, drains = (
            ladder[first, designs],
            ladder[first + 1, designs],
            np.vstack([drained, drains])[first, designs],
        )
    return np.where(needs_none, 0.0, np.where(is_possible, high, np.inf)), drains & ~needs_none

"""The smallest battery that carries a batch of designs through the project's years."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sunvane.amounts import Amount, Amounts, Flags, Floats, is_true, ratio
from sunvane.conditions.inputs import Inputs
from sunvane.conditions.preparing import prepare
from sunvane.evaluation.totals import totals_of
from sunvane.kernel.drawdown import Balance, UnlimitedStore
from sunvane.kernel.hardware import Wired
from sunvane.kernel.physics.layout import Features
from sunvane.kernel.physics.step import BLOCK
from sunvane.kernel.plant import Plant
from sunvane.kernel.stand_ins import Greedy
from sunvane.models.battery import IdealStore
from sunvane.models.declarations import declared
from sunvane.models.device import DeviceInputs
from sunvane.models.planner import Planner
from sunvane.operated import Operation
from sunvane.operation.hardware import hardware_of
from sunvane.operation.lifetime import run, run_in_turn, starting_at
from sunvane.planning.rules import with_each_rule
from sunvane.project.constraints import Limit, are_met
from sunvane.project.project import Project
from sunvane.project.system import System

_PRECISION = 1e-5
_ROUNDING_UP = 1 + 1e-9
_RUNG = 3.0


def least_under_any_rule(
    project: Project, limits: list[Limit], key: str, system: System, inputs: Inputs, count: int
) -> Amounts:
    """Under `auto`, the least of all rules, of those that need no first charge if there are any."""
    systems = with_each_rule(system, inputs, project.registry)
    plain = [one for one in systems if not isinstance(one.rule, Planner)] or systems  # a plan seeks no reliability
    each = [least_storage(limits, key, one, prepare(project, one), count) for one in plain]
    table = {name: np.array([one[name] for one in each]) for name in each[0]}
    best = np.lexsort((table["min_kwh"], table["drains"], np.isinf(table["min_kwh"])), axis=0)[0]
    return {name: values[best, np.arange(count)] for name, values in table.items()}


def least_storage(limits: list[Limit], key: str, system: System, inputs: Inputs, count: int) -> Amounts:
    """`min_kwh` (infinite if none is enough), and whether it `is_exact` and `drains` the first charge.

    It drains that charge where no battery is enough in a year that starts as it ends. Unless the project states the
    first charge, the others are large enough for such a year too, as a search would ask.
    """
    battery, store = system.stores[key], declared(system.sole_battery, "ideal_store")
    soc, is_stated = 1.0 if battery.initial_soc is None else battery.initial_soc, battery.initial_soc is not None
    never_short = all(limit.value == (limit.side == "min") for limit in limits)
    kwh, is_exact, drains = np.zeros(count), np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    is_plain = not (system.generators or system.grid or system.runs_each_year or system.reserve or system.has_dc_load)
    is_plain = is_plain and not (system.flexible_loads or inputs.devices[key].series)
    comes_round = system.economics.years >= 2 * inputs.clock.years or is_stated
    if store and store.is_exact and never_short and is_plain and comes_round:
        kwh, is_exact, drains = _by_drawdown(key, system, inputs, count, soc, store)
    if (rows := np.flatnonzero(~is_exact)).size:
        rest = system.taken(rows)
        from_first, settled = (
            _by_bisection(limits, key, rest, inputs, len(rows), way) for way in (_from_first, _settled)
        )
        drains[rows] = np.isinf(settled)
        kwh[rows] = from_first if is_stated else np.where(drains[rows], from_first, np.maximum(from_first, settled))
    return {"min_kwh": kwh, "is_exact": is_true(is_exact), "drains": is_true(drains & np.isfinite(kwh))}


def _sized(key: str, system: System, kwh: Floats) -> System:
    battery = system.stores[key]
    per_unit = battery.model_copy(update={battery.sized_by: 1.0}).rated_kwh
    return system.with_columns({system.size_keys[key]: kwh / per_unit})


def _by_drawdown(
    key: str, system: System, inputs: Inputs, count: int, soc: Amount, store: IdealStore
) -> tuple[Floats, Flags, Flags]:
    """Each recorded year is run once, and the years are then joined by arithmetic."""
    scale_kw = float(np.max(inputs.given.load_kw)) or 1.0
    unlimited = UnlimitedStore.model_construct(
        scale_kw=scale_kw, charge_efficiency=store.charge_efficiency, discharge_efficiency=store.discharge_efficiency
    )
    wired = Wired(unlimited, unlimited.device_step(inputs.clock.step_hours, DeviceInputs()))
    hardware = replace(hardware_of(system, inputs), stores={key: wired}, rule=Greedy())
    plant = Plant(hardware, count, inputs.clock.step_hours, inputs.series, Features(standby=inputs.has_standby))
    years, unmet = [], np.zeros(count)
    for year in range(min(inputs.clock.years, system.economics.years)):
        table = plant.table()
        plant.run(inputs.of_year(year).series if inputs.clock.years > 1 else inputs.series, table)
        years.append(Balance(*table[plant.rows_of[key]]))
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
    battery = _sized(key, system, np.where(np.isfinite(kwh), kwh, 0.0)).stores[key]
    is_hopeless = (unmet > 1e-6 * scale_kw) | np.isinf(
        kwh
    )  # a converter that is too small, or a start with nothing in hand
    is_exact = is_hopeless | (kwh == 0) | (battery.rated_kw >= np.maximum(most_in, most_out))
    return np.where(is_hopeless, np.inf, kwh * _ROUNDING_UP), is_exact, np.less(sum(one.stored_kwh for one in years), 0)


def _from_first(system: System, inputs: Inputs, count: int) -> Operation:
    years = [inputs.of_year(year) for year in range(min(inputs.clock.years, system.economics.years))]
    full = {key: 1.0 for key, one in system.stores.items() if one.initial_soc is None}
    return run_in_turn(system, (years[year % len(years)] for year in range(system.economics.years)), count, full)


def _settled(system: System, inputs: Inputs, count: int) -> Operation:
    return run(starting_at(system, dict.fromkeys(system.stores)), inputs, count)


def _by_bisection(
    limits: list[Limit],
    key: str,
    system: System,
    inputs: Inputs,
    count: int,
    way: Callable[[System, Inputs, int], Operation],
) -> Floats:
    """Takes it that, near the answer, a larger battery is no less reliable. Spare lanes try more sizes at once."""
    tries = 1 if isinstance(system.rule, Planner) else max(BLOCK // count, 1)
    wide = system.repeated(tries)

    def are_enough(kwh: Floats) -> Flags:
        sized = _sized(key, wide, kwh.ravel())
        return np.reshape(are_met(limits, totals_of(sized, inputs, way(sized, inputs, kwh.size))), kwh.shape)

    # Sizes are tried evenly in the logarithm, from minutes of load to twenty times all the load of the project's life.
    load_kwh = inputs.yearly_kwh[0] or 1.0
    smallest, largest = load_kwh * 1e-7, load_kwh * system.economics.years * 20
    needs_none = are_enough(np.zeros((tries, count)))[0]
    # From the top down, since a huge battery can lose more to self-discharge than the sources make.
    high, rungs = np.full(count, np.inf), largest / _RUNG ** np.arange(np.log(largest / load_kwh * 1e4) / np.log(_RUNG))
    for first in range(0, len(rungs), tries):
        if np.isfinite(high).all():
            break
        sizes = np.resize(rungs[first : first + tries], tries)[:, None] + np.zeros(count)
        high = np.where(np.isfinite(high), high, np.where(are_enough(sizes), sizes, np.inf).min(axis=0))
    is_possible, designs, low = np.isfinite(high), np.arange(count), np.full(count, smallest)
    high = np.where(is_possible, high, largest)
    while ((high > low * (1 + _PRECISION)) & is_possible & ~needs_none).any():
        sizes = low * (high / low) ** (np.arange(1, tries + 1) / (tries + 1))[:, None]
        first_enough = np.vstack([are_enough(sizes), np.ones(count, dtype=bool)]).argmax(axis=0)
        ladder = np.vstack([low, sizes, high])
        low, high = ladder[first_enough, designs], ladder[first_enough + 1, designs]
    return np.where(needs_none, 0.0, np.where(is_possible, high, np.inf))

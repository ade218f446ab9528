"""What a battery's cycles cost, as a planner takes it."""

import numpy as np

from sunvane.amounts import Floats, single
from sunvane.models.battery import Battery
from sunvane.models.component import Use
from sunvane.planning.bill_money import yearly_cost
from sunvane.project.system import System

Pairs = tuple[tuple[float, float], ...]

_CYCLES = np.append(0.0, np.geomspace(20, 10_000, 600))
"""A year's full cycles, at which the cost of wear is sampled."""
_WEAR_AT = (0, 100, 200, 300, 400, 600, 1000, 2000)
_MOST_STEPS = 200
_HAIR = 1e-9
_LIKELY_CYCLES = 100, 300, 500
"""The least, the usual and the most of a battery on the grid."""
_STEPS_TRIED = 3


def comes_in_steps(system: System) -> bool:
    """Unless the last battery's unused life is paid back, one cycle more can cost a whole battery."""
    battery = system.battery
    if not (battery and battery.cost and battery.wears_out()):
        return False
    return not system.economics.salvage or battery.cost.salvage_fraction is not None


def wear_lines(system: System, battery: Battery, optimistic: bool) -> Pairs:
    """Lines that touch the cost per kWh of rating from below, as a function of the year's cycles."""
    if not (battery.wears_out() and battery.cost):
        return ()
    if optimistic and getattr(battery, "kw", None) is not None:  # so that they hold at any ratio of power to energy
        battery = battery.model_copy(
            update={"cost": battery.cost.model_copy(update={"capital_per_kw": 0.0, "replacement_per_kw": None})}
        )
    worn_at = min(_outlasting_cycles(battery), _CYCLES[-1])
    cycles = np.union1d(_CYCLES, [worn_at, *_steps(system)])
    costs = _costs(system, battery, cycles)
    knots = np.unique(np.searchsorted(cycles, [*(at for at in _WEAR_AT if at > worn_at), worn_at]))
    slopes = np.unique((np.diff(costs[knots]) / np.diff(cycles[knots])).clip(0).round(9))
    return ((0.0, 0.0), *((float(slope), float((costs - slope * cycles).min())) for slope in slopes if slope))


def wear_curve(system: System, battery: Battery) -> Pairs:
    """For `Equipment`."""
    if not (steps := _steps(system)).size:
        return ()
    free = _outlasting_cycles(battery)
    ends = np.append([free] if 0 < free < steps[0] * (1 - 4 * _HAIR) else [], steps)
    cycles = np.column_stack([np.append(0.0, ends[:-1] * (1 + 2 * _HAIR)), ends]).ravel()
    return tuple(zip(cycles.tolist(), _costs(system, battery, cycles).tolist(), strict=True))


def likely_wear_steps(system: System) -> tuple[float, ...]:
    """For `RuleSetting`. Of a batch, they are its first design's."""
    if not comes_in_steps(system):
        return ()
    steps, (least, usual, most) = _steps(system.taken(0)), _LIKELY_CYCLES
    likely = sorted((float(one) for one in steps if least <= one <= most), key=lambda one: abs(one - usual))
    return tuple(likely[:_STEPS_TRIED])


def _costs(system: System, battery: Battery, cycles: Floats) -> Floats:
    return yearly_cost(system, battery, Use(cycles=cycles)) / battery.rated_kwh + np.zeros(len(cycles))


def _outlasting_cycles(battery: Battery) -> float:
    """A year's cycles that wear it out just as its calendar life ends."""
    calendar_years = battery.calendar_years()
    return single(battery.years_until_worn(Use(cycles=1.0))) / single(calendar_years) if calendar_years else 0.0


def _steps(system: System) -> Floats:
    """The most cycles a year that each number of batteries lasts the project for."""
    if not (system.battery and comes_in_steps(system)):
        return np.empty(0)
    life_cycles = single(system.battery.years_until_worn(Use(cycles=1.0)))
    steps = np.arange(1, _MOST_STEPS) * life_cycles / system.economics.years
    return steps[(steps >= _outlasting_cycles(system.battery) * (1 - _HAIR)) & (steps <= _CYCLES[-1])]

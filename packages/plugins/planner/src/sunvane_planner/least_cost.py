"""The best dispatch of one design, also where its battery's cycles are limited or its wear comes in steps."""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Box, Equipment, Outlook, Planner
from sunvane_planner.layout import layout_of
from sunvane_planner.solver import Solver, Trial, sizes_of

Lines = tuple[tuple[float, float], ...]

_GAP = 4e-5
"""Of a year's bill: how near the least cost a plan must be."""
_STEEP = 200
"""Times the dearest price: what a kWh beyond the most cycles is made to cost."""
_JUST_UNDER = 0.9995


class _Candidate(NamedTuple):
    trial: Trial
    cycles: float
    """A year."""
    cost_without_wear: float


def least_cost(planner: Planner, outlook: Outlook, equipment: Equipment, most_cycles: float | None) -> Trial:
    """Steps are first taken as a smooth slope. Then the stretch that this lands on is tried, and the one below."""
    most_cycles = most_cycles or np.inf
    smooth = _solved(planner, outlook, equipment, equipment.wear or ((0.0, 0.0),), most_cycles)
    if not equipment.wear_curve:
        return smooth.trial
    cycles, costs = np.transpose(equipment.wear_curve)
    trials, stretch = [smooth], min(int(np.searchsorted(cycles[1::2], smooth.cycles)), len(cycles) // 2 - 1)
    for first in range(2 * max(stretch - 1, 0), 2 * stretch + 1, 2):
        slope = max(float((costs[first + 1] - costs[first]) / (cycles[first + 1] - cycles[first])), 0.0)
        limit = min(float(cycles[first + 1]) * _JUST_UNDER, most_cycles)
        trials.append(_solved(planner, outlook, equipment, ((slope, 0.0),), limit))
    rated = equipment.battery_kwh * outlook.years
    return min(
        trials, key=lambda one: one.cost_without_wear + rated * float(np.interp(one.cycles, cycles, costs))
    ).trial


def _solved(planner: Planner, outlook: Outlook, equipment: Equipment, wear: Lines, most_cycles: float) -> _Candidate:
    if np.isfinite(most_cycles):
        steep = _STEEP * layout_of(outlook).dearest
        wear = (*wear, (steep, _wear_at(wear, most_cycles) - steep * most_cycles))
    sizes = sizes_of(equipment)
    # A bill can be far below what the load alone would cost, but is not planned to the last digit for that.
    net_kw = outlook.load_kw - np.array(equipment.sizes) @ outlook.outputs_kw
    energy = np.abs(outlook.import_price) @ np.maximum(net_kw, 0.05 * outlook.load_kw) * outlook.step_hours
    demand = sum(charge.lines[0][0] for charge in outlook.demand) * outlook.load_kw.mean()
    box, gap = Box(sizes, sizes, sizes, np.empty(0), np.empty(0)), _GAP * (energy + demand) + 1e-9
    best = Solver(planner, outlook, equipment._replace(wear=wear)).solve(box, np.inf, gap)[1]
    assert best is not None
    rated = equipment.battery_kwh * outlook.years
    throughput_kwh = np.abs(best.dispatch.flows.battery_kw).sum() * outlook.step_hours / 2
    cycles = float(throughput_kwh / rated) if rated else 0.0
    return _Candidate(best, cycles, best.cost - rated * _wear_at(wear, cycles))


def _wear_at(wear: Lines, cycles: float) -> float:
    return max(slope * cycles + intercept for slope, intercept in wear)

"""The two rules that plan."""

from typing import Any, ClassVar

import numpy as np

from sunvane.sdk import (
    NEGLIGIBLE_KW,
    Box,
    Decision,
    Equipment,
    Floats,
    Nothing,
    Outlook,
    Plan,
    Planner,
    RuleSetting,
    RuleStep,
    Situation,
    Sizer,
    Sizing,
)
from sunvane_planner import passes
from sunvane_planner.daily import planned_daily
from sunvane_planner.layout import layout_of
from sunvane_planner.solver import SWEEP_WORK, Solver, sizes_of

_GAP = 4e-5
"""Of a year's bill: how near the least cost a plan must be."""


def without_a_plan(parameters: Nothing, state: Nothing, now: Situation) -> tuple[Decision, Nothing]:
    """Load following."""
    lacking_kw = now.net_load_kw - now.max_discharge_kw - now.import_limit_kw
    output_kw = min(max(lacking_kw, now.generator_min_kw), now.generator_max_kw)
    generator_kw = output_kw if lacking_kw + now.reserve_kw > NEGLIGIBLE_KW else 0.0
    return Decision(generator_kw, now.net_load_kw - generator_kw), state


class Planning(Planner):
    """What both rules share."""

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(without_a_plan)

    def sizer(self, outlook: Outlook, equipment: Equipment, sizing: Sizing) -> Sizer:
        return Solver(self, outlook, equipment, sizing)


class Optimal(Planning):
    """On the grid: the least cost over a year that starts as it ends, knowing its load, output and prices."""

    name: ClassVar[str] = "optimal"

    @classmethod
    def candidates(cls, setting: RuleSetting) -> list[dict[str, Any]]:
        has_choices = setting.has_battery or setting.has_generator or setting.has_negative_prices
        return [{}] if setting.on_grid and has_choices else []

    def plan(self, outlook: Outlook, equipment: Equipment) -> Plan:
        solver, sizes = Solver(self, outlook, equipment), sizes_of(equipment)
        # A bill can be far below what the load alone would cost, but is not planned to the last digit for that.
        net_kw = outlook.load_kw - np.array(equipment.sizes) @ outlook.outputs_kw
        energy = np.abs(outlook.import_price) @ np.maximum(net_kw, 0.05 * outlook.load_kw) * outlook.step_hours
        demand = sum(charge.lines[0][0] for charge in outlook.demand) * outlook.load_kw.mean()
        best = solver.solve(
            Box(sizes, sizes, sizes, np.empty(0), np.empty(0)), np.inf, _GAP * (energy + demand) + 1e-9
        )[1]
        assert best is not None
        flows = best.dispatch.of("flows")
        most_kw = np.append(best.point[len(sizes) :], np.inf)[layout_of(outlook).cap_of]
        generator_kw = worth_starting(outlook, equipment, flows[passes.GENERATOR], flows[passes.GRID], most_kw)
        return Plan(flows[passes.STORED], flows[passes.BATTERY], generator_kw, most_kw, flows[passes.SPILL])

    def work_per_plan(self, outlook: Outlook) -> float:
        return SWEEP_WORK * (18 if outlook.demand else 1) * (3 if outlook.energy else 1)

    def without_foresight(self) -> "Forecast":
        return Forecast(**dict(self))


class Forecast(Planning):
    """On the grid: plans each day, knowing the prices, but only past load and output."""

    name: ClassVar[str] = "forecast"

    @classmethod
    def candidates(cls, setting: RuleSetting) -> list[dict[str, Any]]:
        return [{}] if setting.on_grid and setting.has_battery and not setting.plans_exactly else []

    def plan(self, outlook: Outlook, equipment: Equipment) -> Plan:
        flows, most_kw = planned_daily(self, outlook, equipment)
        generator_kw = worth_starting(outlook, equipment, flows[passes.GENERATOR], flows[passes.GRID], most_kw)
        return Plan(flows[passes.STORED], flows[passes.BATTERY], generator_kw, most_kw, flows[passes.SPILL])

    def work_per_plan(self, outlook: Outlook) -> float:
        return SWEEP_WORK * (12 if outlook.demand else 2)


def worth_starting(
    outlook: Outlook, equipment: Equipment, planned_kw: Floats, grid_kw: Floats, most_kw: Floats
) -> Floats:
    """A plan prices the generator as at full output. It stays off where, at the output planned, the grid is cheaper."""
    output_kw = np.maximum(planned_kw, equipment.generator_min_kw)
    cost = equipment.generator_cost_per_kwh * output_kw + equipment.generator_cost_per_kw_hour * equipment.generator_kw
    spared_kw = planned_kw + np.minimum(output_kw - planned_kw, np.maximum(grid_kw, 0.0))
    is_needed = grid_kw + planned_kw > np.minimum(most_kw, equipment.import_limit_kw) + NEGLIGIBLE_KW
    has_no_idling = equipment.generator_cost_per_kw_hour == 0 and equipment.generator_min_kw == 0
    return np.where(is_needed | has_no_idling | (cost <= outlook.import_price * spared_kw), planned_kw, 0.0)

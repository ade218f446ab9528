"""What a search can seek, as its tables and charts name it."""

from typing import NamedTuple

__all__ = ["OBJECTIVES", "Objective"]


class Objective(NamedTuple):
    column: str
    title: str
    """In it, `{}` stands for the currency."""
    is_gain: bool = False


OBJECTIVES = {
    "npc": Objective("npc", "Net present cost, {}"),
    "npv": Objective("npv", "Worth to its owner, {}", is_gain=True),
    "lcoe": Objective("lcoe", "Cost of energy, {}/kWh"),
    "cost_per_kwh_served": Objective("cost_per_kwh_served", "Cost of energy served, {}/kWh"),
    "capital": Objective("capital", "Capital, {}"),
    "energy": Objective("source_kwh", "Output, kWh a year", is_gain=True),
}

"""Dispatch on the grid with the least cost: with perfect foresight, and from a forecast."""

from sunvane.sdk import Model, hookimpl
from sunvane_planner.rules import Forecast, Optimal


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [Optimal, Forecast]

"""Generators, the converter, deferrable loads, and rules for running a system."""

from sunvane.sdk import Effect, Model, hookimpl
from sunvane_dispatch.auto import AutoRule
from sunvane_dispatch.buffer import Buffer
from sunvane_dispatch.converter import ConstantConverter
from sunvane_dispatch.cycle_charging import CycleCharging
from sunvane_dispatch.datasheet import DatasheetGenerator
from sunvane_dispatch.deferrable import SteadyDraw
from sunvane_dispatch.generator import LinearGenerator
from sunvane_dispatch.grid_rules import Arbitrage, PeakShaving, SelfConsumption
from sunvane_dispatch.load_following import LoadFollowing


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [
        LinearGenerator,
        DatasheetGenerator,
        ConstantConverter,
        SteadyDraw,
        LoadFollowing,
        CycleCharging,
        SelfConsumption,
        Arbitrage,
        PeakShaving,
        AutoRule,
    ]


@hookimpl
def sunvane_effects() -> list[Effect]:
    return [Buffer()]

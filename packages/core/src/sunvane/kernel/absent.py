"""What stands in the kernel for a battery or generator that the project does not have."""

from typing import NamedTuple

from sunvane.models.battery import BatteryStep
from sunvane.models.generator import FuelCurve
from sunvane.models.rule import Nothing


class Empty(NamedTuple):
    stored_kwh: float = 0.0


def _limits(parameters: Nothing, state: Empty) -> tuple[float, float]:
    return 0.0, 0.0


def _advance(parameters: Nothing, state: Empty, charge_kw: float, discharge_kw: float) -> Empty:
    return state


def _litres_per_hour(parameters: Nothing, output_kw: float) -> float:
    return 0.0


NO_BATTERY = BatteryStep(Nothing(), _limits, _advance)
NO_FUEL = FuelCurve(Nothing(), _litres_per_hour)

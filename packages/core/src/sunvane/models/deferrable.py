"""A load that can wait."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple, cast

from sunvane.amounts import Floats
from sunvane.inputs.clock import Clock
from sunvane.inputs.context import Context
from sunvane.labels import Label
from sunvane.models.device import DeviceInputs, DeviceStep, Exchange, FlexibleLoad, Offer
from sunvane.models.rule import Nothing
from sunvane.notices import Notices
from sunvane.parameters import NonNegative, parameter


class Draw(NamedTuple):
    kw: float


def _at_once(parameters: Nothing, state: Nothing, draw: Draw) -> Offer:
    return Offer(draw.kw, 0.0, 0.0)


def _unchanged(parameters: Nothing, state: Nothing, draw: Draw, exchange: Exchange) -> Nothing:
    return state


class Deferrable(FlexibleLoad):
    """Drawn from a store, which any surplus refills. While the store is empty, the draw is ordinary load."""

    kind: ClassVar[str] = "deferrable"
    size_key: ClassVar[str] = "store_kwh"
    longest_life_years: ClassVar[float] = 60
    trace_columns: ClassVar[dict[str, Label]] = {"stored_kwh": Label("Stored", "kWh")}

    store_kwh: NonNegative = parameter(
        "Store", "kWh", "Size", "The electricity that fills the tank or the ice store from empty.", basic=True
    )
    max_kw: NonNegative = parameter("Power", "kW", "Size", "The most that it can take.", basic=True)

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key in ("store_kwh", "max_kw", "cost")

    @abstractmethod
    def draw_kw(self, clock: Clock) -> Floats:
        """From the store, in each step."""

    def device_inputs(self, clock: Clock, context: Context) -> DeviceInputs:
        return DeviceInputs(self.draw_kw(clock))

    def device_step(self, step_hours: float, inputs: DeviceInputs) -> DeviceStep:
        """A plain load, until its effect gives it the store."""
        return DeviceStep(Nothing(), lambda _: Nothing(), _at_once, _unchanged, Draw(cast(float, inputs.load_kw)))

    def effects_needed(self) -> list[str]:
        return ["buffer"]

    def note_missing_prices(self, key: str, notices: Notices) -> None:
        """Its store is usually there already."""

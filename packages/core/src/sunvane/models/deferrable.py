"""A load that can wait."""

from abc import abstractmethod
from typing import ClassVar

from sunvane.amounts import Floats
from sunvane.inputs.clock import Clock
from sunvane.models.component import Component
from sunvane.notices import Notices
from sunvane.parameters import NonNegative, parameter


class Deferrable(Component):
    """Drawn from a store, which any surplus refills. While the store is empty, the draw is ordinary load."""

    kind: ClassVar[str] = "deferrable"
    size_key: ClassVar[str] = "store_kwh"
    longest_life_years: ClassVar[float] = 60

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

    def note_missing_prices(self, key: str, notices: Notices) -> None:
        """Its store is usually there already."""

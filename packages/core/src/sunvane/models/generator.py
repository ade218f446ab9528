"""What a generator model gives the kernel."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from pydantic import Field

from sunvane.models.component import Component, Cost
from sunvane.parameters import Fraction, NonNegative, Positive

# 10.19 kg per US gallon of diesel (US EIA, carbon dioxide emissions coefficients).
_DIESEL_CO2_KG_PER_L = 2.69


class GeneratorCost(Cost):
    """Prices in today's money, per kW of rating."""

    om_per_hour: NonNegative = Field(0.0, description="Operation and maintenance, per kW and running hour.")
    life_hours: Positive | None = Field(None, description="Running hours until it is replaced.")


class FuelCurve(NamedTuple):
    """Fuel burnt while running, as a module-level scalar function."""

    parameters: Any
    """A NamedTuple of numbers."""
    litres_per_hour: Callable[[Any, float], float]
    """`(parameters, output_kw)` to litres an hour."""


class FuelLine(NamedTuple):
    """A straight line that the fuel curve is never below, for proofs."""

    l_per_kwh: float
    l_per_rated_kw_hour: float
    is_exact: bool


class Generator(Component):
    """A generator that runs when the dispatch rule says so."""

    kind: ClassVar[str] = "generator"
    size_key: ClassVar[str] = "kw"

    kw: NonNegative = Field(description="Rated power.")
    min_load: Fraction = Field(0.0, description="The lowest output while running, as a share of `kw`.")
    fuel_price_per_l: NonNegative | None = Field(None, description="Without it fuel counts as free.")
    co2_kg_per_l: NonNegative = Field(_DIESEL_CO2_KG_PER_L, description="CO2 per litre burnt (diesel's).")
    cost: GeneratorCost | None = Field(None, description="Prices per kW. Without them it counts as free.")

    @abstractmethod
    def fuel_curve(self) -> FuelCurve:
        """How much fuel it burns at each output."""

    def fuel_line(self) -> FuelLine | None:
        """Lets a search prove its best design. It counts only in the very class that a project selects."""
        return None

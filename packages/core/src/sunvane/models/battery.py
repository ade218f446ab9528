"""What a battery model gives the kernel."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from sunvane.errors import InputError
from sunvane.models.component import Component, Cost
from sunvane.parameters import Fraction, NonNegative, Positive


class BatteryStep(NamedTuple):
    """One time step of a battery, as module-level scalar functions. Powers are at its terminals."""

    parameters: Any
    """A NamedTuple of numbers, handed to both functions."""
    limits: Callable[[Any, Any], tuple[float, float]]
    """`(parameters, state)` to `(max_charge_kw, max_discharge_kw)`, neither negative."""
    advance: Callable[[Any, Any, float, float], Any]
    """`(parameters, state, charge_kw, discharge_kw)` to the next state."""


class IdealStore(NamedTuple):
    """What a battery model promises, for proofs."""

    battery: "Battery"
    """A plain store, with only constant efficiencies and a power limit, that can do all that this one can."""
    charge_efficiency: float
    discharge_efficiency: float
    empties_first: bool
    """Whether nothing but `rated_kw` and the energy above `min_soc` limits this one's discharge."""
    is_exact: bool
    """Whether the two are the same."""


class BatteryCost(Cost):
    """Prices of a battery, whose power may be bought apart from its energy."""

    capital_per_kw: NonNegative = Field(0.0, description="Per kW of its power rating, on top of `capital`.")


class Battery(Component):
    """A battery bank. Its state is a NamedTuple of numbers with a field `stored_kwh`."""

    kind: ClassVar[str] = "battery"

    product: str | None = Field(None, description="A name from the catalogue, whose keys become the defaults.")
    cost: BatteryCost | None = Field(None, description="Prices per unit of size. Without them it counts as free.")
    min_soc: Fraction = Field(0.2, description="The lowest state of charge allowed.")
    initial_soc: Fraction | None = Field(
        None, description="State of charge at the start. Default: the year starts as it ends."
    )
    cycle_life: Positive | None = Field(
        None, description="Full cycles of rated energy until it is replaced. Default: no limit."
    )

    @property
    def rated_kwh(self) -> float:
        """The energy stored when full."""
        return self.size

    @property
    def rated_kw(self) -> float:
        """The power rating, which `cost.capital_per_kw` is paid on."""
        return self.rated_kwh

    @abstractmethod
    def step(self, step_hours: float) -> BatteryStep:
        """The physics of one step of this length."""

    @abstractmethod
    def state_at(self, state_of_charge: float) -> Any:
        """The state of the bank at rest."""

    def ideal_store(self) -> IdealStore | None:
        """Lets a search prove its best design. It counts only in the very class that a project selects."""
        return None

    def check(self) -> None:
        if self.initial_soc is not None and np.any(self.initial_soc < self.min_soc):
            raise InputError("it is below min_soc", "Raise initial_soc, or lower min_soc.", key="initial_soc")

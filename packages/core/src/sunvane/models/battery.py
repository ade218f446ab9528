"""What a battery model gives the kernel."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from sunvane.amounts import Amount, Amounts, ratio
from sunvane.errors import InputError
from sunvane.models.component import Component, Cost, Use
from sunvane.parameters import Fraction, NonNegative, Positive, parameter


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

    capital_per_kw: NonNegative = parameter(
        "Price of power", "{currency}/kW", "Prices", "Per kW of its power rating, on top of `capital`.", 0.0, basic=True
    )


class Battery(Component):
    """A battery bank. Its state is a NamedTuple of numbers with a field `stored_kwh`."""

    kind: ClassVar[str] = "battery"
    longest_life_years: ClassVar[float] = 20

    product: str | None = parameter(
        "Product", "", "Product", "A name from the catalogue, whose keys become the defaults.", None, basic=True
    )
    cost: BatteryCost | None = parameter(
        "Prices", "", "Prices", "Prices per unit of size. Without them it counts as free.", None, basic=True
    )
    min_soc: Fraction = parameter(
        "Lowest charge", "%", "Limits", "The lowest state of charge allowed.", 0.2, basic=True
    )
    initial_soc: Fraction | None = parameter(
        "First charge", "%", "Limits", "State of charge at the start. Default: the year starts as it ends.", None
    )
    cycle_life: Positive | None = parameter(
        "Cycle life", "cycles", "Life", "Full cycles of rated energy until it is replaced. Default: no limit.", None
    )
    calendar_life_years: Positive | None = parameter(
        "Calendar life",
        "years",
        "Life",
        "Years until it is replaced however little it is used. `cost.life_years` overrides it.",
        None,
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

    def calendar_years(self) -> Amount | None:
        stated = super().calendar_years()
        return self.calendar_life_years if stated is None else stated

    def wears_out(self) -> bool:
        return self.cycle_life is not None

    def years_until_worn(self, use: Use) -> Amount:
        return np.inf if self.cycle_life is None else ratio(self.cycle_life, use.cycles, otherwise=np.inf)

    def price_beyond_size(self) -> Amount:
        return self.cost.capital_per_kw * self.rated_kw if self.cost else 0.0

    def installed_totals(self, use: Use) -> Amounts:
        return {"battery_cycles": use.cycles, "battery_kwh": self.rated_kwh}

    def check(self) -> None:
        if self.initial_soc is not None and np.any(self.initial_soc < self.min_soc):
            raise InputError("it is below min_soc", "Raise initial_soc, or lower min_soc.", key="initial_soc")

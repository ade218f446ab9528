"""The tables of a project file that belong to no plugin."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from sunvane.parameters import Fraction, NonNegative, Parameters, Whole

FORMAT = 1
"""The newest version of the project file that this release reads."""

Rate = Annotated[float, Field(ge=-0.5, lt=1)]


class Heading(Parameters):
    """The keys above the first table."""

    format: Whole = Field(FORMAT, ge=1, description="The version of the file format.")
    name: str = Field("", description="A name for reports.")
    currency: str = Field("USD", description="A label for money. Nothing is converted.")


class Economics(Parameters):
    """The project's life and the worth of money over time."""

    years: Whole = Field(25, ge=1, le=100, description="The life of the project.")
    discount_rate: Rate = Field(0.06, description="Nominal, each year.")
    inflation_rate: Rate = Field(0.0, description="Of all prices, each year.")
    unmet_cost_per_kwh: NonNegative = Field(
        0.0, description="The price of bought-in auxiliary energy, or the value of lost load."
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key != "years"


class Simulation(Parameters):
    """How time is stepped."""

    step_minutes: Whole | None = Field(None, ge=1, le=60, description="Default: the finest step of any series.")


class Limit(NamedTuple):
    """One constraint: `total` must stay at or on the right side of `value`."""

    key: str
    side: Literal["min", "max"]
    total: str
    value: float


class Constraints(Parameters):
    """What a design must meet. Without a limit on reliability or a price on unmet energy, all load."""

    max_unmet_fraction: Fraction | None = Field(None, description="Unmet energy over demand.")
    min_autonomy: Fraction | None = Field(None, description="The share of time with no shortfall.")
    max_hours_short: NonNegative | None = Field(None, description="Hours a year with a shortfall.")
    max_longest_shortfall_h: NonNegative | None = Field(None, description="The longest unbroken shortfall.")
    min_renewable_fraction: Fraction | None = Field(None, description="The renewable share of energy served.")
    max_capital: NonNegative | None = Field(None, description="The budget at year 0.")
    max_fuel_l: NonNegative | None = Field(None, description="Fuel a year.")
    max_co2_kg: NonNegative | None = Field(None, description="CO2 a year.")

    @property
    def limits_reliability(self) -> bool:
        limits = (self.max_unmet_fraction, self.min_autonomy, self.max_hours_short, self.max_longest_shortfall_h)
        return any(limit is not None for limit in limits)

    def limits(self) -> list[Limit]:
        """Each key is `min_` or `max_` and the name of one of the totals of `evaluate`."""
        return [
            Limit(key, "min" if key.startswith("min") else "max", key[4:], value)
            for key, value in self
            if value is not None
        ]

"""The tables of a project file that belong to no plugin."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from sunvane.parameters import Efficiency, Fraction, NonNegative, Parameters, Positive, Whole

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

    fuel_escalation_rate: Rate = Field(0.0, description="How much faster than inflation fuel rises.")
    tariff_escalation_rate: Rate = Field(0.0, description="The same for the grid's bills.")
    fixed_cost: NonNegative = Field(0.0, description="Paid once if anything is built: design, shelter, wiring.")
    fixed_om_per_year: NonNegative = Field(0.0, description="Paid each year if anything is built.")
    installation_fraction: float = Field(0.0, ge=0, le=3, description="Added at year 0, as a share of all capital.")
    salvage: bool = Field(True, description="Whether parts have any worth at the end.")
    baseline_generator_kw: Positive | None = Field(
        None, description="The generator that an off-grid design is compared with. Default: the peak load."
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key != "years"


class Reserve(Parameters):
    """Spare capacity to keep at hand in every step. With this table, even empty, the defaults are HOMER's."""

    load_fraction: Fraction = Field(0.1, description="Of the load.")
    pv_fraction: Fraction = Field(0.25, description="Of PV output.")
    wind_fraction: Fraction = Field(0.5, description="Of wind output.")

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return True


class Lifetime(Parameters):
    """With this table, even empty, every year of the project is simulated in turn."""

    pv_degradation_rate: float = Field(0.005, ge=0, le=0.1, description="Output lost in each year since it was new.")
    wind_degradation_rate: float = Field(0.0, ge=0, le=0.1, description="The same for turbines.")
    battery_end_of_life_fraction: Efficiency = Field(0.8, description="The capacity left when it is replaced.")
    load_growth_rate: float = Field(0.0, ge=-0.2, le=0.3, description="Each year.")


class Simulation(Parameters):
    """How time is stepped."""

    step_minutes: Whole | None = Field(None, ge=1, le=60, description="Default: the finest step of any series.")


class Limit(NamedTuple):
    """One constraint: `total` must stay at or on the right side of `value`."""

    key: str
    side: Literal["min", "max"]
    total: str
    value: float

    @property
    def is_of_reliability(self) -> bool:
        return any(word in self.key for word in ("unmet", "autonomy", "short"))


class Constraints(Parameters):
    """What a design must meet. All load must be served, unless a limit here or a price on unmet energy allows less."""

    max_unmet_fraction: Fraction | None = Field(None, description="Unmet energy over demand.")
    max_worst_year_unmet_fraction: Fraction | None = Field(None, description="The same in each year of `[lifetime]`.")
    max_capacity_shortage_fraction: Fraction | None = Field(None, description="Unmet load and reserve, over demand.")
    min_autonomy: Fraction | None = Field(None, description="The share of time with no shortfall.")
    max_hours_short: NonNegative | None = Field(None, description="Hours a year with a shortfall.")
    max_longest_shortfall_h: NonNegative | None = Field(None, description="The longest unbroken shortfall.")
    min_renewable_fraction: Fraction | None = Field(None, description="The renewable share of energy served.")
    max_capital: NonNegative | None = Field(None, description="The budget at year 0.")
    max_area_m2: NonNegative | None = Field(None, description="Roof or land, shared by PV and turbines.")
    max_installed_kw: NonNegative | None = Field(None, description="The rating of PV and wind together.")
    max_fuel_l: NonNegative | None = Field(None, description="Fuel a year.")
    max_co2_kg: NonNegative | None = Field(None, description="CO2 a year.")

    @property
    def limits_reliability(self) -> bool:
        return any(limit.is_of_reliability for limit in self.limits())

    def limits(self) -> list[Limit]:
        """Each key is `min_` or `max_` and the name of one of the totals of `evaluate`."""
        return [
            Limit(key, "min" if key.startswith("min") else "max", key[4:], value)
            for key, value in self
            if value is not None
        ]

"""Sources of renewable power."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from sunvane.accounting.accounts import Stream, Terms
from sunvane.amounts import Amount, Amounts
from sunvane.inputs.context import Context
from sunvane.inputs.series import Series
from sunvane.models.component import Component, Cost, Implied, Service, Use
from sunvane.parameters import Count, Efficiency, NonNegative, parameter


@dataclass(frozen=True)
class UnitOutput:
    """What one unit of a source's size delivers."""

    power_kw: Series
    """On the clock of the data it came from; core moves it to the project's. Negative on standby."""
    rated_kw: float = 1.0
    area_m2: float = 0.0
    """Of roof or land."""


class SourceCost(Cost):
    """Prices of a source, which may earn by what it makes."""

    capital_per_rated_kw: NonNegative = parameter(
        "Price by rating", "{currency}/kW", "Prices", "On top of `capital`, for a source that is sized in units.", 0.0
    )
    om_per_rated_kw_year: NonNegative = parameter(
        "Upkeep by rating", "{currency}/kW a year", "Upkeep", "The same, on top of `om_per_year`.", 0.0
    )
    incentive_per_kwh: NonNegative = parameter(
        "Incentive on output", "{currency}/kWh", "Incentives", "Paid on all output, before curtailment.", 0.0
    )
    incentive_years: Count = parameter(
        "Years of that incentive",
        "years",
        "Incentives",
        "For how many years that is paid.",
        100,
        needs="incentive_per_kwh",
    )


class Source(Component):
    """A PV array, a group of wind turbines, or a new kind of source: `kind` is "pv", "wind" or a name of your own."""

    kind_title: ClassVar[str] = ""
    """What people call a new kind, such as "tidal stream". Default: `kind`."""

    bus: Literal["ac", "dc"] = parameter("Bus", "", "Connection", "The DC bus needs a `[converter]`.", "ac")
    controller_efficiency: Efficiency = parameter(
        "Controller efficiency", "%", "Connection", "Of its charge controller. Output is counted after it.", 1.0
    )
    grid_forming: bool = parameter(
        "Runs alone in an outage",
        "",
        "Connection",
        "Whether its inverter can carry the load in an outage, with no battery or generator.",
        False,
        needs="[grid]",
    )
    area_m2_per_unit: NonNegative | None = parameter(
        "Land", "m²/{size}", "Land", "Roof or land per unit of size. Default: the model's.", None
    )
    cost: SourceCost | None = parameter(
        "Prices", "", "Prices", "Prices per unit of size. Without them it counts as free.", None, basic=True
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key in (cls.size_key, "cost")

    @abstractmethod
    def output(self, context: Context) -> UnitOutput:
        """Output per unit of size. Called once per distinct set of parameters other than size and cost."""

    def land_doubt(self, context: Context) -> str | None:
        """Where land is limited: a warning if this takes less of it than its output needs."""
        return None

    def implied_values(self, context: Context) -> dict[str, Implied]:
        implied, cost = super().implied_values(context), self.cost or SourceCost()
        for name, per_kw in (("capital", cost.capital_per_rated_kw), ("om_per_year", cost.om_per_rated_kw_year)):
            if per_kw and not getattr(cost, name):
                implied[f"cost.{name}"] = Implied(per_kw * self.output(context).rated_kw, "by its rating")
        return implied

    def by_rating(self, use: Use) -> tuple[Amount, Amount]:
        cost = self.cost
        return (cost.capital_per_rated_kw * use.rated_kw, cost.om_per_rated_kw_year * use.rated_kw) if cost else (0, 0)

    def running_costs(self, service: Service, upkeep: Amount, terms: Terms) -> dict[str, Stream]:
        costs, cost = {"om": Stream(upkeep)}, self.cost
        if cost and np.any(cost.incentive_per_kwh):
            income = service.yearly(lambda use: -cost.incentive_per_kwh * use.made_kwh)
            costs["incentive"] = Stream(income, last_year=cost.incentive_years)
        return costs

    def yearly_totals(self, use: Use) -> Amounts:
        return {f"{self.kind}_kwh": use.made_kwh, "source_kwh": use.made_kwh}

    def installed_totals(self, use: Use) -> Amounts:
        return {f"{self.kind}_kw": use.rated_kw, "installed_kw": use.rated_kw, "area_m2": use.area_m2}

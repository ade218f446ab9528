"""Sources of renewable power."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from sunvane.inputs.context import Context
from sunvane.inputs.series import Series
from sunvane.models.component import Component, Cost
from sunvane.parameters import Count, Efficiency, NonNegative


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

    incentive_per_kwh: NonNegative = Field(0.0, description="Paid on all output, before curtailment.")
    incentive_years: Count = Field(100, description="For how many years that is paid.")


class Source(Component):
    """A PV array or a group of wind turbines: `kind` is "pv" or "wind"."""

    bus: Literal["ac", "dc"] = Field("ac", description="The DC bus needs a `[converter]`.")
    controller_efficiency: Efficiency = Field(1.0, description="Of its charge controller. Output is counted after it.")
    area_m2_per_unit: NonNegative | None = Field(
        None, description="Roof or land per unit of size. Default: the model's."
    )
    cost: SourceCost | None = Field(None, description="Prices per unit of size. Without them it counts as free.")

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key in (cls.size_key, "cost")

    @abstractmethod
    def output(self, context: Context) -> UnitOutput:
        """Output per unit of size. Called once per distinct set of parameters other than size and cost."""

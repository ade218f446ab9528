"""Sources of renewable power."""

from abc import abstractmethod
from dataclasses import dataclass

from sunvane.inputs.context import Context
from sunvane.inputs.series import Series
from sunvane.models.component import Component


@dataclass(frozen=True)
class UnitOutput:
    """What one unit of a source's size delivers."""

    power_kw: Series
    """On the clock of the data it came from; core moves it to the project's. Negative on standby."""
    rated_kw: float = 1.0


class Source(Component):
    """A PV array or a group of wind turbines: `kind` is "pv" or "wind"."""

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key in (cls.size_key, "cost")

    @abstractmethod
    def output(self, context: Context) -> UnitOutput:
        """Output per unit of size. Called once per distinct set of parameters other than size and cost."""

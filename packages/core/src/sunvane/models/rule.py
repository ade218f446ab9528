"""What a dispatch rule sees and decides."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from sunvane.models.component import Model

NEGLIGIBLE_KW = 1e-8
"""Power below this is rounding error: it starts no generator and is no shortfall."""


class Nothing(NamedTuple):
    """The parameters or state of a function that has none."""


class Situation(NamedTuple):
    """One design in one step, before anything is decided."""

    net_load_kw: float
    """Load less renewable output; negative for a surplus."""
    max_charge_kw: float
    max_discharge_kw: float
    stored_kwh: float
    battery_rated_kwh: float
    generator_min_kw: float
    generator_max_kw: float


class RuleStep(NamedTuple):
    """A rule's decision, as a module-level scalar function.

    The rule sets the generator. The kernel has the battery make up the difference as far as it can,
    and counts the rest as unmet or curtailed, so no rule can break the energy balance.
    """

    decide: Callable[[Any, Any, Situation], tuple[float, Any]]
    """`(parameters, state, situation)` to `(generator_kw, next state)`."""
    parameters: Any = Nothing()
    state: Any = Nothing()
    """What the rule remembers, as it is at the start: a NamedTuple of numbers."""


class DispatchRule(Model):
    """A way to run the system, chosen by `rule` in `[dispatch]`."""

    kind: ClassVar[str] = "dispatch"

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return True

    @abstractmethod
    def step(self, step_hours: float) -> RuleStep:
        """The decision for one step of this length."""

"""What a dispatch rule sees and decides."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from sunvane.amounts import Floats
from sunvane.inputs.context import Context
from sunvane.models.component import Model
from sunvane.models.grid import Billing, Calendar

NEGLIGIBLE_KW = 1e-8
"""Power below this is rounding error: it starts no generator and is no shortfall."""


class Nothing(NamedTuple):
    """The parameters or state of a function that has none."""


class Situation(NamedTuple):
    """One design in one step, before anything is decided. Every power is as the AC bus sees it."""

    net_load_kw: float
    """Load less renewable output; negative for a surplus."""
    max_charge_kw: float
    max_discharge_kw: float
    stored_kwh: float
    battery_rated_kwh: float
    generator_min_kw: float
    generator_max_kw: float
    reserve_kw: float
    """The spare capacity wanted beyond the net load."""
    import_limit_kw: float
    export_limit_kw: float
    """Both zero without a grid, and in an outage."""
    signal: float
    """The rule's own number for this step."""


class Decision(NamedTuple):
    generator_kw: float
    """Zero, or between its least and its most."""
    battery_kw: float
    """The discharge wished for, negative to charge. The grid makes up the rest; off the grid it has no effect."""


class RuleStep(NamedTuple):
    """A rule's decision, as a module-level scalar function.

    What the generator and the grid leave falls to the battery, and what that cannot do is unmet or
    curtailed, so no rule can break the energy balance.
    """

    decide: Callable[[Any, Any, Situation], tuple[Decision, Any]]
    """`(parameters, state, situation)` to `(decision, next state)`."""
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

    def follows_load(self) -> bool:
        """Whether the generator runs only for what the battery cannot give, and as low as it may. For proofs."""
        return False

    def signal(self, calendar: Calendar, billing: Billing | None, context: Context) -> Floats | float:
        """A number for each step, the same for all designs. It must not depend on a field that takes arrays."""
        return 0.0

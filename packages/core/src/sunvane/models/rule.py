"""What a dispatch rule sees and decides."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple

from sunvane.amounts import Floats
from sunvane.inputs.calendar import Calendar
from sunvane.inputs.context import Context
from sunvane.models.component import Model
from sunvane.models.grid import Billing
from sunvane.parameters import Fraction, parameter

NEGLIGIBLE_KW = 1e-8
"""Power below this is rounding error: it starts no generator and is no shortfall."""

ForecastError = Annotated[
    float | None,
    parameter(
        "Error of a weather forecast",
        "%",
        "Controller",
        "Tells `forecast` each day's output a day ahead, with this share of a usual day's as its error. Default: none.",
        ge=0,
        le=1,
        needs="[grid]",
    ),
]
"""The key `weather_forecast_error`, for any rule that takes it."""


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
    """What a dispatch rule wants in one step. The kernel keeps it within what is possible."""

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


@dataclass(frozen=True)
class RuleSetting:
    """What `auto` tells a rule of the project, so that it can say whether it applies."""

    on_grid: bool
    may_lack_grid: bool
    """Off the grid, or with outages or an import limit."""
    has_battery: bool
    has_generator: bool
    prices_vary: bool
    has_negative_prices: bool
    has_demand_charges: bool
    plans_exactly: bool
    """Whether a planner's stand-in is the system itself, so that no other rule can beat its plan."""
    peak_kw: float
    backup_soc: float
    grid_charging: bool
    battery_export: bool
    """These three are the user's. A rule that cannot keep to them does not apply."""
    has_deferrable: bool = False
    wear_steps: tuple[float, ...] = ()
    """Where wear is paid in whole batteries: the likely numbers of cycles a year above which one more is bought."""


class DispatchRule(Model):
    """A way to run the system, chosen by `rule` in `[dispatch]`."""

    kind: ClassVar[str] = "dispatch"

    foresight: bool = parameter(
        "May know the future",
        "",
        "Controller",
        "If false, `auto` leaves out the rules that know the future, which no real controller does.",
        True,
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return True

    @classmethod
    def knows_the_future(cls) -> bool:
        """Whether it reads later steps' load or output."""
        return False

    @classmethod
    def candidates(cls, setting: RuleSetting) -> list[dict[str, Any]]:
        """Opts in to `auto`: the keys of each variant that it should try. A subclass does not inherit this."""
        return []

    @abstractmethod
    def step(self, step_hours: float) -> RuleStep:
        """The decision for one step of this length."""

    def follows_load(self) -> bool:
        """Whether the generator runs only for what the battery cannot give, and as low as it may. For proofs."""
        return False

    def signal(self, calendar: Calendar, billing: Billing | None, context: Context) -> Floats | float:
        """A number for each step, the same for all designs. It must not depend on a field that takes arrays."""
        return 0.0


class Permitted(DispatchRule):
    """A rule that is told what the battery may do on the grid."""

    backup_soc: Fraction = parameter(
        "Charge kept for outages", "%", "Battery", "Kept for outages.", 0.0, basic=True, needs="[grid]"
    )
    grid_charging: bool = parameter(
        "Charge from the grid",
        "",
        "Battery",
        "If false, a step's charge never exceeds its sources' output.",
        True,
        basic=True,
        needs="[grid]",
    )
    battery_export: bool = parameter(
        "Export from the battery",
        "",
        "Battery",
        "If false, a step's export never exceeds its sources' output.",
        False,
        basic=True,
        needs="[grid]",
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return False


class RuleChooser(Permitted):
    """Marks the rule for which core tries the `candidates` of all others. Its own step is never run."""

    weather_forecast_error: ForecastError = None

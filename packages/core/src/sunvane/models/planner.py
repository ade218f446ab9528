"""What a planner is given and what it proposes. The kernel replays its plan, and every figure comes from that."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from sunvane.amounts import Floats, Integers
from sunvane.errors import InputError
from sunvane.inputs.calendar import Calendar
from sunvane.inputs.context import Context
from sunvane.models.convex_bill import DemandCharge, EnergyCharge
from sunvane.models.flexible import LinearLoad
from sunvane.models.grid import Billing
from sunvane.models.rule import DispatchRule, Permitted


@dataclass(frozen=True, eq=False)
class Outlook:
    """The simulated time as a convex problem, the same for all designs. It knows of no outage.

    A planner without foresight gets the tariff as it can be known beforehand, and must not read later load or output.
    """

    step_hours: float
    years: float
    load_kw: Floats
    outputs_kw: Floats
    """A row per source, per unit of its size."""
    import_price: Floats
    export_price: Floats
    """Never above the import price; negative where nothing can be exported."""
    meter: Integers
    """Of each step."""
    month: Integers
    """Of each step: a number that rises by one whenever the month changes."""
    demand: list[DemandCharge]
    energy: list[EnergyCharge]
    nets: bool


class Equipment(NamedTuple):
    """One design as a plain store and a generator. Its costs are in the money of a year's bill."""

    sizes: tuple[float, ...]
    """Of the sources."""
    battery_kwh: float = 0.0
    battery_kw: float = 0.0
    generator_kw: float = 0.0
    min_soc: float = 0.0
    initial_soc: float | None = None
    """Where the plan starts and ends. If None, it chooses."""
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    wear: tuple[tuple[float, float], ...] = ()
    """A year's wear is the highest of these: a cost per kWh of throughput, and one per kWh of rating."""
    generator_min_kw: float = 0.0
    generator_cost_per_kwh: float = 0.0
    generator_cost_per_kw_hour: float = 0.0
    """While it runs, per kW of its rating."""
    import_limit_kw: float = float("inf")
    export_limit_kw: float = float("inf")
    wear_curve: tuple[tuple[float, float], ...] = ()
    """Where wear comes in steps, `wear` lies below it. These are then the two ends of each stretch between steps:
    a year's cycles, and their cost per kWh of rating."""


class Plan(NamedTuple):
    """A number for each step."""

    stored_kwh: Floats
    """At its start."""
    battery_kw: Floats
    """Discharge, or negative to charge."""
    generator_kw: Floats
    most_import_kw: Floats
    """What the replay must not exceed to get back to the planned charge."""
    spill_kw: Floats
    """Output that is curtailed in order to import at a negative price."""


class PlannedStore(NamedTuple):
    """One store, as a planner of several devices sees it."""

    own: Equipment
    """Its battery's fields are this store's, and `battery_kw` is the most that it gives."""
    charge_kw: float
    is_long_term: bool = False
    load_kw: Floats | None = None
    """What is drawn from it whatever the plan, as the charge that would make up for it."""


class Devices(NamedTuple):
    """Of one design, where it has more than one plain store to plan."""

    load_kw: Floats
    """In place of the outlook's: without the loads below, and the stores' own."""
    stores: tuple[PlannedStore, ...]
    loads: tuple[LinearLoad, ...]
    """Both in their order of use."""


class DevicePlan(NamedTuple):
    """As `Plan`. Its lists have an item for each store, or each load."""

    stored_kwh: list[Floats]
    stores_kw: list[Floats]
    loads_kw: list[Floats]
    generator_kw: Floats
    most_import_kw: Floats
    spill_kw: Floats


class Sizing(NamedTuple):
    """Its sizes are those of the sources, then the battery's kWh and kW, then the generator's kW."""

    costs_per_year: Floats
    rows: Floats
    """Linear functions of the sizes, which a box limits."""
    may_end_lower: bool = False
    """Whether a year that starts at `initial_soc` may end anywhere."""


class Box(NamedTuple):
    """The sizes that a sizer is asked about: each from `low` to `high`."""

    low: Floats
    high: Floats
    start: Floats
    """Sizes that are worth a first try."""
    least: Floats
    most: Floats
    """Of each of the sizing's rows."""
    is_a_test: bool = False
    """Whether all that is asked is if it lies above the cutoff. A sizer may then stop at any sizes below that."""


class Sizer(Protocol):
    """What a planner gives a search, so that it can choose sizes together with their dispatch."""

    def least(self, box: Box, cutoff: float, gap: float) -> tuple[float, Floats]:
        """A yearly cost that no sizes in the box are below, and the best sizes found.

        It may stop once that bound is within `gap` of their cost, or above `cutoff`.
        """

    @property
    def work(self) -> float:
        """So far, in plain simulations of the outlook."""


class Planner(Permitted):
    """A dispatch rule that plans each design's year on the grid. In an outage its `step` decides."""

    @abstractmethod
    def plan(self, outlook: Outlook, equipment: Equipment) -> Plan:
        """It is called from several threads at once."""

    def plan_devices(self, outlook: Outlook, equipment: Equipment, devices: Devices) -> DevicePlan | None:
        """Each store and each load that waits by itself. Without it `plan` gets the batteries as one, and all other
        devices run by themselves."""
        return None

    def work_per_device(self, outlook: Outlook) -> float:
        """What each device after the first adds to `work_per_plan`."""
        return 100.0

    def work_per_plan(self, outlook: Outlook) -> float:
        """About how many plain simulations one plan takes the time of."""
        return 100.0

    def sizer(self, outlook: Outlook, equipment: Equipment, sizing: Sizing) -> Sizer | None:
        """Lets a search find the sizes along with the dispatch. The sizes in `equipment` do not count."""
        return None

    def sizer_with_loads(
        self, outlook: Outlook, equipment: Equipment, devices: Devices, sizing: Sizing
    ) -> Sizer | None:
        """The same beside loads that wait. `devices` has no store: the battery is that of `equipment`."""
        return None

    def without_foresight(self) -> DispatchRule | None:
        """If it knows the future: a rule that does not, whose saving is shown beside its own."""
        return None

    def with_foresight(self) -> "Planner | None":
        """If it does not: a planner that does, and that it never beats. That bounds a search for this one."""
        return None

    @classmethod
    def knows_the_future(cls) -> bool:
        return cls.without_foresight is not Planner.without_foresight

    def check(self) -> None:
        if self.knows_the_future() and not self.foresight:
            cure = 'Set rule = "auto", or take out foresight.'
            raise InputError(f"it is false, but '{self.name}' knows the future", cure, key="foresight")

    def signal(self, calendar: Calendar, billing: Billing | None, context: Context) -> float:
        if billing is None:
            raise InputError(f"'{self.name}' needs a grid", 'Add a [grid] table, or set rule = "auto".', key="rule")
        return 0.0

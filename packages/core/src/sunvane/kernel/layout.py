"""What a kernel is made of, and where each design's numbers lie in its table."""

from collections.abc import Callable
from itertools import accumulate
from typing import Any, NamedTuple


class Ratings(NamedTuple):
    battery_kwh: float
    generator_min_kw: float
    generator_max_kw: float


class Totals(NamedTuple):
    """Sums over the steps run: of kW, of litres an hour, or of steps."""

    unmet: float = 0.0
    curtailed: float = 0.0
    generated: float = 0.0
    fuel: float = 0.0
    running: float = 0.0
    charged: float = 0.0
    discharged: float = 0.0
    short: float = 0.0
    short_in_a_row: float = 0.0
    longest_short: float = 0.0
    standby_unserved: float = 0.0


class Flows(NamedTuple):
    """One step of the trace."""

    generator_kw: float
    fuel_l_per_hour: float
    charge_kw: float
    discharge_kw: float
    curtailed_kw: float
    unmet_kw: float
    standby_unserved_kw: float
    stored_kwh: float
    """At the end of the step."""


class Rows(NamedTuple):
    """Everything the kernel holds for a design, in the order of the table's rows.

    Each field is a tuple, whose numbers may be arrays with a value per design.
    """

    sizes: Any
    ratings: Any
    battery: Any
    fuel: Any
    rule: Any
    battery_state: Any
    rule_state: Any
    totals: Any = Totals()

    def zeroed(self) -> "Rows":
        """The same types with no values: all that compilation depends on."""
        return Rows(*(getattr(part, "_make", tuple)([0.0] * len(part)) for part in self))

    def first_rows(self) -> "Rows":
        """The row where each part starts."""
        return Rows(*accumulate((len(part) for part in self[:-1]), initial=0))

    def height(self) -> int:
        return sum(len(part) for part in self)


class Recipe(NamedTuple):
    """The functions and features of one kernel. Features that are off are not compiled in."""

    limits: Callable[..., Any]
    advance: Callable[..., Any]
    litres_per_hour: Callable[..., Any]
    decide: Callable[..., Any]
    shape: Rows
    standby: bool
    """Whether any source draws power at times."""
    trace: bool = False

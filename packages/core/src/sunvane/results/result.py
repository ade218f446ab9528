"""Everything about one design."""

from typing import Any

import polars as pl
from pydantic import Field

from sunvane.inputs.clock import Clock, show_time
from sunvane.numerals import number
from sunvane.project.constraints import miss_in_words
from sunvane.results.outcome import Frame, Outcome, Record
from sunvane.results.summary import Rows, design_rows


class GeneratorUse(Record):
    """In a year."""

    hours: float
    starts: float
    fuel_l: float


class DeviceUse(Record):
    """Of a store or a flexible load, in a year."""

    is_store: bool
    is_long_term: bool = False
    taken_kwh: float
    given_kwh: float
    idle_kwh: float
    """What a store draws beside its charge."""
    rated_kwh: float | None
    cycles: float | None
    totals: dict[str, float]
    """Those that its model declares. `label` has their titles, after the part's key and a dot."""
    trace_columns: list[str]
    """The same. In the trace, an underscore joins them to the key."""
    unit_cost: float | None = None
    """Of what a store delivers to a load of its own, per the unit of its label."""


class Energy(Record):
    """All per year."""

    load_kwh: float
    deferrable_kwh: float = 0.0
    """Its part of the load."""
    shed_kwh: float = 0.0
    """Not critical, and switched off in outages. It is no part of the load."""
    served_kwh: float
    unmet_kwh: float
    curtailed_kwh: float
    """Surplus that nothing could take, with what a generator at minimum load dumps."""
    standby_unserved_kwh: float
    """Turbines' and stores' own draw at times when nothing could supply it."""
    idle_draw_kwh: float = 0.0
    """What stores draw beside their charge."""
    converter_loss_kwh: float
    imported_kwh: float
    exported_kwh: float
    production_kwh: dict[str, float]
    rated_kw: dict[str, float]
    capacity_factor: dict[str, float | None]
    area_m2: float
    renewable_fraction: float
    self_sufficiency: float | None = None
    """The share of the load served that came from neither the grid nor a generator."""
    self_consumption: float | None = None
    """The share of renewable output that was neither exported nor curtailed."""
    generator_hours: float
    """With any running."""
    generator_starts: float
    generators: dict[str, GeneratorUse] = Field(default_factory=dict)
    fuel_l: float
    co2_kg: float
    devices: dict[str, DeviceUse] = Field(default_factory=dict)
    """The stores in their order of use, then the flexible loads. The figures below are of all stores together."""
    battery_charged_kwh: float
    battery_discharged_kwh: float
    battery_cycles: float
    battery_start_kwh: float
    battery_end_kwh: float


class Reliability(Record):
    unmet_fraction: float
    worst_year_unmet_fraction: float
    capacity_shortage_fraction: float
    capacity_shortage_kwh: float
    autonomy: float
    """The share of the time with no shortfall."""
    hours_short: float
    longest_shortfall_h: float
    peak_shortfall_kw: float
    days_of_autonomy: float | None = None
    """The battery's usable energy over the mean day's load. None without a load."""
    outage_survival: float | None = None
    """The share of the year's hours from which the critical load would last `outage_h` without the grid."""
    outage_h: float | None = None


class Money(Record):
    """In today's money."""

    npc: float
    lcoe: float | None
    """Per kWh served or exported."""
    cost_per_kwh_served: float | None = None
    bill_per_year: float
    """At today's tariff."""
    capital: float
    """Paid at year 0, less grants."""
    operating_per_year: float
    """In the first year."""
    later_capital: float = 0.0
    """Paid for what is bought later, less grants and undiscounted."""
    years: int
    real_discount_rate: float
    life_years: dict[str, float | None]
    """Of each component as it is used here; None for one that never wears."""
    costs: Frame
    cash_flow: Frame


class Baseline(Record):
    """The design against the project's own baseline, the grid alone, or the cheapest generator alone."""

    system: str
    design: dict[str, Any] = Field(default_factory=dict)
    """The parts that the baseline has."""
    npc: float
    bill_per_year: float
    unmet_kwh: float
    self_sufficiency: float | None = None
    savings: float
    """The baseline's NPC less the design's."""
    savings_with_forecast: float | None = None
    """Under a rule that knows the future: what the same hardware saves under one that does not."""
    savings_per_year: float
    """In running costs, in the first year."""
    simple_payback_years: float | None
    discounted_payback_years: float | None
    irr: float | None
    """Real: add inflation to compare it with a bank's rate."""
    cash_flow: Frame


class Miss(Record):
    """A constraint that a design fails."""

    constraint: str
    limit: float
    value: float

    def __str__(self) -> str:
        return miss_in_words(self.constraint, self.value, self.limit)


class WithoutForesight(Record):
    """The same hardware under a controller that could be built."""

    rule: str
    npc: float
    bill_per_year: float
    unmet_kwh: float
    hours_short: float
    dropped_cost: float
    """The present cost of buying, at the dearest price, the load that only this controller leaves unmet.

    It is taken off every saving that is told of it. It is zero where unmet load has a price of its own.
    """
    npv: float | None
    """The owner's, with `[finance]`."""
    violations: list[Miss]


class Host(Record):
    """Under a power purchase agreement: what the host pays for energy, in today's money."""

    before_per_year: float
    after_per_year: float
    """In the first year. After, that is its bill and what it buys from the owner."""
    savings: float
    """The present value of the difference, over all years."""


class Financing(Record):
    """The owner's view, after loan and tax, in money of the day."""

    npv: float
    irr: float | None
    """Nominal, on the owner's own money."""
    payback_years: float | None
    min_dscr: float | None
    """Savings or sales less upkeep, over the loan's payment, in the worst year."""
    required_price_per_kwh: float | None
    """In today's money: the sale price at which the NPV is zero."""
    sale_price_per_kwh: float | None = None
    """The project's, if the owner sells the energy."""
    own_money: float | None = None
    """What year 0 takes of the owner's, beyond what the baseline would."""
    measured_against: str | None = None
    """The baseline whose costs, not paid, are the income. None where the income is from sales."""
    is_notional: bool = False
    """Whether that baseline is generators which nobody is known to own, so that the income may be no cash."""
    host: Host | None = None
    cash_flow: Frame


class Period(Record):
    """The simulated time."""

    start: str
    utc_offset_h: float | None
    step_minutes: int
    steps: int
    years: int

    @classmethod
    def of(cls, clock: Clock) -> "Period":
        return cls(
            start=show_time(clock.starts[0]),
            utc_offset_h=clock.utc_offset_h,
            step_minutes=clock.step_minutes,
            steps=len(clock),
            years=clock.years,
        )


class Result(Outcome):
    """One design: what it is, how it runs and what it costs."""

    design: dict[str, Any]
    architecture: str
    energy: Energy
    reliability: Reliability
    economics: Money
    baseline: Baseline | None
    finance: Financing | None = None
    without_foresight: WithoutForesight | None = None
    """Only under a rule that knows the future."""
    violations: list[Miss]
    purchases: Frame = Field(default_factory=pl.DataFrame)
    """For each `part`: its `action`, which is keep, retire, buy now, buy later, or for a load that the baseline
    buys too, in both; the `year`; the `size` that it is about,
    in the unit of `size_key`; the `count` of like generators; and the `price` before grants."""
    site: dict[str, Any]
    """As the project or its weather states it."""
    period: Period
    monthly: Frame
    yearly: Frame
    """A row for each year of a lifetime run, or of a project in stages."""
    bills: Frame = Field(default_factory=pl.DataFrame)
    """On the grid: a row for each month and kind of `charge`, with the `bill` and the `baseline_bill`."""
    trace: Frame = Field(default_factory=pl.DataFrame, exclude=True, repr=False)
    """A row per step. It is saved as a table, and is not part of the JSON."""

    def _summary(self) -> Rows:
        economics, currency = self.economics, self.currency
        rows = [("Net present cost", f"{number(economics.npc)} {currency}")] * bool(economics.npc)
        rows += [("Unmet load", f"{number(100 * self.reliability.unmet_fraction)}%")] * bool(self.energy.load_kwh)
        rows += design_rows(self, self.design)
        if economics.npc and economics.cost_per_kwh_served is not None:
            rows.append(("Cost of energy", f"{number(economics.cost_per_kwh_served)} {currency}/kWh"))
        if self.baseline:
            rows.append((f"Saving against {self.baseline.system}", f"{number(self.baseline.savings)} {currency}"))
        return [("Breaks a limit", str(miss)) for miss in self.violations] + rows

    def tables(self) -> dict[str, pl.DataFrame]:
        savings = {"savings": self.baseline.cash_flow} if self.baseline else {}
        savings |= {"finance": self.finance.cash_flow} if self.finance else {}
        return {"costs": self.economics.costs, "cash_flow": self.economics.cash_flow, **savings, **super().tables()}

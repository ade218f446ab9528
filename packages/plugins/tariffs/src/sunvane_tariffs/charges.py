"""A tariff's charges in one form, whatever they were written in."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np

from sunvane.sdk import Billing, Floats, Integers, Meters
from sunvane_tariffs.shares import Shares

Export = Literal["none", "net-metering", "net-billing"]


class Tier(NamedTuple):
    price: float
    up_to: float = np.inf
    sell_price: float = 0.0
    per_day: bool = False
    per_kw: bool = False
    """Whether `up_to` counts per day of the month, and per kW of its peak."""


class PeakCharge(NamedTuple):
    """A charge on the highest import within a period."""

    kind: str
    month: int | None
    """None for the year."""
    tiers: list[Tier]
    counted: Any
    """For each meter, whether its peak counts."""
    is_foreseen: bool


def tiered(tiers: list[Tier], amount: Any, days: float = 1.0, peak_kw: Any = 1.0, *, selling: bool = False) -> Any:
    """The charge for an amount. The last tier has no end."""
    total, below = 0.0, 0.0
    for number, tier in enumerate(tiers, 1):
        is_last = number == len(tiers) or np.isinf(tier.up_to)
        top = np.inf if is_last else tier.up_to * (days if tier.per_day else 1) * (peak_kw if tier.per_kw else 1)
        within = np.maximum(np.minimum(amount, top), below)
        total, below = total + (within - below) * (tier.sell_price if selling else tier.price), within
    return total


def looking_back(share: Any, months: int = 11) -> Floats:
    """A ratchet: the weight of each month's peak (a column) in each month's billed demand. The year wraps round."""
    age = np.subtract.outer(np.arange(12), np.arange(12)) % 12
    return np.where(age == 0, 1.0, (age <= months) * np.asarray(share, dtype=float))


@dataclass(frozen=True, kw_only=True)
class Charges:
    """All but the price of energy."""

    export: Export = "none"
    monthly_demand: list[list[Tier]] = field(default_factory=lambda: [[]] * 12)
    ratchet: Floats = field(default_factory=lambda: np.eye(12))
    period_demand: list[list[Tier]] = field(default_factory=lambda: [[]])
    coincident: list[list[Tier]] = field(default_factory=lambda: [[]])
    is_coincident_yearly: bool = False
    """Whether each is charged on the year's highest import in its period, and not on each month's."""
    unforeseen: frozenset[int] = frozenset()
    """The coincident periods whose time is known only afterwards."""
    window_minutes: float | None = None
    fixed_per_month: float = 0.0
    minimum_per_month: float = 0.0
    minimum_per_year: float = 0.0
    year_end_price_per_kwh: float = 0.0
    year_end_price_by_period: tuple[float, ...] = ()
    """In its place, where energy periods have export prices of their own."""
    true_up_month: int = 12
    net_metering_limit_kw: float = np.inf
    tax_fraction: float = 0.0

    @property
    def billing_year(self) -> list[int]:
        """The months, counted from 0, up to the true-up."""
        return [(self.true_up_month + number) % 12 for number in range(12)]

    def year_end_price_in(self, period: int) -> float:
        return self.year_end_price_by_period[period] if self.year_end_price_by_period else self.year_end_price_per_kwh

    def on_peaks(self, meters: Meters, shares: Shares) -> Iterator[PeakCharge]:
        for kind, touches, prices in (
            ("demand", shares.demand[meters.period], self.period_demand),
            ("coincident", shares.coincident[meters.period], self.coincident),
        ):
            months: Any = [None] if kind == "coincident" and self.is_coincident_yearly else range(12)
            for period, month in product((period for period, tiers in enumerate(prices) if tiers), months):
                if (here := touches[:, period] & ((meters.month == month) | (month is None))).any():
                    is_foreseen = kind == "demand" or period not in self.unforeseen
                    yield PeakCharge(kind, month, prices[period], here, is_foreseen)


@dataclass(frozen=True, kw_only=True)
class RateTable(Billing):
    """A step's period is a row of `shares`, which gives its energy, demand and coincident periods."""

    charges: Charges
    shares: Shares
    energy: list[list[Tier]]
    """By energy period. Empty where each step has its own price."""
    monthly_adder_per_kwh: list[float] = field(default_factory=lambda: [0.0] * 12)
    same_hours: Integers | None = None
    """For each month, its energy periods through a weekday and a weekend, which credits follow into the next."""

"""A tariff's charges in one form, whatever they were written in."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np

from sunvane.sdk import Floats, Meters

Export = Literal["none", "net-metering", "net-billing"]


class Tier(NamedTuple):
    price: float
    up_to: float = np.inf
    sell_price: float = 0.0
    per_day: bool = False
    per_kw: bool = False
    """Whether `up_to` counts per day of the month, and per kW of its peak."""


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
    true_up_month: int = 12
    net_metering_limit_kw: float = np.inf
    tax_fraction: float = 0.0

    @property
    def billing_year(self) -> list[int]:
        """The months, counted from 0, up to the true-up."""
        return [(self.true_up_month + number) % 12 for number in range(12)]

    def period_of(self, energy: Any, demand: Any, coincident: Any) -> Any:
        """One number for a step's three periods."""
        return (energy * len(self.period_demand) + demand) * len(self.coincident) + coincident

    def periods_in(self, period: Any) -> tuple[Any, Any, Any]:
        rest, coincident = np.divmod(period, len(self.coincident))
        energy, demand = np.divmod(rest, len(self.period_demand))
        return energy, demand, coincident

    def on_peaks(self, meters: Meters) -> Iterator[tuple[str, int | None, list[Tier], Any]]:
        """Each charge on a period's peak: its kind, its month (None for the year), its tiers and its meters."""
        _, demand, coincident = self.periods_in(meters.period)
        for kind, periods, prices in (
            ("demand", demand, self.period_demand),
            ("coincident", coincident, self.coincident),
        ):
            months: Any = [None] if kind == "coincident" and self.is_coincident_yearly else range(12)
            for period, month in product((period for period in np.unique(periods) if prices[period]), months):
                if (here := (periods == period) & ((meters.month == month) | (month is None))).any():
                    yield kind, month, prices[period], here

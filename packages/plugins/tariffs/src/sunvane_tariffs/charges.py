"""A tariff's charges in one form, whatever they were written in."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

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


@dataclass(frozen=True, kw_only=True)
class Charges:
    """All but the price of energy."""

    export: Export = "none"
    monthly_demand: list[list[Tier]] = field(default_factory=lambda: [[]] * 12)
    period_demand: list[list[Tier]] = field(default_factory=lambda: [[]])
    fixed_per_month: float = 0.0
    minimum_per_month: float = 0.0
    minimum_per_year: float = 0.0
    year_end_price_per_kwh: float = 0.0

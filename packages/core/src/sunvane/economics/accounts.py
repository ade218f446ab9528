"""The costs of one component, and their present values, as HOMER and Microgrids.py define them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sunvane.economics.discounting import discount_factor, series_factor

KINDS = ("capital", "replacement", "om", "fuel", "grid", "unmet", "incentive", "salvage")


@dataclass(frozen=True)
class Stream:
    """An amount at each year's end. Amounts that differ by year are a list, with an entry for each."""

    amount: Any
    escalation: Any = 0.0
    """Its yearly rise above inflation, from the second year on."""
    last_year: Any = np.inf

    def by_year(self, years: int) -> list[Any]:
        amounts = self.amount if isinstance(self.amount, list) else [self.amount] * years
        return [amount * (1 + self.escalation) ** year * (year < self.last_year) for year, amount in enumerate(amounts)]

    def present_value(self, rate: Any, years: int) -> Any:
        if isinstance(self.amount, list):
            return sum(amount * discount_factor(rate, year) for year, amount in enumerate(self.by_year(years), 1))
        net_rate = (rate - self.escalation) / (1 + self.escalation)
        return self.amount / (1 + self.escalation) * series_factor(net_rate, 1.0, np.minimum(years, self.last_year))

    @property
    def first(self) -> Any:
        return self.amount[0] if isinstance(self.amount, list) else self.amount


@dataclass(frozen=True)
class Account:
    """Amounts in today's money, for the component's whole size."""

    capital: Any = 0.0
    replacement: Any = 0.0
    life_years: Any = np.inf
    """Infinite for a part that wears only by use and is never used."""
    yearly: dict[str, Stream] = field(default_factory=dict)
    """Running costs by kind. Income is negative."""
    grant: Any = 0.0
    """An incentive at year 0."""
    scrap: Any = None
    """Its worth at the end, in place of the worth of its remaining life."""

    def replacements(self, years: int) -> Any:
        """How many times the part is replaced. One that wears out as the project ends is not."""
        return np.maximum(np.ceil(years / self.life_years * (1 - 1e-12)) - 1, 0)

    def salvage(self, years: int) -> Any:
        if self.scrap is not None:
            return self.scrap
        return self.replacement * np.maximum(self.replacements(years) + 1 - years / self.life_years, 0)

    def present_values(self, rate: Any, years: int) -> dict[str, Any]:
        """By kind. Incentives and salvage are negative."""
        renewals = series_factor(rate, np.minimum(self.life_years, years), self.replacements(years))
        running = {kind: stream.present_value(rate, years) for kind, stream in self.yearly.items()}
        return {
            "capital": self.capital,
            "replacement": self.replacement * renewals,
            **running,
            "incentive": running.get("incentive", 0.0) - self.grant,
            "salvage": -self.salvage(years) * discount_factor(rate, years),
        }

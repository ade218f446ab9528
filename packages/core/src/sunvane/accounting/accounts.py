"""The costs of one component, as HOMER and Microgrids.py define them."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sunvane.accounting.discounting import discount_factor, series_factor
from sunvane.amounts import Amount, is_true, total

KINDS = ("capital", "replacement", "om", "fuel", "grid", "unmet", "incentive", "salvage")

_AGES = 1e9
"""Years that stand for a life without end."""

Yearly = Amount | list[Amount]
"""The same in every year, or a list with an entry for each."""


class Terms(NamedTuple):
    """What a part needs to know of the project to open its account."""

    years: int
    fuel_escalation_rate: Amount
    salvage: bool


@dataclass(frozen=True)
class Stream:
    """An amount at each year's end."""

    amount: Yearly
    escalation: Amount = 0.0
    """Its yearly rise above inflation, from the second year on."""
    last_year: Amount = np.inf

    def by_year(self, years: int) -> list[Amount]:
        amounts = self.amount if isinstance(self.amount, list) else [self.amount] * years
        return [
            amount * (1 + self.escalation) ** year * is_true(year < self.last_year)
            for year, amount in enumerate(amounts)
        ]

    def present_value(self, rate: Amount, years: int) -> Amount:
        if isinstance(self.amount, list):
            return total(amount * discount_factor(rate, year) for year, amount in enumerate(self.by_year(years), 1))
        net_rate = (rate - self.escalation) / (1 + self.escalation)
        return self.amount / (1 + self.escalation) * series_factor(net_rate, 1.0, np.minimum(years, self.last_year))

    def from_year(self, start: int) -> "Stream":
        """What comes after that year, counted from there. Its `last_year` is already counted so."""
        rise, amounts = (1 + self.escalation) ** start, self.amount
        return replace(
            self, amount=[one * rise for one in amounts[start:]] if isinstance(amounts, list) else amounts * rise
        )

    @property
    def first(self) -> Amount:
        return self.amount[0] if isinstance(self.amount, list) else self.amount


@dataclass(frozen=True)
class Account:
    """Amounts in today's money, for the component's whole size. Its years are counted from `start_year`."""

    capital: Amount = 0.0
    replacement: Amount = 0.0
    life_years: Amount = np.inf
    """Infinite for a part that wears only by use and is never used."""
    yearly: dict[str, Stream] = field(default_factory=dict)
    """Running costs by kind. Income is negative."""
    grant: Amount = 0.0
    """An incentive at year 0."""
    scrap: Amount | None = None
    """Its worth at the end, in place of the worth of its remaining life."""
    most_salvage: tuple[Amount, Amount] = np.inf, np.inf
    """What was paid: for the first part, and for one that replaced it."""
    start_year: int = 0
    """At whose end it is bought."""
    life_used: Amount = 0.0
    """The share of the first part's life that is spent at the start."""
    new_share: Amount = 1.0
    """Of the first part. The rest was there already, and has no salvage, as nothing was paid for it."""

    def replacements(self, years: int) -> Amount:
        """How many times the part is replaced. One that wears out as the project ends is not."""
        return np.maximum(np.ceil((years / self.life_years + self.life_used) * (1 - 1e-12)) - 1, self.life_used >= 1)

    def salvage(self, years: int) -> Amount:
        count = self.replacements(years)
        unused = self.replacement * np.maximum(count + 1 - years / self.life_years - self.life_used, 0)
        worth, (of_first, of_later) = unused if self.scrap is None else self.scrap, self.most_salvage
        return np.where(count == 0, np.minimum(worth * self.new_share, of_first), np.minimum(worth, of_later))

    def renewals_by(self, rate: Amount, years: int, count: Amount) -> Amount:
        """The present value of 1 at each of its first `count` replacements."""
        if not np.any(self.life_used):
            return series_factor(rate, np.minimum(self.life_years, years), count)
        life = np.minimum(self.life_years, _AGES)
        first = discount_factor(rate, np.minimum(life * (1 - self.life_used), years))
        return first * (1 + series_factor(rate, np.minimum(life, years), np.maximum(count - 1, 0))) * is_true(count > 0)

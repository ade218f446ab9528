"""Payments over a project's life. Each has one present value and one row for each year, and the two always agree.

A search reads the present values of many designs at once, and a result the rows of one.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sunvane.accounting.accounts import Account, Stream
from sunvane.accounting.discounting import discount_factor, series_factor
from sunvane.amounts import Amount, Floats, single, total


class Horizon(NamedTuple):
    years: int
    rate: Amount
    """Real."""
    inflation_rate: Amount

    @property
    def each_year(self) -> Floats:
        return np.arange(self.years + 1, dtype=np.float64)


class Flow(NamedTuple):
    """In today's money. A cost is positive."""

    present: Amount
    rows: Callable[[], Floats]
    """Of one design: what is paid at year 0, and at the end of each year."""

    def times(self, factor: Amount) -> "Flow":
        return Flow(self.present * factor, lambda: self.rows() * single(factor))


Flows = dict[str, Flow]
"""By kind."""


def summed(horizon: Horizon, flows: Iterable[Flow]) -> Flow:
    each = list(flows)
    return Flow(total(one.present for one in each), lambda: sum((one.rows() for one in each), 0 * horizon.each_year))


def once(horizon: Horizon, amount: Amount, year: int = 0) -> Flow:
    present = amount * discount_factor(horizon.rate, year) if year else amount
    return Flow(present, lambda: single(amount) * (horizon.each_year == year))


def yearly(horizon: Horizon, stream: Stream) -> Flow:
    present = stream.present_value(horizon.rate, horizon.years)
    return Flow(present, lambda: np.array([0.0, *map(single, stream.by_year(horizon.years))]))


def in_money_of_the_day(horizon: Horizon, amounts: Sequence[Amount]) -> Flow:
    """Sums from year 1 on that do not rise with prices, as a loan's do not. Those after the last year are lost."""
    real = [one / (1 + horizon.inflation_rate) ** year for year, one in enumerate(amounts[: horizon.years], 1)]
    present = total(one / (1 + horizon.rate) ** year for year, one in enumerate(real, 1))
    return Flow(present, lambda: np.array([0.0, *map(single, real), *[0.0] * (horizon.years - len(real))]))


def renewals(horizon: Horizon, account: Account, *, with_interest: bool = True) -> Flow:
    """A part is replaced when it wears out, and its row is that year's end.

    Without the interest until then, the rows are what is paid, and no longer add up to the present value.
    """
    life, count = np.minimum(account.life_years, horizon.years), account.replacements(horizon.years)

    def rows() -> Floats:
        rate, year = single(horizon.rate) * with_interest, horizon.each_year
        so_far = np.minimum(np.floor(year / single(life) * (1 + 1e-12)), single(count))
        present = np.diff(series_factor(rate, single(life), so_far), prepend=0)
        return single(account.replacement) * present / discount_factor(rate, year)

    return Flow(account.replacement * series_factor(horizon.rate, life, count), rows)


def flows_of(horizon: Horizon, account: Account) -> Flows:
    """Its grant, at year 0, is apart from any yearly incentive."""
    return {
        "capital": once(horizon, account.capital),
        "grant": once(horizon, -account.grant),
        "replacement": renewals(horizon, account),
        **{kind: yearly(horizon, stream) for kind, stream in account.yearly.items()},
        "salvage": once(horizon, -account.salvage(horizon.years), horizon.years),
    }


def present_cost(flows: Flows) -> Amount:
    return total(one.present for one in flows.values())

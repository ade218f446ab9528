"""Payments over a project's life. Each has one present value and one row for each year, and the two always agree.

A search reads the present values of many designs at once, and a result the rows of one.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sunvane.accounting.accounts import Account, Stream
from sunvane.accounting.discounting import discount_factor
from sunvane.amounts import Amount, Floats, single, total


class Horizon(NamedTuple):
    years: int
    rate: Amount
    """Real."""
    inflation_rate: Amount

    @property
    def each_year(self) -> Floats:
        return np.arange(self.years + 1, dtype=np.float64)

    def after(self, year: int) -> "Horizon":
        return self._replace(years=self.years - year)


class Flow(NamedTuple):
    """In today's money. A cost is positive."""

    present: Amount
    rows: Callable[[], Floats]
    """Of one design: what is paid at year 0, and at the end of each year."""

    def times(self, factor: Amount) -> "Flow":
        return Flow(self.present * factor, lambda: self.rows() * single(factor))


Flows = dict[str, Flow]
"""By kind."""


def delayed(horizon: Horizon, flows: Flows, years: int) -> Flows:
    """From `horizon.after(years)` to the whole."""

    def later(flow: Flow) -> Flow:
        return Flow(
            flow.present * discount_factor(horizon.rate, years), lambda: np.append(np.zeros(years), flow.rows())
        )

    return {kind: later(one) for kind, one in flows.items()} if years else flows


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
    own = horizon.after(account.start_year)
    count = account.replacements(own.years)

    def rows() -> Floats:
        rate, year = single(horizon.rate) * with_interest, own.each_year
        lives = year / single(account.life_years) + single(account.life_used)
        so_far = np.minimum(np.floor(lives * (1 + 1e-12)), single(count))
        present = np.diff(account.renewals_by(rate, own.years, so_far), prepend=0)
        return single(account.replacement) * present / discount_factor(rate, year)

    flow = Flow(account.replacement * account.renewals_by(horizon.rate, own.years, count), rows)
    return delayed(horizon, {"": flow}, account.start_year)[""]


def flows_of(horizon: Horizon, account: Account) -> Flows:
    """Its grant, when it is bought, is apart from any yearly incentive."""
    start, own = account.start_year, horizon.after(account.start_year)
    return {
        "capital": once(horizon, account.capital, start),
        "grant": once(horizon, -account.grant, start),
        "replacement": renewals(horizon, account),
        **delayed(horizon, {kind: yearly(own, stream) for kind, stream in account.yearly.items()}, start),
        "salvage": once(horizon, -account.salvage(own.years), horizon.years),
    }


def present_cost(flows: Flows) -> Amount:
    return total(one.present for one in flows.values())

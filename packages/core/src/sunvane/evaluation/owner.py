"""What a batch of designs costs its owner, after loan, tax and grants.

All of that is linear in what is paid at year 0 and in the running costs. So the owner has the project's accounts with
those two scaled, and what bounds or plans the one does so for the other.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sunvane.amounts import Amount, Amounts, total
from sunvane.economics.accounts import Account, Stream, Yearly
from sunvane.economics.loans import instalments
from sunvane.project.finance import Finance
from sunvane.project.system import System

HOSTS = ("grid", "unmet load")
"""The accounts that the host keeps under a power purchase agreement."""


class Weights(NamedTuple):
    """What one unit costs the owner."""

    capital: Amount
    running: Amount
    unfinanced: Amount
    """Capital that is only depreciated, as a baseline's is."""


def written_off(finance: Finance, years: int) -> list[Amount]:
    """The share of the basis in each year of the project."""
    shares: list[Amount] = [(1 - finance.bonus_fraction) * share for share in finance.schedule[:years] or [0.0]]
    return [shares[0] + finance.bonus_fraction, *shares[1:]]


def basis_share(finance: Finance) -> Amount:
    return 1 - finance.tax_credit_fraction / 2 * finance.is_macrs


def grant_of(finance: Finance, capital: Amount) -> Amount:
    cap = np.inf if finance.grant_cap is None else finance.grant_cap
    return np.minimum(finance.grant_fraction * np.maximum(capital, 0.0), cap)


def sold_kwh(finance: Finance, sums: Amounts) -> Amount:
    if finance.sold_as == "mini-grid":
        return sums["served_kwh"]
    return sums["served_kwh"] + sums["exported_kwh"] - sums["imported_kwh"]


def weights_of(system: System) -> Weights:
    finance, factor = system.finance, 1 / (1 + system.economics.discount_rate)
    assert finance is not None

    def today(amounts: list[Amount]) -> Amount:
        return total(amount * factor**year for year, amount in enumerate(amounts, 1))

    tax, shield = finance.tax_rate, finance.tax_rate * today(written_off(finance, system.economics.years))
    capital = 1 - finance.tax_credit_fraction * factor - basis_share(finance) * shield
    if finance.loan_years and finance.loan_rate is not None:
        payment, interest = instalments(finance.loan_rate, finance.loan_years)
        capital = capital + finance.loan_fraction * (today([payment - tax * one for one in interest]) - 1)
    return Weights(capital, 1 - tax, 1 - shield)


def weighted(account: Account, capital: Amount, running: Amount) -> Account:
    """Replacements and salvage are not taxed."""
    yearly = {kind: replace(stream, amount=_times(stream.amount, running)) for kind, stream in account.yearly.items()}
    return replace(account, capital=account.capital * capital, grant=account.grant * capital, yearly=yearly)


def owners_accounts(system: System, accounts: dict[str, Account], kwh: Yearly) -> dict[str, Account]:
    """With the grant, and the sale of `kwh`, as accounts of their own."""
    finance, weights = system.finance, weights_of(system)
    assert finance is not None
    kept = {key: one for key, one in accounts.items() if finance.sold_as != "ppa" or key not in HOSTS}
    per_capital = weights.capital * (1 - finance.grant_fraction) if finance.grant_cap is None else weights.capital
    own = {key: weighted(one, per_capital, weights.running) for key, one in kept.items()}
    if finance.grant_cap is not None:
        capital = total(one.capital - one.grant for one in kept.values())
        own["grant"] = Account(grant=weights.capital * grant_of(finance, capital))
    if (price := finance.sale_price_per_kwh) is not None:
        income = Stream(_times(kwh, -price * weights.running), finance.sale_escalation_rate)
        own["sales"] = Account(yearly={"incentive": income})
    return own


def _times(amount: Yearly, factor: Amount) -> Yearly:
    return [one * factor for one in amount] if isinstance(amount, list) else amount * factor

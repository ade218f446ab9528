"""The one set of accounts of a batch of designs. Every cost, cash flow and bound is read from these."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from sunvane.accounting.accounts import Account, Stream, Terms, Yearly
from sunvane.accounting.discounting import real_rate
from sunvane.accounting.flows import Flows, Horizon, flows_of
from sunvane.amounts import Amount, Amounts, is_true, total
from sunvane.operated import EXPORT_EARNINGS, Operation
from sunvane.project.system import System

GRID, EXPORTS, SITE, UNMET = "grid", "exports", "site", "unmet load"


@dataclass(frozen=True)
class Books:
    """By component; and for the grid, the site and unmet load where they cost anything."""

    horizon: Horizon
    accounts: dict[str, Account]
    flows: dict[str, Flows]
    sunk: Collection[str] = ()
    """The accounts whose capital was spent long ago."""

    @property
    def capital(self) -> Amount:
        """Paid at year 0, less the parts' own grants."""
        return total(one.capital - one.grant for one in self.accounts.values())


def rate_of(system: System) -> Amount:
    return real_rate(system.economics.discount_rate, system.economics.inflation_rate)


def horizon_of(system: System) -> Horizon:
    return Horizon(system.economics.years, rate_of(system), system.economics.inflation_rate)


def terms_of(system: System) -> Terms:
    return Terms(system.economics.years, system.economics.fuel_escalation_rate, system.economics.salvage)


def books_of(system: System, accounts: dict[str, Account], sunk: Collection[str] = ()) -> Books:
    horizon = horizon_of(system)
    accounts = accounts | {key: replace(accounts[key], capital=0.0, grant=0.0) for key in sunk}
    return Books(horizon, accounts, {key: flows_of(horizon, one) for key, one in accounts.items()}, sunk)


def open_books(system: System, operation: Operation, sunk: Collection[str] = ()) -> Books:
    economics, parts = system.economics, system.units
    accounts = {key: part.open_account(operation.service_of(key), terms_of(system)) for key, part in parts.items()}
    if np.any(economics.fixed_cost) or np.any(economics.fixed_om_per_year) or np.any(economics.installation_fraction):
        is_built = is_true(total(part.size for part in parts.values()) > 0)
        hardware = total(account.capital for account in accounts.values())
        capital = economics.fixed_cost * is_built + economics.installation_fraction * hardware
        accounts[SITE] = Account(capital, yearly={"om": Stream(economics.fixed_om_per_year * is_built)})
    if system.grid:
        accounts |= _with_the_grid(system, operation)
    if np.any(economics.unmet_cost_per_kwh):
        lost = each_year(operation, lambda sums: sums["unmet_kwh"] * economics.unmet_cost_per_kwh)
        accounts[UNMET] = Account(yearly={"unmet": Stream(lost)})
    return books_of(system, accounts, sunk)


def _with_the_grid(system: System, operation: Operation) -> dict[str, Account]:
    """Exports that rise at a rate of their own are an account of their own."""

    def account(amount: Callable[[Amounts], Amount], escalation: Amount) -> Account:
        return Account(yearly={"grid": Stream(each_year(operation, amount), escalation)})

    of_bills, of_exports = system.economics.tariff_escalation_rate, system.economics.export_escalation_rate
    if of_exports is None:
        return {GRID: account(lambda sums: sums["bill_per_year"], of_bills)}
    charges = each_year(operation, lambda sums: sums["bill_per_year"] + sums.get(EXPORT_EARNINGS, 0.0))
    if any(one.more_top_up for one in (operation, *operation.years)):
        plain = Stream(charges).by_year(system.economics.years)
        charges = [amount + operation.more_top_up_in(year) for year, amount in enumerate(plain)]
    return {
        GRID: Account(yearly={"grid": Stream(charges, of_bills)}),
        EXPORTS: account(lambda sums: -sums.get(EXPORT_EARNINGS, 0.0), of_exports),
    }


def each_year(operation: Operation, amount: Callable[[Amounts], Amount]) -> Yearly:
    return [amount(year.sums) for year in operation.years] if operation.ages else amount(operation.sums)

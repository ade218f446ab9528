"""What a batch of designs costs, given how it runs."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from sunvane.amounts import Amount, Amounts, is_true, ratio, total
from sunvane.economics.accounts import Account, Stream, Terms, Yearly
from sunvane.economics.discounting import real_rate
from sunvane.evaluation.conditions import Inputs
from sunvane.evaluation.operation import Operation
from sunvane.evaluation.owner import HOSTS, Weights, grant_of, owners_accounts, sold_kwh, weights_of
from sunvane.project.system import System

OWNER_COST = "owner_cost"
"""A total that `Runs` turns into the NPV, by setting it against the baseline's."""


def rate_of(system: System) -> Amount:
    return real_rate(system.economics.discount_rate, system.economics.inflation_rate)


def open_accounts(system: System, operation: Operation) -> dict[str, Account]:
    """An account for each component, and for the grid, the site and unmet load where they cost anything."""
    economics, parts = system.economics, system.components
    terms = Terms(economics.years, economics.fuel_escalation_rate, economics.salvage)
    accounts = {key: part.open_account(operation.service_of(key), terms) for key, part in parts.items()}
    if np.any(economics.fixed_cost) or np.any(economics.fixed_om_per_year) or np.any(economics.installation_fraction):
        is_built = is_true(total(part.size for part in parts.values()) > 0)
        hardware = total(account.capital for account in accounts.values())
        capital = economics.fixed_cost * is_built + economics.installation_fraction * hardware
        accounts["site"] = Account(capital, yearly={"om": Stream(economics.fixed_om_per_year * is_built)})
    if system.grid:
        bills = each_year(operation, lambda sums: sums["bill_per_year"])
        accounts["grid"] = Account(yearly={"grid": Stream(bills, economics.tariff_escalation_rate)})
    if np.any(economics.unmet_cost_per_kwh):
        lost = each_year(operation, lambda sums: sums["unmet_kwh"] * economics.unmet_cost_per_kwh)
        accounts["unmet load"] = Account(yearly={"unmet": Stream(lost)})
    return accounts


def price(system: System, accounts: dict[str, Account], operation: Operation) -> Amounts:
    rate, years = rate_of(system), system.economics.years
    values = {key: account.present_values(rate, years) for key, account in accounts.items()}
    npc = total(value for kinds in values.values() for value in kinds.values())
    served_kwh, exported_kwh = (
        Stream(each_year(operation, itemgetter(name))).present_value(rate, years)
        for name in ("served_kwh", "exported_kwh")
    )
    return {
        "npc": npc,
        "lcoe": ratio(npc, served_kwh + exported_kwh, otherwise=np.nan),
        "cost_per_kwh_served": ratio(npc, served_kwh, otherwise=np.nan),
        "capital": total(account.capital - account.grant for account in accounts.values()),
        "operating_per_year": total(
            stream.first for account in accounts.values() for stream in account.yearly.values()
        ),
    } | (_for_the_owner(system, accounts, values, operation) if system.finance else {})


def _for_the_owner(
    system: System, accounts: dict[str, Account], values: dict[str, Amounts], operation: Operation
) -> Amounts:
    """The present cost of `judged_accounts`, from the present `values` that are at hand."""
    finance, weights, rate, years = system.finance, weights_of(system), rate_of(system), system.economics.years
    assert finance is not None
    kept = [key for key in accounts if finance.sold_as != "ppa" or key not in HOSTS]
    capital, untaxed, running = _by_treatment([(accounts[key], values[key]) for key in kept])
    cost = weights.capital * (capital - grant_of(finance, capital)) + untaxed + weights.running * running
    sold = Stream(each_year(operation, partial(sold_kwh, finance)), finance.sale_escalation_rate)
    per_price, price = weights.running * sold.present_value(rate, years), finance.sale_price_per_kwh
    return {
        OWNER_COST: cost if price is None else cost - per_price * price,
        "required_price_per_kwh": ratio(cost, np.maximum(per_price, 0.0), otherwise=np.nan),
    }


def _by_treatment(priced: list[tuple[Account, Amounts]]) -> tuple[Amount, Amount, Amount]:
    """Present values: of what is paid at year 0, of replacements and salvage, and of running costs."""
    capital = total(account.capital - account.grant for account, _ in priced)
    untaxed = total(kinds["replacement"] + kinds["salvage"] for _, kinds in priced)
    return capital, untaxed, total(total(kinds.values()) for _, kinds in priced) - capital - untaxed


def avoided_cost(system: System, operation: Operation, sunk: Collection[str], weights: Weights) -> Amount:
    """What a baseline would cost the owner. The capital of the accounts in `sunk` is spent already."""
    accounts, rate, years = open_accounts(system, operation), rate_of(system), system.economics.years
    accounts |= {key: replace(accounts[key], capital=0.0, grant=0.0) for key in sunk}
    capital, untaxed, running = _by_treatment([(one, one.present_values(rate, years)) for one in accounts.values()])
    return weights.unfinanced * capital + untaxed + weights.running * running


def dropped_cost(system: System, inputs: Inputs, kwh: Amount) -> Amount:
    """The present cost of this much a year at the grid's dearest price, unless unmet load has a price of its own.

    With it, a controller saves nothing by leaving load unmet.
    """
    economics, dearest = system.economics, max(float(np.max(inputs.given.import_price)), 0.0)
    yearly = kwh * dearest * is_true(np.equal(economics.unmet_cost_per_kwh, 0))
    return Stream(yearly, economics.tariff_escalation_rate).present_value(rate_of(system), economics.years)


def judged_accounts(system: System, operation: Operation) -> dict[str, Account]:
    """Those whose present cost a search wants least of: the project's, or the owner's."""
    accounts = open_accounts(system, operation)
    if system.finance is None or not system.seeks_npv:
        return accounts
    return owners_accounts(system, accounts, each_year(operation, partial(sold_kwh, system.finance)))


def each_year(operation: Operation, amount: Callable[[Amounts], Amount]) -> Yearly:
    return [amount(year.sums) for year in operation.years] if operation.ages else amount(operation.sums)

"""What a batch of designs costs, given how it runs."""

from collections.abc import Callable
from operator import itemgetter

import numpy as np

from sunvane.amounts import Amount, Amounts, is_true, ratio, total
from sunvane.economics.accounts import Account, Stream, Terms, Yearly
from sunvane.economics.discounting import real_rate
from sunvane.evaluation.operation import Operation
from sunvane.project.system import System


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
    npc = total(value for account in accounts.values() for value in account.present_values(rate, years).values())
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
    }


def each_year(operation: Operation, amount: Callable[[Amounts], Amount]) -> Yearly:
    return [amount(year.sums) for year in operation.years] if operation.ages else amount(operation.sums)

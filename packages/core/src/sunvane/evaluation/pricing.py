"""What a batch of designs costs, given how it runs."""

from typing import Any

import numpy as np

from sunvane.economics.accounts import Account
from sunvane.economics.discounting import capital_recovery_factor, real_rate
from sunvane.evaluation.operation import ratio
from sunvane.models.battery import Battery
from sunvane.models.component import Component, Cost
from sunvane.models.generator import Generator, GeneratorCost
from sunvane.notices import Notices
from sunvane.project.system import System


def rate_of(system: System) -> Any:
    return real_rate(system.economics.discount_rate, system.economics.inflation_rate)


def open_accounts(system: System, totals: dict[str, Any]) -> dict[str, Account]:
    """An account for each component, and one for unmet load if that has a price."""
    economics = system.economics
    accounts = {key: _account(component, totals, economics.years) for key, component in system.components.items()}
    if np.any(economics.unmet_cost_per_kwh):
        accounts["unmet load"] = Account(yearly={"unmet": totals["unmet_kwh"] * economics.unmet_cost_per_kwh})
    return accounts


def price(system: System, accounts: dict[str, Account], totals: dict[str, Any]) -> dict[str, Any]:
    rate, years = rate_of(system), system.economics.years
    npc = sum((value for account in accounts.values() for value in account.present_values(rate, years).values()), 0.0)
    return {
        "npc": npc,
        "lcoe": ratio(npc * capital_recovery_factor(rate, years), totals["served_kwh"], otherwise=np.nan),
        "capital": sum((account.capital for account in accounts.values()), 0.0),
        "operating_per_year": sum((value for account in accounts.values() for value in account.yearly.values()), 0.0),
    }


def _account(component: Component, totals: dict[str, Any], years: int) -> Account:
    cost = component.cost or Cost()
    lives = [] if cost.life_years is None else [cost.life_years]
    yearly = {"om": cost.om_per_year * component.size}
    if isinstance(component, Battery) and component.cycle_life is not None:
        lives.append(ratio(component.cycle_life, totals["battery_cycles"], otherwise=np.inf))
    if isinstance(component, Generator) and component.fuel_price_per_l is not None:
        yearly["fuel"] = totals["fuel_l"] * component.fuel_price_per_l
    if isinstance(cost, GeneratorCost):
        yearly["om"] = yearly["om"] + cost.om_per_hour * component.size * totals["generator_hours"]
        if cost.life_hours is not None:
            lives.append(ratio(cost.life_hours, totals["generator_hours"], otherwise=np.inf))
    life = np.minimum.reduce(np.broadcast_arrays(*lives)) if lives else years
    replacement = cost.capital if cost.replacement is None else cost.replacement
    return Account(cost.capital * component.size, replacement * component.size, life, yearly)


def note_missing_prices(system: System, notices: Notices) -> None:
    """Tell what a cost leaves out. A project with no prices at all asks only about energy."""
    components = system.components
    if not any(component.cost for component in components.values()):
        return
    for key, component in components.items():
        cost = component.cost
        wear = getattr(component, "cycle_life", None), getattr(cost, "life_hours", None)
        if cost is None or "capital" not in cost.model_fields_set:
            notices.warn(f"{key} has no cost.capital, so it counts as free to buy.")
        elif cost.life_years is None and all(limit is None for limit in wear):
            notices.note(f"{key} has no cost.life_years, so it lasts as long as the project.")
        if isinstance(component, Generator) and component.fuel_price_per_l is None:
            notices.warn(f"{key} has no fuel_price_per_l, so its fuel counts as free.")
    economics = system.economics
    if defaults := [key for key in ("years", "discount_rate") if key not in economics.model_fields_set]:
        notices.note(
            "economics: " + " and ".join(f"{key} = {getattr(economics, key):g}" for key in defaults) + " by default."
        )

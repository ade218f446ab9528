"""What a batch of designs costs, given how it runs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sunvane.economics.accounts import Account, Stream
from sunvane.economics.discounting import real_rate
from sunvane.evaluation.operation import Operation, battery_cycles, ratio
from sunvane.models.battery import Battery, BatteryCost
from sunvane.models.component import Component, Cost
from sunvane.models.generator import Generator, GeneratorCost
from sunvane.models.source import SourceCost
from sunvane.notices import Notices
from sunvane.project.system import System


def rate_of(system: System) -> Any:
    return real_rate(system.economics.discount_rate, system.economics.inflation_rate)


def open_accounts(system: System, operation: Operation) -> dict[str, Account]:
    """An account for each component, and for the grid, the site and unmet load where they cost anything."""
    economics = system.economics
    accounts = {key: _account(system, key, component, operation) for key, component in system.components.items()}
    if np.any(economics.fixed_cost) or np.any(economics.fixed_om_per_year) or np.any(economics.installation_fraction):
        is_built = sum((component.size for component in system.components.values()), 0.0) > 0
        hardware = sum((account.capital for account in accounts.values()), 0.0)
        capital = economics.fixed_cost * is_built + economics.installation_fraction * hardware
        accounts["site"] = Account(capital, yearly={"om": Stream(economics.fixed_om_per_year * is_built)})
    if system.grid:
        bills = _each_year(operation, lambda year: year.sums["bill_per_year"])
        accounts["grid"] = Account(yearly={"grid": Stream(bills, economics.tariff_escalation_rate)})
    if np.any(economics.unmet_cost_per_kwh):
        lost = _each_year(operation, lambda year: year.sums["unmet_kwh"] * economics.unmet_cost_per_kwh)
        accounts["unmet load"] = Account(yearly={"unmet": Stream(lost)})
    return accounts


def price(system: System, accounts: dict[str, Account], operation: Operation) -> dict[str, Any]:
    rate, years = rate_of(system), system.economics.years
    npc = sum((value for account in accounts.values() for value in account.present_values(rate, years).values()), 0.0)
    delivered = Stream(_each_year(operation, lambda year: year.sums["served_kwh"] + year.sums["exported_kwh"]))
    streams = (stream for account in accounts.values() for stream in account.yearly.values())
    return {
        "npc": npc,
        "lcoe": ratio(npc, delivered.present_value(rate, years), otherwise=np.nan),
        "capital": sum((account.capital - account.grant for account in accounts.values()), 0.0),
        "operating_per_year": sum((stream.first for stream in streams), 0.0),
    }


def _each_year(operation: Operation, amount: Callable[[Operation], Any]) -> Any:
    return [amount(year) for year in operation.years] if operation.years else amount(operation)


def _account(system: System, key: str, component: Component, operation: Operation) -> Account:
    economics, cost, size = system.economics, component.cost or Cost(), component.size
    inverter = (
        cost.capital_per_kw * component.rated_kw
        if isinstance(cost, BatteryCost) and isinstance(component, Battery)
        else 0.0
    )
    hardware = cost.capital * size + inverter
    capital = hardware * (1 + cost.installation_fraction) + cost.fixed * (size > 0)
    upkeep = cost.om_per_year * size + cost.om_fraction_per_year * hardware
    per_hour = cost.om_per_hour * size if isinstance(cost, GeneratorCost) else 0.0
    yearly = {"om": Stream(_each_year(operation, lambda year: upkeep + per_hour * year.sums["generator_hours"]))}
    if isinstance(component, Generator) and (per_litre := component.fuel_price_per_l) is not None:
        fuel = _each_year(operation, lambda year: year.sums["fuel_l"] * per_litre)
        yearly["fuel"] = Stream(fuel, economics.fuel_escalation_rate)
    if isinstance(cost, SourceCost) and np.any(cost.incentive_per_kwh):
        income = _each_year(operation, lambda year: -cost.incentive_per_kwh * year.production_kwh[key])
        yearly["incentive"] = Stream(income, last_year=cost.incentive_years)
    scrap = None if cost.salvage_fraction is None else cost.salvage_fraction * hardware
    return Account(
        capital,
        hardware if cost.replacement is None else cost.replacement * size + inverter,
        _life_years(system, component, cost, operation),
        yearly,
        grant=cost.incentive_fraction * capital + cost.incentive * size,
        scrap=scrap if economics.salvage else 0.0,
    )


def _life_years(system: System, component: Component, cost: Cost, operation: Operation) -> Any:
    lives = [] if cost.life_years is None else [cost.life_years]
    if isinstance(component, Battery) and operation.battery_life_years is not None:
        return operation.battery_life_years
    if isinstance(component, Battery) and component.cycle_life is not None:
        lives.append(ratio(component.cycle_life, battery_cycles(system, operation.sums), otherwise=np.inf))
    if isinstance(cost, GeneratorCost) and cost.life_hours is not None:
        lives.append(ratio(cost.life_hours, operation.sums["generator_hours"], otherwise=np.inf))
    return np.minimum.reduce(np.broadcast_arrays(*lives)) if lives else system.economics.years


def _has_ideal_default_curve(generator: Generator) -> bool:
    key = "fuel_l_per_rated_kw_hour"
    return getattr(generator, key, None) == 0 and not generator.model_fields_set & {key, "fuel_l_per_kwh"}


def note_missing_prices(system: System, notices: Notices) -> None:
    """Tell what a cost leaves out. A project with no prices at all asks only about energy."""
    components = system.components
    if not (system.grid or any(component.cost for component in components.values())):
        return
    for key, component in components.items():
        cost = component.cost
        wear = getattr(component, "cycle_life", None), getattr(cost, "life_hours", None)
        if cost is None or not cost.model_fields_set & {"capital", "fixed"}:
            notices.warn(f"{key} has no cost.capital, so it counts as free to buy.")
        elif cost.life_years is None and all(limit is None for limit in wear):
            notices.note(f"{key} has no cost.life_years, so it lasts as long as the project.")
        if isinstance(component, Generator) and component.fuel_price_per_l is None:
            notices.warn(f"{key} has no fuel_price_per_l, so its fuel counts as free.")
        if isinstance(component, Generator) and _has_ideal_default_curve(component):
            notices.warn(
                f"{key} has the default fuel curve, which burns nothing at idle and so flatters a light load. "
                "Give fuel_l_per_rated_kw_hour (about 0.08 for a diesel) and min_load."
            )
    economics = system.economics
    if defaults := [key for key in ("years", "discount_rate") if key not in economics.model_fields_set]:
        values = " and ".join(f"{key} = {getattr(economics, key):g}" for key in defaults)
        notices.note(f"economics: {values} by default.")

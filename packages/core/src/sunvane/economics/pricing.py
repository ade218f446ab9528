"""What a batch of designs costs, as its books have it."""

from operator import itemgetter

import numpy as np

from sunvane.accounting.accounts import Stream
from sunvane.accounting.flows import present_cost
from sunvane.amounts import Amount, Amounts, is_true, least, most, ratio, total
from sunvane.conditions.inputs import Inputs
from sunvane.economics.books import Books, each_year, horizon_of, rate_of
from sunvane.economics.owner import SALES, cost_of, cost_per_unit_paid, grant_share_of, owners_flows, sales
from sunvane.operated import Operation
from sunvane.project.finance import Finance
from sunvane.project.system import System

OWNER_COST = "owner_cost"
"""A total that `Runs` turns into the NPV, by setting it against the baseline's."""


def price(system: System, books: Books, operation: Operation) -> Amounts:
    npc, (years, rate, _) = total(map(present_cost, books.flows.values())), books.horizon
    served_kwh, exported_kwh = (
        Stream(each_year(operation, itemgetter(name))).present_value(rate, years)
        for name in ("served_kwh", "exported_kwh")
    )
    totals: Amounts = {
        "npc": npc,
        "lcoe": ratio(npc, served_kwh + exported_kwh, otherwise=np.nan),
        "cost_per_kwh_served": ratio(npc, served_kwh, otherwise=np.nan),
        "capital": books.capital,
        "operating_per_year": total(
            stream.first
            for account in books.accounts.values()
            if not account.start_year
            for stream in account.yearly.values()
        ),
    }
    if system.is_staged:
        totals["later_capital"] = total(books.paid_in(year) for year in system.stages[1:])
    if (finance := system.finance) is None:
        return totals
    cost, per_price = owners_cost(finance, system, books), -cost_of(sales(finance, books.horizon, operation, 1.0))
    return totals | {
        OWNER_COST: cost if finance.sale_price_per_kwh is None else cost - per_price * finance.sale_price_per_kwh,
        "required_price_per_kwh": ratio(cost, np.maximum(per_price, 0.0), otherwise=np.nan),
    }


def owners_cost(finance: Finance, system: System, books: Books) -> Amount:
    """Before any sales."""
    return total(map(cost_of, owners_flows(finance, system, books).values()))


def judged_costs(system: System, books: Books, operation: Operation | None = None) -> Amounts:
    """For bounds: by account, the present cost that a search wants least of, which is the project's or the owner's.

    Each depends only on its own part's size. So a capped grant stands apart, at the most that it can be worth.
    """
    if (finance := system.finance) is None or not system.seeks_npv:
        return {key: present_cost(flows) for key, flows in books.flows.items()}
    is_capped = finance.grant_cap is not None
    costs = {key: cost_of(one) for key, one in owners_flows(finance, system, books, 0.0 if is_capped else None).items()}
    if is_capped:
        grant = grant_share_of(finance, books.capital) * books.capital
        costs["grant"] = -grant * most(cost_per_unit_paid(finance, system, books.horizon))
    if operation and finance.sale_price_per_kwh is not None:
        costs[SALES] = cost_of(sales(finance, books.horizon, operation, finance.sale_price_per_kwh))
    return costs


def dropped_cost(system: System, inputs: Inputs, kwh: Amount) -> Amount:
    """The present cost of this much a year at the grid's dearest price, unless unmet load has a price of its own.

    With it, a controller saves nothing by leaving load unmet.
    """
    economics, dearest = system.economics, max(float(np.max(inputs.given.import_price)), 0.0)
    yearly = kwh * dearest * is_true(np.equal(economics.unmet_cost_per_kwh, 0))
    return Stream(yearly, economics.tariff_escalation_rate).present_value(rate_of(system), economics.years)


def money_caveat(system: System) -> str | None:
    """Why a cost may not be least at the corners of a box of sizes."""
    parts = system.components.values()
    if system.seeks_npv and (finance := system.finance):
        if np.any(least(cost_per_unit_paid(finance, system, horizon_of(system))) <= 0):
            return "credit, depreciation and a cheap loan together pay back more than is spent"
        if finance.write_off_replacements and any(part.wears_out() for part in parts):
            return "a part that wears out sooner is also written off sooner"
    if any(
        part.cost and np.any(part.cost.incentive > part.cost.capital * (1 - part.cost.incentive_fraction))
        for part in parts
    ):
        return "a grant per unit is capped, or comes with quotes"
    return None

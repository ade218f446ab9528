"""What the owner's cash flow comes to, and what the host of a power purchase agreement pays."""

import math

import numpy as np
import polars as pl

from sunvane.accounting.payback import internal_rate_of_return, payback_years
from sunvane.economics.baseline import Reference
from sunvane.economics.financing import BILLS, cash_flow_of, costs_in
from sunvane.economics.owner import SALES
from sunvane.notices import Notices
from sunvane.project.system import System
from sunvane.results.figures import Figures
from sunvane.results.financing_warnings import note_financing
from sunvane.results.result import Financing, Host


def financing_of(
    system: System, ours: Figures, theirs: Figures | None, reference: Reference | None, notices: Notices
) -> Financing | None:
    if (finance := system.finance) is None:
        return None
    economics, year = system.economics, ours.cash_flow["year"].to_numpy()
    against = reference if finance.sale_price_per_kwh is None or system.sells_already else None
    dearer = (1 + economics.inflation_rate) ** year
    own = costs_in(ours.owners, dearer)
    other = costs_in(theirs.owners if theirs and against else pl.DataFrame(), dearer)
    table = cash_flow_of(finance, economics, own, other)
    cash = table["total"].to_numpy()
    price = ours.totals["required_price_per_kwh"]
    financing = Financing(
        npv=table["discounted"].sum(),
        irr=internal_rate_of_return(cash, economics.discount_rate),
        payback_years=payback_years(cash),
        min_dscr=table["dscr"].min(),
        required_price_per_kwh=price if math.isfinite(price) else None,
        sale_price_per_kwh=finance.sale_price_per_kwh,
        own_money=-cash[0] + 0.0,
        measured_against=against and against.label,
        is_notional=bool(against and against.is_notional),
        host=_host(ours, theirs) if theirs and finance.sold_as == "ppa" else None,
        cash_flow=table,
    )
    note_financing(system, financing, float((other("unmet") - own("unmet"))[1]) if against else 0.0, reference, notices)
    return financing


def _host(ours: Figures, theirs: Figures) -> Host:
    ones = np.ones(ours.cash_flow.height)
    before = theirs.cash_flow["total"].to_numpy()
    after = (
        costs_in(ours.cash_flow, ones)(*BILLS)
        - costs_in(ours.owners, ones)(SALES)
        + costs_in(theirs.owners, ones)(SALES)
    )
    savings = (before - after) @ ours.cash_flow["discount_factor"].to_numpy()
    return Host(before_per_year=before[1], after_per_year=after[1], savings=savings)

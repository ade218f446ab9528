"""The owner's cash flow of one design, year by year in money of the day: its books, less its baseline's."""

import math
from collections.abc import Callable

import numpy as np
import polars as pl

from sunvane.amounts import Floats, single
from sunvane.economics.payback import internal_rate_of_return, payback_years
from sunvane.evaluation.baseline import Reference
from sunvane.evaluation.owner import SALES
from sunvane.notices import Notices
from sunvane.project.finance import Finance
from sunvane.project.system import System
from sunvane.results.figures import Figures
from sunvane.results.financing_doubts import note_financing, note_grant_cap
from sunvane.results.result import Financing, Host

_BILLS = ("grid", "unmet")
_RUNNING = ("om", "fuel", "incentive", *_BILLS)
_ROUNDING = 1e-9


def financing_of(
    system: System, ours: Figures, theirs: Figures | None, reference: Reference | None, notices: Notices
) -> Financing | None:
    if (finance := system.finance) is None:
        return None
    economics, year = system.economics, ours.cash_flow["year"].to_numpy()
    against = reference if finance.sale_price_per_kwh is None else None
    dearer = (1 + economics.inflation_rate) ** year
    own = _reader(ours.owners, dearer)
    other = _reader(theirs.owners if theirs and against else pl.DataFrame(), dearer)
    flows = _cash(finance, own, other)
    cash, earned = np.sum(list(flows.values()), axis=0), flows["income"] + flows["upkeep"]
    is_built = bool(against and against.is_built)
    due = own("loan_payment") - other("loan_payment") * is_built  # nobody borrows for what is there
    cover = np.divide(earned, due, out=np.full(len(year), np.nan), where=due > _ROUNDING * own("loan_payment"))
    shares = [0.0, *map(single, finance.tax_terms().written_off), *[0.0] * economics.years]
    table = pl.DataFrame(
        {
            "year": year,
            **{name: amounts + 0.0 for name, amounts in flows.items()},
            "total": cash,
            "discounted": cash / (1 + economics.discount_rate) ** year,
            "interest": own("interest"),
            "depreciation": own("depreciation") - other("depreciation"),
            "depreciated_fraction": shares[: len(year)],
            "dscr": cover,
        },
        nan_to_null=True,
    )
    price = ours.totals["required_price_per_kwh"]
    financing = Financing(
        npv=table["discounted"].sum(),
        irr=internal_rate_of_return(cash, economics.discount_rate),
        payback_years=payback_years(cash),
        min_dscr=table["dscr"].min(),
        required_price_per_kwh=price if math.isfinite(price) else None,
        own_money=-cash[0] + 0.0,
        measured_against=against and against.label,
        is_notional=bool(against and against.is_notional),
        host=_host(ours, theirs) if theirs and finance.sold_as == "ppa" else None,
        cash_flow=table,
    )
    note_financing(system, financing, float((other("unmet") - own("unmet"))[1]) if against else 0.0, notices)
    if is_built:
        note_grant_cap(finance, own("capital")[0], other("capital")[0], notices)
    if financing.host and reference and reference.is_notional:
        notices.warn(
            f"finance: the host's cost before is that of {reference.label}. Its saving is no cash unless it would "
            "really run that. Name a [baseline] for what it has."
        )
    return financing


def _reader(table: pl.DataFrame, factors: Floats) -> Callable[..., Floats]:
    """Gives the sum of some kinds of cost."""
    return lambda *kinds: sum((table[kind].to_numpy() * factors for kind in kinds if kind in table), 0 * factors)


def _cash(finance: Finance, own: Callable[..., Floats], other: Callable[..., Floats]) -> dict[str, Floats]:
    """Income is positive. `avoided` is the baseline's hardware, and `forgone` its grant, loan and credit."""
    sells, interest_saves = finance.sale_price_per_kwh is not None, finance.tax_rate * other("interest")
    return {
        "capital": -own("capital"),
        "grant": -own("grant"),
        "loan": -own("loan"),
        "avoided": other("capital", "replacement", "salvage"),
        "forgone": other("grant", "loan", "loan_payment", "tax_credit") - interest_saves,
        "income": other(*_RUNNING) - own("incentive", SALES, *_BILLS * (not sells)),
        "upkeep": -own("om", "fuel", *_BILLS * sells),
        "replacements": -own("replacement"),
        "salvage": -own("salvage"),
        "loan_payment": -own("loan_payment"),
        "tax_credit": -own("tax_credit"),
        "tax": other("tax") + interest_saves - own("tax"),
    }


def _host(ours: Figures, theirs: Figures) -> Host:
    ones = np.ones(ours.cash_flow.height)
    before = theirs.cash_flow["total"].to_numpy()
    after = _reader(ours.cash_flow, ones)(*_BILLS) - _reader(ours.owners, ones)(SALES)
    savings = (before - after) @ ours.cash_flow["discount_factor"].to_numpy()
    return Host(before_per_year=before[1], after_per_year=after[1], savings=savings)

"""The owner's cash flow of one design, year by year in money of the day."""

import math

import numpy as np
import polars as pl

from sunvane.amounts import Amount, Amounts, Floats, single
from sunvane.economics.loans import instalments
from sunvane.economics.payback import internal_rate_of_return, payback_years
from sunvane.evaluation.owner import basis_share, grant_of, sold_kwh, written_off
from sunvane.notices import Notices
from sunvane.numerals import number
from sunvane.project.finance import Finance
from sunvane.project.system import System
from sunvane.results.figures import Figures
from sunvane.results.result import Financing

_CASH = ("capital", "grant", "loan", "avoided", "income", "upkeep", "replacements", "salvage", "loan_payment")
_RUNNING = ("om", "fuel", "grid", "unmet", "incentive")


def financing_of(system: System, ours: Figures, theirs: Figures | None, notices: Notices) -> Financing | None:
    if (finance := system.finance) is None:
        return None
    economics, year = system.economics, ours.cash_flow["year"].to_numpy()
    flows = _before_finance(finance, ours, theirs if finance.sale_price_per_kwh is None else None)
    flows = {name: amounts * (1 + economics.inflation_rate) ** year for name, amounts in flows.items()}

    def from_year_one(amounts: list[Amount]) -> Floats:
        return np.array([0.0, *map(single, amounts), *[0.0] * (economics.years - len(amounts))])

    grant = single(grant_of(finance, -flows["capital"][0]))
    paid = -flows["capital"][0] - grant
    loan, term = finance.loan_fraction * paid, finance.loan_years or 0
    payment, interest = instalments(finance.loan_rate or 0.0, term) if loan else (0.0, [])
    shares = from_year_one(written_off(finance, economics.years))
    flows |= {
        "grant": grant * (year == 0),
        "loan": loan * (year == 0),
        "loan_payment": -loan * from_year_one([payment] * term),
        "interest": loan * from_year_one(interest),
        "depreciation": (paid * single(basis_share(finance)) - flows["avoided"][0]) * shares,
        "tax_credit": finance.tax_credit_fraction * paid * (year == 1),
    }
    earned = flows["income"] + flows["upkeep"]
    flows["tax"] = finance.tax_rate * (flows["interest"] + flows["depreciation"] - earned)
    cash = np.sum([flows[name] for name in (*_CASH, "tax_credit", "tax")], axis=0)
    cover = np.divide(earned, -flows["loan_payment"], out=np.full(len(year), np.nan), where=flows["loan_payment"] < 0)
    table = pl.DataFrame(
        {
            "year": year,
            **{name: flows[name] + 0.0 for name in (*_CASH, "tax_credit", "tax")},
            "total": cash,
            "discounted": cash / (1 + economics.discount_rate) ** year,
            **{name: flows[name] for name in ("interest", "depreciation")},
            "depreciated_fraction": shares,
            "dscr": cover,
        },
        nan_to_null=True,
    )
    _note(finance, table, any(one.kw for one in system.generators.values()), notices)
    if system.battery and system.battery.size and system.rule.knows_the_future():
        notices.warn(
            'finance: this rests on perfect foresight. For a lender, set dispatch.rule = "auto" and foresight = false.'
        )
    price = ours.totals["required_price_per_kwh"]
    return Financing(
        npv=table["discounted"].sum(),
        irr=internal_rate_of_return(cash, economics.discount_rate),
        payback_years=payback_years(cash),
        min_dscr=table["dscr"].min(),
        required_price_per_kwh=price if math.isfinite(price) else None,
        cash_flow=table,
    )


def _before_finance(finance: Finance, ours: Figures, theirs: Figures | None) -> dict[str, Floats]:
    """In today's money; what the owner gets is positive. `avoided` is the baseline's hardware."""
    own, later = ours.cash_flow, ours.cash_flow["year"].to_numpy() > 0

    def cost(flow: pl.DataFrame, *kinds: str) -> Floats:
        return flow.select(pl.sum_horizontal(kinds)).to_series().to_numpy()

    other = theirs.cash_flow if theirs else own * 0
    upkeep, income = cost(own, "om", "fuel"), (cost(other, *_RUNNING) - cost(own, "incentive")) * later
    if (price := finance.sale_price_per_kwh) is None:
        income = income - cost(own, "grid", "unmet")
    else:
        years: list[Amounts] = [*ours.yearly.to_dicts()] or [dict(ours.totals) for _ in range(own.height - 1)]
        sold = [
            single(sold_kwh(finance, sums)) * (1 + finance.sale_escalation_rate) ** n for n, sums in enumerate(years)
        ]
        income = income + price * np.array([0.0, *sold])
        upkeep = upkeep + cost(own, "grid", "unmet") * (finance.sold_as != "ppa")
    return {
        "capital": -cost(own, "total") * ~later,
        "avoided": cost(other, "total") - cost(other, *_RUNNING) * later,
        "income": income,
        "upkeep": -upkeep,
        "replacements": -cost(own, "replacement", "replacement_interest"),
        "salvage": -cost(own, "salvage"),
    }


def _note(finance: Finance, table: pl.DataFrame, has_generator: bool, notices: Notices) -> None:
    if (short := table.filter(pl.col("dscr") < 1)).height:
        earned = f"only {number(cover * 100, 2)}%" if (cover := short["dscr"][0]) > 0 else "none"
        notices.warn(
            f"In year {short['year'][0]} the system earns {earned} of the "
            "loan's payment. A lender will want about 130%: borrow less or for longer."
        )
    elif (due := table.filter(pl.col("dscr") >= 1, pl.col("replacements") < 0, pl.col("total") < 0)).height:
        notices.note(f"In year {due['year'][0]} a replacement takes more than the loan leaves. Set money aside for it.")
    if (table["tax"] > 0).any():
        notices.note("finance: tax losses are set against the owner's other income in the same year.")
    if finance.tax_rate and not (finance.schedule or finance.bonus_fraction):
        notices.warn("finance: savings and sales are taxed, but nothing is written off. Give its depreciation.")
    if finance.tax_credit_fraction and has_generator:
        notices.warn(
            "finance: the tax credit is taken on all capital, the generator's too. Lower it if that is left out."
        )

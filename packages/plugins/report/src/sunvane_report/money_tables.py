"""The bill and the owner's cash flow, as people read them."""

import calendar

import polars as pl

import sunvane
from sunvane_report.figures import money, number, percent, price

__all__ = ["cost_flow", "monthly_bill", "owner_facts", "owner_flow", "yearly_bill"]

_SIDES = {"baseline_bill": "before", "bill": "after"}
_FLOWS = (
    "capital",
    "grant",
    "loan",
    "avoided",
    "forgone",
    "income",
    "upkeep",
    "replacements",
    "salvage",
    "loan_payment",
)


def _summed(result: sunvane.Result, by: str) -> pl.DataFrame:
    sides = {name: shown for name, shown in _SIDES.items() if name in result.bills}
    sums = result.bills.group_by(by, maintain_order=True).agg(pl.col(*sides).sum()).cast({by: pl.String})
    sums = pl.concat([sums, sums.select(pl.lit("Total").alias(by), pl.col(*sides).sum())]).rename(sides)
    return sums.with_columns(saved=pl.col("before") - pl.col("after")) if "before" in sums else sums


def yearly_bill(result: sunvane.Result) -> pl.DataFrame:
    """By kind of charge."""
    return _summed(result, "charge").with_columns(pl.col("charge").str.to_titlecase())


def monthly_bill(result: sunvane.Result) -> pl.DataFrame:
    names = {str(month): calendar.month_abbr[month] for month in range(1, 13)}
    return _summed(result, "month").with_columns(pl.col("month").replace(names))


def cost_flow(result: sunvane.Result) -> pl.DataFrame:
    """With what each year saves against the baseline."""
    flow = result.economics.cash_flow.drop("discount_factor", "discounted")
    flow = flow.select("year", *(name for name in flow.columns[1:] if flow[name].abs().sum()))
    if result.baseline:
        flow = flow.with_columns(saved=(saved := result.baseline.cash_flow["saved"]), saved_so_far=saved.cum_sum())
    return flow.with_columns(pl.exclude("year").round(0 if abs(result.economics.npc) > 1000 else 2))


def owner_facts(result: sunvane.Result) -> list[tuple[str, str]]:
    owner, currency = result.finance, result.currency
    assert owner is not None
    years, price_per_kwh, host = owner.payback_years, owner.required_price_per_kwh, owner.host
    even = {"Breaks even at": price_per_kwh and f"{price(price_per_kwh)} {currency}/kWh, as a sale price"}
    start, own_money = owner.cash_flow.row(0, named=True), -owner.cash_flow["total"][0]
    paid = -start["capital"] - start["grant"] - start["loan"]
    spared = f": {money(paid)}, less {money(paid - own_money)} for the baseline" * bool(round(paid - own_money))
    facts = (even if owner.is_notional else {}) | {
        "Measured against": owner.measured_against,
        "Net present value": f"{money(owner.npv)} {currency}",
        "Own money at the start": f"{money(own_money)} {currency}{spared}",
        "Rate of return": None if owner.irr is None else f"{percent(owner.irr)} nominal",
        "Payback": "never" if years is None else f"{number(years)} years",
        "Debt cover": None if owner.min_dscr is None else f"{owner.min_dscr:.2f} in the worst year",
        **even,
        "The host pays": host and f"{money(host.after_per_year)} {currency} a year, from {money(host.before_per_year)}",
        "The host saves": host and f"{money(host.savings)} {currency} in all",
    }
    return [(name, text) for name, text in facts.items() if isinstance(text, str)]


def owner_flow(result: sunvane.Result) -> pl.DataFrame:
    """Without the columns that are zero throughout."""
    assert result.finance is not None
    flow = result.finance.cash_flow
    names = [name for name in (*_FLOWS, "tax_credit", "tax") if name in flow and flow[name].abs().sum()]
    shown = flow.select("year", pl.col(*names, "total").round(0 if flow["total"].abs().sum() > 1000 else 2))
    return shown.with_columns(debt_cover=flow["dscr"]) if result.finance.min_dscr is not None else shown

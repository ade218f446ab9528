"""The bill and the owner's cash flow, as people read them."""

import calendar

import polars as pl

import sunvane
from sunvane_report.figures import LONGEST_SUM, compact, number, percent, price

__all__ = ["cost_flow", "in_thousands", "monthly_bill", "owner_facts", "owner_flow", "sells", "yearly_bill"]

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


def in_thousands(title: str, frame: pl.DataFrame, currency: str) -> dict[str, pl.DataFrame]:
    """A table of sums under its title, in which `{}` is their unit: thousands or millions, if they are long."""
    sums = [one.name for one in frame if one.dtype.is_float() and one.name != "debt_cover"]
    largest = max((frame[name].abs().to_numpy().max(initial=0) for name in sums), default=0)
    scale, name = (1e6, "million ") if largest >= 1e3 * LONGEST_SUM else (1e3, "thousand ")
    if largest < LONGEST_SUM:
        return {title.format(currency): frame}
    return {title.format(name + currency): frame.with_columns((pl.col(sums) / scale).round())}


def sells(result: sunvane.Result) -> bool:
    """Whether its owner lives on the energy's price, and not on a bill that is saved."""
    owner = result.finance
    return bool(owner and (owner.sale_price_per_kwh is not None or owner.is_notional or not owner.measured_against))


def owner_facts(result: sunvane.Result) -> list[tuple[str, str]]:
    owner, currency = result.finance, result.currency
    assert owner is not None
    years, price_per_kwh, host = owner.payback_years, owner.required_price_per_kwh, owner.host
    even = {"Breaks even at": price_per_kwh and f"{price(price_per_kwh)} {currency}/kWh, as a sale price"}
    even = even if sells(result) else {}
    start, own_money = owner.cash_flow.row(0, named=True), -owner.cash_flow["total"][0]
    paid = -start["capital"] - start["grant"] - start["loan"]
    spared = f": {compact(paid)}, less {compact(paid - own_money)} for the baseline" * bool(round(paid - own_money))
    facts = (even if owner.is_notional else {}) | {
        "Measured against": owner.measured_against,
        "Net present value": f"{compact(owner.npv)} {currency}",
        "Own money at the start": f"{compact(own_money)} {currency}{spared}",
        "Rate of return": None if owner.irr is None else f"{percent(owner.irr)} nominal",
        "Payback": "never" if years is None else f"{number(years)} years",
        "Debt cover": None if owner.min_dscr is None else f"{owner.min_dscr:.2f} in the worst year",
        **even,
        "The host pays": host
        and f"{compact(host.after_per_year)} {currency} a year, from {compact(host.before_per_year)}",
        "The host saves": host and f"{compact(host.savings)} {currency} in all",
    }
    return [(name, text) for name, text in facts.items() if isinstance(text, str)]


def owner_flow(result: sunvane.Result) -> pl.DataFrame:
    """Without the columns that are zero throughout."""
    assert result.finance is not None
    flow = result.finance.cash_flow
    names = [name for name in (*_FLOWS, "tax_credit", "tax") if name in flow and flow[name].abs().sum()]
    shown = flow.select("year", pl.col(*names, "total").round(0 if flow["total"].abs().sum() > 1000 else 2))
    return shown.with_columns(debt_cover=flow["dscr"]) if result.finance.min_dscr is not None else shown

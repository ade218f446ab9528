"""The cost table and the yearly cash flow of one design."""

import numpy as np
import polars as pl

from sunvane.amounts import single
from sunvane.economics.accounts import KINDS, Account
from sunvane.economics.discounting import discount_factor, series_factor


def cost_table(accounts: dict[str, Account], rate: float, years: int) -> pl.DataFrame:
    """Present values: a row per component, a column per kind. `total` sums to the NPC."""
    values = [account.present_values(rate, years) for account in accounts.values()]
    columns = {kind: [single(row.get(kind, 0.0)) for row in values] for kind in KINDS}
    schema = {"component": pl.String, **dict.fromkeys(KINDS, pl.Float64)}
    return pl.DataFrame({"component": list(accounts), **columns}, schema).with_columns(total=pl.sum_horizontal(KINDS))


def cash_flow(accounts: dict[str, Account], rate: float, years: int) -> pl.DataFrame:
    """Payments in today's money, a row per year. `total` × `discount_factor` sums to the NPC.

    A part is replaced when it wears out, which is rarely at a year's end. `replacement_interest` is the
    interest on that payment until the year's end, where every row is discounted from.
    """
    year = np.arange(years + 1, dtype=np.float64)
    flows = {kind: np.zeros(years + 1) for kind in (*KINDS[:2], "replacement_interest", *KINDS[2:])}
    for account in accounts.values():
        flows["capital"][0] += single(account.capital)
        flows["salvage"][-1] -= single(account.salvage(years))
        flows["incentive"][0] -= single(account.grant)
        for kind, stream in account.yearly.items():
            flows[kind][1:] += [single(amount) for amount in stream.by_year(years)]
        life, price = min(single(account.life_years), years), single(account.replacement)
        so_far = np.minimum(np.floor(year / life * (1 + 1e-12)), single(account.replacements(years)))
        paid = price * np.diff(so_far, prepend=0)
        at_year_end = price * np.diff(series_factor(rate, life, so_far), prepend=0) / discount_factor(rate, year)
        flows["replacement"] += paid
        flows["replacement_interest"] += np.where(np.isclose(at_year_end, paid, rtol=1e-12), 0.0, at_year_end - paid)
    return (
        pl.DataFrame({"year": year.astype(np.int64), **flows})
        .with_columns(total=pl.sum_horizontal(*flows), discount_factor=discount_factor(rate, year))
        .with_columns(discounted=pl.col("total") * pl.col("discount_factor"))
    )

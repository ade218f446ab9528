"""The cost table and the yearly cash flow of one design."""

import numpy as np
import polars as pl

from sunvane.accounting.accounts import KINDS, Account
from sunvane.accounting.discounting import discount_factor
from sunvane.accounting.flows import Flow, Flows, Horizon, renewals, summed
from sunvane.amounts import single


def _of_kind(horizon: Horizon, books: list[Flows], kind: str) -> Flow:
    names = ("incentive", "grant") if kind == "incentive" else (kind,)
    return summed(horizon, (flows[name] for flows in books for name in names if name in flows))


def cost_table(horizon: Horizon, flows: dict[str, Flows]) -> pl.DataFrame:
    """Present values: a row per component, a column per kind. `total` sums to the NPC."""
    columns = {kind: [single(_of_kind(horizon, [own], kind).present) for own in flows.values()] for kind in KINDS}
    schema = {"component": pl.String, **dict.fromkeys(KINDS, pl.Float64)}
    return pl.DataFrame({"component": list(flows), **columns}, schema).with_columns(total=pl.sum_horizontal(KINDS))


def cash_flow(horizon: Horizon, accounts: dict[str, Account], flows: dict[str, Flows]) -> pl.DataFrame:
    """Payments in today's money, a row per year. `total` × `discount_factor` sums to the NPC.

    A part is replaced when it wears out, which is rarely at a year's end. `replacement_interest` is the
    interest on that payment until the year's end, where every row is discounted from.
    """
    year, rows = horizon.each_year, {kind: _of_kind(horizon, [*flows.values()], kind).rows() + 0.0 for kind in KINDS}
    paid = summed(horizon, (renewals(horizon, one, with_interest=False) for one in accounts.values())).rows()
    interest = np.where(np.isclose(rows["replacement"], paid, rtol=1e-12), 0.0, rows["replacement"] - paid)
    rows = {"capital": rows["capital"], "replacement": paid, "replacement_interest": interest} | {
        kind: rows[kind] for kind in KINDS[2:]
    }
    return (
        pl.DataFrame({"year": year.astype(np.int64), **rows})
        .with_columns(total=pl.sum_horizontal(*rows), discount_factor=discount_factor(single(horizon.rate), year))
        .with_columns(discounted=pl.col("total") * pl.col("discount_factor"))
    )

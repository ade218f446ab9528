"""A design's cash flow against its baseline's."""

import polars as pl

from sunvane.accounting.payback import internal_rate_of_return, payback_years
from sunvane.economics.baseline import Reference
from sunvane.keys import KeyPath
from sunvane.results.architecture import design_of
from sunvane.results.figures import Figures
from sunvane.results.result import Baseline


def compared(ours: Figures, theirs: Figures, reference: Reference, rate: float) -> Baseline:
    saved = theirs.cash_flow.drop("year") - ours.cash_flow.drop("year")
    paid = (saved["total"] - saved["replacement_interest"]).to_numpy()
    running = saved.select(pl.sum_horizontal("om", "fuel", "grid", "unmet", "incentive")).to_series()
    sizes = {f"{key}.{part.sized_by}" for key, part in reference.system.components.items() if not part.size}
    absent = tuple(KeyPath(key).parent + "." for key in sizes)
    return Baseline(
        system=reference.label,
        design={key: value for key, value in design_of(reference.system).items() if not key.startswith(absent)},
        npc=theirs.cash_flow["discounted"].sum(),
        bill_per_year=theirs.totals["bill_per_year"],
        unmet_kwh=theirs.totals["unmet_kwh"],
        self_sufficiency=theirs.totals["self_sufficiency"] if theirs.totals["served_kwh"] else None,
        savings=saved["discounted"].sum(),
        savings_per_year=running[1],
        simple_payback_years=payback_years(paid),
        discounted_payback_years=payback_years(saved["discounted"].to_numpy()),
        irr=internal_rate_of_return(paid, rate),
        cash_flow=pl.DataFrame({"year": ours.cash_flow["year"], "saved": paid, "discounted": saved["discounted"]}),
    )


def bills_of(ours: Figures, theirs: Figures | None) -> pl.DataFrame:
    """Without the kinds of charge that neither pays."""
    if ours.charges.width == 1:
        return pl.DataFrame()
    bills = ours.charges.unpivot(index="month", variable_name="charge", value_name="bill")
    if theirs:
        bills = bills.with_columns(baseline_bill=0.0).update(
            theirs.charges.unpivot(index="month", variable_name="charge", value_name="baseline_bill"),
            on=["month", "charge"],
        )
    is_paid = pl.any_horizontal(pl.exclude("month", "charge") != 0).any().over("charge")
    return bills.filter(is_paid).sort("month", maintain_order=True)

"""A design against doing without it: the grid alone, or else the generator alone."""

from typing import Any

import numpy as np
import polars as pl

from sunvane.economics.payback import internal_rate_of_return, payback_years
from sunvane.economics.statements import cash_flow
from sunvane.evaluation.inputs import Inputs
from sunvane.evaluation.lifetime import run
from sunvane.evaluation.operation import Operation
from sunvane.evaluation.pricing import open_accounts, rate_of
from sunvane.project.system import System
from sunvane.results.result import Baseline


def against_baseline(system: System, inputs: Inputs, flow: pl.DataFrame) -> tuple[Baseline, Operation] | None:
    """None where there is no load, or nothing that could serve it alone."""
    generator = system.generator
    if system.load is None or not (system.grid or (generator and generator.fuel_price_per_l is not None)):
        return None
    # Sizes of zero rather than no components, so that the same compiled kernel serves.
    changes: dict[str, Any] = {f"{key}.{part.sized_by}": 0.0 for key, part in system.components.items()}
    changes |= {f"economics.{key}": 0.0 for key in ("fixed_cost", "fixed_om_per_year", "installation_fraction")}
    label = "the grid alone"
    if system.grid is None:
        growth = max(1 + system.lifetime.load_growth_rate, 1) ** (system.economics.years - 1) if system.lifetime else 1
        kw = system.economics.baseline_generator_kw or float(np.max(inputs.given.load_kw)) * growth
        changes |= {f"{key}.kw": kw for key, part in system.components.items() if part is generator}
        label = f"a {kw:,.4g} kW generator alone"
    bare = system.with_columns(changes)
    operation = run(bare, inputs, 1, trace=True)
    theirs = cash_flow(open_accounts(bare, operation), float(rate_of(system)), system.economics.years)

    saved = theirs.drop("year") - flow.drop("year")
    paid = (saved["total"] - saved["replacement_interest"]).to_numpy()
    running = saved.select(pl.sum_horizontal("om", "fuel", "grid", "unmet", "incentive")).to_series()
    comparison = Baseline(
        system=label,
        npc=theirs["discounted"].sum(),
        bill_per_year=float(np.sum(operation.sums["bill_per_year"])),
        unmet_kwh=float(np.sum(operation.sums["unmet_kwh"])),
        savings=saved["discounted"].sum(),
        savings_per_year=running[1],
        simple_payback_years=payback_years(paid),
        discounted_payback_years=payback_years(saved["discounted"].to_numpy()),
        irr=internal_rate_of_return(paid),
        cash_flow=pl.DataFrame({"year": flow["year"], "saved": paid, "discounted": saved["discounted"]}),
    )
    return comparison, operation

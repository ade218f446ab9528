"""The numbers and tables of one design, from one run or as the mean of several."""

from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
import polars as pl

from sunvane.amounts import single, singles
from sunvane.economics.statements import cash_flow, cost_table
from sunvane.evaluation.conditions import Inputs
from sunvane.evaluation.operation import Operation
from sunvane.evaluation.pricing import open_accounts, rate_of
from sunvane.evaluation.runs import Runs
from sunvane.evaluation.totals import expected
from sunvane.models.component import Use
from sunvane.project.system import System
from sunvane.results.trace import monthly_table, trace_table, yearly_table


@dataclass(frozen=True)
class Figures:
    totals: dict[str, float]
    uses: dict[str, Use]
    lives: dict[str, float]
    costs: pl.DataFrame
    cash_flow: pl.DataFrame
    monthly: pl.DataFrame
    yearly: pl.DataFrame
    charges: pl.DataFrame
    """A row per month, a column per kind of charge."""
    trace: pl.DataFrame
    """Empty for a mean."""


def figures_of(system: System, inputs: Inputs, runs: Runs, sunk: Collection[str] = ()) -> Figures:
    """The capital of the accounts in `sunk` is left out of the tables."""
    operations = runs.operations(system, inputs, 1, trace=True)
    each = (_of_run(system, inputs, runs, operation, sunk) for operation in operations)
    return _mean([replace(one, trace=pl.DataFrame()) for one in each]) if runs.are_drawn else next(each)


def _of_run(system: System, inputs: Inputs, runs: Runs, operation: Operation, sunk: Collection[str]) -> Figures:
    accounts = open_accounts(system, operation)
    accounts |= {key: replace(accounts[key], capital=0.0, grant=0.0) for key in sunk}
    rate, years, clock = single(rate_of(system)), system.economics.years, inputs.clock
    trace, years_run = trace_table(operation), len(operation.years) or clock.years
    monthly = monthly_table(trace, clock.step_hours, years_run)
    running = {key: trace[f"{key}_kw"].to_numpy() > 0 for key in system.generators}
    starts = {f"{key} starts": np.count_nonzero(on & ~np.roll(on, 1)) / years_run for key, on in running.items()}
    from_trace = {
        **starts,
        "generator_starts": sum(starts.values()),
        "battery_start_kwh": operation.stored_kwh[0],
        "battery_end_kwh": operation.stored_kwh[1],
        "peak_shortfall_kw": trace["unmet_kw"].to_numpy().max(),
    }
    return Figures(
        singles(runs.totals_of(system, inputs, operation) | from_trace),
        {key: Use(*map(single, astuple(use))) for key, use in operation.uses.items()},
        {key: single(accounts[key].life_years) for key in system.components},
        cost_table(accounts, rate, years),
        cash_flow(accounts, rate, years),
        monthly if operation.bills is None else monthly.with_columns(bill=operation.bills[:, 0]),
        yearly_table(operation) if operation.ages else pl.DataFrame(),
        pl.DataFrame({"month": range(1, 13)} | {kind: bills[:, 0] for kind, bills in operation.charges.items()}),
        trace,
    )


def _mean(each: Sequence[Figures]) -> Figures:
    first = each[0]
    return Figures(
        singles(expected(dict(one.totals) for one in each)),
        {key: Use(*np.mean([astuple(one.uses[key]) for one in each], axis=0).tolist()) for key in first.uses},
        {key: float(np.median([one.lives[key] for one in each])) for key in first.lives},
        trace=first.trace,
        **{
            name: _mean_table([getattr(one, name) for one in each])
            for name in ("costs", "cash_flow", "monthly", "yearly", "charges")
        },
    )


def _mean_table(tables: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """The first column names the rows."""
    if not tables[0].width:
        return tables[0]
    return pl.concat(tables).group_by(tables[0].columns[0], maintain_order=True).mean()

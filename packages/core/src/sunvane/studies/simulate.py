"""One design, step by step."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from sunvane.economics.statements import cash_flow, cost_table
from sunvane.evaluation.goal import Goal
from sunvane.evaluation.inputs import prepare
from sunvane.evaluation.lifetime import run
from sunvane.evaluation.operation import rated_kw, totals_of
from sunvane.evaluation.pricing import note_missing_prices, open_accounts, price, rate_of
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.results.result import Energy, Money, Period, Reliability, Result
from sunvane.studies.architecture import architecture
from sunvane.studies.baseline import against_baseline
from sunvane.studies.limits import describe, misses
from sunvane.studies.provenance import recorded
from sunvane.studies.trace import monthly_table, trace_table, yearly_table

_FREE_ENERGY_SHARE = 0.01


@recorded
def simulate(project: Project, design: Mapping[str, Any] | None = None) -> Result:
    """Simulate one design. A search variable takes its value from `design`, or else its `default`."""
    notices = Notices()
    result = simulate_design(project, design or {}, Goal.stated(project), notices)
    if defaults := [key for key in project.variables if key in result.design and key not in (design or {})]:
        notices.note(f"Search variables at their defaults: {', '.join(defaults)}.")
    for miss in result.violations:
        notices.warn(f"This design fails a constraint: {describe(miss)}.")
    return result.model_copy(update={"warnings": notices.warnings, "notes": notices.notes})


def simulate_design(project: Project, design: Mapping[str, Any], goal: Goal, notices: Notices) -> Result:
    with project.placing_errors():
        system = project.system(design)
        inputs = prepare(project, system)
        operation = run(system, inputs, 1, trace=True)
    notices.add(project.notices)
    notices.add(inputs.notices)
    note_missing_prices(system, notices)

    accounts = open_accounts(system, operation)
    totals = _numbers(price(system, accounts, operation) | totals_of(system, inputs, operation))
    production, rated = _numbers(operation.production_kwh), _numbers(rated_kw(system, inputs))
    lives = _numbers({key: accounts[key].life_years for key in system.components})
    clock, rate, years = inputs.clock, float(rate_of(system)), system.economics.years
    trace, years_run = trace_table(operation), len(operation.years) or clock.years
    flow, monthly = cash_flow(accounts, rate, years), monthly_table(trace, clock.step_hours, years_run)
    baseline, without = against_baseline(system, inputs, flow) or (None, None)
    for name, bills in (("bill", operation.bills), ("baseline_bill", without.bills if without else None)):
        if bills is not None:
            monthly = monthly.with_columns(pl.Series(name, bills[:, 0]))
    if any(limit.total == "area_m2" for limit in goal.limits):
        for key in (key for key, area in zip(system.sources, inputs.area_m2, strict=True) if not area):
            notices.warn(f"{key} takes no area, so max_area_m2 does not limit it. Give its area_m2_per_unit.")
    start_kwh, end_kwh = (float(stored[0]) for stored in operation.stored_kwh)
    if not operation.years and start_kwh - end_kwh > _FREE_ENERGY_SHARE * totals["load_kwh"] * clock.years > 0:
        notices.warn(
            f"The battery ends {start_kwh - end_kwh:,.0f} kWh lower than it starts, so later years would be worse. "
            "Without initial_soc the year starts as it ends."
        )
    gained_kwh = (totals["battery_discharged_kwh"] - totals["battery_charged_kwh"]) * clock.years + end_kwh - start_kwh
    if not operation.years and gained_kwh > 1e-6 * (1 + start_kwh + totals["battery_charged_kwh"]):
        notices.warn("The battery gives more energy than it takes. Run `sunvane plugins check` on its plugin.")
    running = trace.select(pl.sum_horizontal(0.0, pl.col(r"^generator\..*_kw$")) > 0).to_series().to_numpy()
    figures: dict[str, Any] = totals | {
        "lcoe": _finite(totals["lcoe"]),
        "production_kwh": production,
        "rated_kw": rated,
        "capacity_factor": {
            key: kwh / (rated[key] * clock.hours_per_year) if rated[key] else None for key, kwh in production.items()
        },
        "generator_starts": np.count_nonzero(running & ~np.roll(running, 1)) / years_run,
        "battery_start_kwh": start_kwh,
        "battery_end_kwh": end_kwh,
        "peak_shortfall_kw": trace["unmet_kw"].max(),
        "years": years,
        "real_discount_rate": rate,
        "life_years": {key: _finite(life) for key, life in lives.items()},
        "costs": cost_table(accounts, rate, years),
        "cash_flow": flow,
    }
    return Result(
        name=project.name,
        currency=project.currency,
        design=system.design,
        architecture=pl.DataFrame(totals).select(architecture(project)).item(),
        baseline=baseline,
        yearly=yearly_table(operation),
        energy=Energy(**figures),
        reliability=Reliability(**figures),
        economics=Money(**figures),
        violations=misses(goal, totals),
        site=inputs.site.model_dump(),
        period=Period.of(clock),
        monthly=monthly,
        trace=trace,
        warnings=notices.warnings,
        notes=notices.notes,
    )


def _numbers(values: dict[str, Any]) -> dict[str, float]:
    return {key: float(np.asarray(value).item()) + 0.0 for key, value in values.items()}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None

"""Holds designs against the project's constraints."""

from typing import Any, cast

import polars as pl

from sunvane.project.project import Project
from sunvane.project.settings import Constraints, Limit
from sunvane.results.result import Miss

_ROUNDING = 1e-12


def stated_constraints(project: Project) -> Constraints:
    return cast(Constraints, project.sections["constraints"].variants[""].example)


def must_serve_all(project: Project) -> bool:
    """With neither a limit on unmet load nor a price for it, the cheapest system would be none."""
    is_priced = project.data.get("economics", {}).get("unmet_cost_per_kwh", 0) != 0
    return not (stated_constraints(project).limits_reliability or is_priced)


def search_limits(project: Project) -> list[Limit]:
    serve_all = [Limit("max_unmet_fraction", "max", "unmet_fraction", 0.0)] if must_serve_all(project) else []
    return [*serve_all, *stated_constraints(project).limits()]


def violation(limits: list[Limit]) -> pl.Expr:
    """Zero for a feasible design; else the sum of its misses, each as a share of its limit or of 1."""
    misses = (_excess(limit, pl.col(limit.total)) for limit in limits)
    return pl.sum_horizontal(pl.lit(0.0), *(pl.when(miss > _ROUNDING).then(miss).otherwise(0.0) for miss in misses))


def misses(limits: list[Limit], totals: dict[str, float]) -> list[Miss]:
    return [
        Miss(constraint=limit.key, limit=limit.value, value=totals[limit.total])
        for limit in limits
        if _excess(limit, totals[limit.total]) > _ROUNDING
    ]


def describe(miss: Miss) -> str:
    return (
        f"{miss.constraint[4:]} is {_figure(miss.value)} where {miss.constraint} is {_figure(miss.limit)} "
        f"(off by {_figure(abs(miss.value - miss.limit))})"
    )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _excess(limit: Limit, total: Any) -> Any:
    return (total - limit.value if limit.side == "max" else limit.value - total) / max(limit.value, 1.0)

"""What a search wants of a design. Totals may be numbers, arrays or Polars expressions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from sunvane.project.project import Project
from sunvane.project.settings import Constraints, Limit
from sunvane.project.study_settings import Replications

ROUNDING = 1e-12
"""An excess this small meets its constraint."""


_SERVE_ALL = Limit("max_unmet_fraction", "max", "unmet_fraction", 0.0)


class _Columns(dict[str, Any]):
    def __missing__(self, name: str) -> pl.Expr:
        return pl.col(name)


@dataclass(frozen=True)
class Goal:
    limits: list[Limit]
    objective: str = "npc"
    serves_all: bool = False
    """Whether the first limit is only implied."""

    @classmethod
    def stated(cls, project: Project) -> "Goal":
        return cls(_constraints(project).limits())

    @classmethod
    def of_search(cls, project: Project, objective: str) -> "Goal":
        """With neither a limit on unmet load nor a price for it, the cheapest system would be none."""
        constraints = _constraints(project)
        is_priced = project.data.get("economics", {}).get("unmet_cost_per_kwh", 0) != 0 and objective != "capital"
        serves_all = not (constraints.limits_reliability or is_priced or objective == "energy")
        implied = [_SERVE_ALL] * serves_all
        limits, risk = [*implied, *constraints.limits()], project.settings("risk", Replications)
        if risk.in_search and risk.share_of_years is not None:
            share = Limit("min_reliable_year_fraction", "min", "reliable_year_fraction", risk.share_of_years)
            limits = [share, *(limit for limit in limits if not limit.is_of_reliability)]
        return cls(limits, objective, serves_all)

    @classmethod
    def of_each_year(cls, project: Project) -> "Goal":
        """The limits on reliability, or else no shortfall at all."""
        return cls([limit for limit in _constraints(project).limits() if limit.is_of_reliability] or [_SERVE_ALL])

    def value(self, totals: Mapping[str, Any]) -> Any:
        """Less is better."""
        return -(totals["pv_kwh"] + totals["wind_kwh"]) if self.objective == "energy" else totals[self.objective]

    def excesses(self, totals: Mapping[str, Any]) -> list[Any]:
        """How far each limit is passed, as a share of the limit or of 1. Negative where there is room."""
        return [
            (totals[limit.total] - limit.value) * (1 if limit.side == "max" else -1) / max(limit.value, 1.0)
            for limit in self.limits
        ]

    def value_column(self) -> pl.Expr:
        value: pl.Expr = self.value(_Columns())
        return value.fill_null(float("inf"))  # a design that serves nothing has no cost per kWh

    def violation_column(self, without: str = "") -> pl.Expr:
        """Zero for a feasible design; else the sum of its excesses."""
        pairs = zip(self.limits, self.excesses(_Columns()), strict=True)
        misses = (
            pl.when(excess > ROUNDING).then(excess).otherwise(0.0) for limit, excess in pairs if limit.total != without
        )
        return pl.sum_horizontal(pl.repeat(0.0, pl.len()), *misses)


def _constraints(project: Project) -> Constraints:
    return project.settings("constraints", Constraints)

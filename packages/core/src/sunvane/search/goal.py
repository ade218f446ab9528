"""What a search wants of a design."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from sunvane.amounts import Amount
from sunvane.project.constraints import ROUNDING, Limit
from sunvane.project.project import Project
from sunvane.project.requirements import objective_of, required_limits


@dataclass(frozen=True)
class Goal:
    limits: list[Limit]
    objective: str = "npc"

    @classmethod
    def of(cls, project: Project) -> "Goal":
        return cls(required_limits(project), objective_of(project))

    @property
    def total(self) -> str:
        return "source_kwh" if self.objective == "energy" else self.objective

    @property
    def sign(self) -> int:
        """Times the total, less is better."""
        return -1 if self.objective in ("energy", "npv") else 1

    def value(self, totals: Mapping[str, Amount]) -> Amount:
        return self.sign * totals[self.total]

    def excesses(self, totals: Mapping[str, Amount]) -> list[Amount]:
        return [limit.excess(totals) for limit in self.limits]

    def value_column(self) -> pl.Expr:
        return (self.sign * pl.col(self.total)).fill_null(float("inf"))  # what serves nothing has no cost per kWh

    def violation_column(self, without: str = "") -> pl.Expr:
        """Zero for a feasible design; else the sum of its excesses."""
        excesses = ((pl.col(one.total) - one.value) * one.weight for one in self.limits if one.total != without)
        misses = (pl.when(excess > ROUNDING).then(excess).otherwise(0.0) for excess in excesses)
        return pl.sum_horizontal(pl.repeat(0.0, pl.len()), *misses)

"""The designs that differ from one only in their sizes."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from sunvane.amounts import Floats
from sunvane.errors import InputError
from sunvane.evaluation.evaluate import evaluate_designs
from sunvane.notices import Notices
from sunvane.project.labels import label_of
from sunvane.project.project import Project
from sunvane.search.goal import Goal
from sunvane.search.open_ranges import closed_branches, scale_of
from sunvane.variables import Range

_MOST_SIZES = 4


class Nearby:
    """Of many searched sizes it varies a few, and those that are built first."""

    def __init__(self, project: Project, design: Mapping[str, Any]) -> None:
        self.project, self.goal = project, Goal.of(project)
        self.held = {key: value for key, value in design.items() if key in project.variables}
        branches = closed_branches(project, Notices())
        self._branch = next(one for one in branches if one.alternatives.items() <= design.items())
        sizes = [one for one in self._branch.variables if one.count != 1 and label_of(project, one.key).is_size]
        self.sizes = {one.key: one for one in sorted(sizes, key=lambda one: not self.held[one.key])[:_MOST_SIZES]}
        self._scales = {key: self.held[key] or self._first_try(key) for key in self.sizes}

    def values(self, key: str, size: float, shares: Floats) -> list[Any]:
        """The allowed ones nearest to `size` plus these shares of the design's own; or all of a list."""
        if not isinstance(variable := self.sizes[key], Range):
            return list(variable.choices)
        wanted = np.clip(size + shares * self._scales[key], variable.min, variable.max)
        if variable.step and variable.count:
            steps = np.rint((wanted - variable.min) / variable.step).astype(np.int64)
            return list(dict.fromkeys(variable.values_at(steps.clip(0, variable.count - 1))))
        return list(dict.fromkeys(wanted.tolist()))

    def ranked(self, designs: list[dict[str, Any]]) -> pl.DataFrame:
        """With their totals and whether they are `feasible`, the best first."""
        distinct = pl.DataFrame(designs, infer_schema_length=None).unique(maintain_order=True)
        found, violation = evaluate_designs(self.project, distinct, None, Notices()), self.goal.violation_column()
        return found.sort(violation, self.goal.value_column(), maintain_order=True).with_columns(
            feasible=violation == 0
        )

    def _first_try(self, key: str) -> float:
        """For a part that is not built: a fifth of what would suit the load."""
        if not isinstance(variable := self.sizes[key], Range):
            return 0.0
        with contextlib.suppress(InputError):  # there may be no load
            return max(scale_of(self.project, self._branch, key).start / 5, 4 * (variable.step or 0))
        return variable.max

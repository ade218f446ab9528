"""The cost around one design, over two of its variables."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from sunvane.errors import InputError
from sunvane.evaluation.evaluate import evaluate_designs
from sunvane.notices import Notices
from sunvane.project.labels import label_of
from sunvane.project.project import Project
from sunvane.search.goal import Goal
from sunvane.search.open_ranges import closed_branches, scale_of
from sunvane.variables import Range

_POINTS = 21


def landscape(project: Project, design: dict[str, Any], keys: tuple[str, str]) -> pl.DataFrame:
    """Both keys, the `objective` and `feasible` on a grid that passes through the design. All else stays."""
    branch = next(one for one in closed_branches(project, Notices()) if one.alternatives.items() <= design.items())
    axes = []
    for variable in (one for key in keys for one in branch.variables if one.key == key):
        own = design[variable.key]
        if isinstance(variable, Range):
            is_absent = own == 0 and label_of(project, variable.key).is_size
            near = max(own, variable.step or 0) if own > variable.min else 0
            with contextlib.suppress(InputError):  # there may be no load
                near = max(scale_of(project, branch, variable.key).start / 5, variable.step or 0) if is_absent else near
            if variable.max > 4 * near > 4 * variable.min >= 0:  # the far side says little
                variable = replace(variable, max=2.5 * near)
        values = variable.values_across(np.linspace(0, 1, _POINTS))
        axes.append(values.scatter(int(np.abs(values.to_numpy() - own).argmin()), own).unique().sort().to_frame())
    held = (pl.lit(value).alias(key) for key, value in design.items() if key in project.variables and key not in keys)
    found = evaluate_designs(project, axes[0].join(axes[1], how="cross").with_columns(held), None, Notices())
    goal = Goal.of(project)
    return found.select(*keys, objective=goal.total, feasible=goal.violation_column() == 0)

"""How often a design keeps its limits in other years, and what it costs to keep them in nearly all."""

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sunvane.operation.replications import years_each
from sunvane.progress import counted
from sunvane.project.project import Project
from sunvane.project.study_settings import Replications
from sunvane.results.replicated import replications_of, risk_of
from sunvane.results.studies import Risk
from sunvane.search.goal import Goal
from sunvane.search.nearby import Nearby

WANTED_FRACTION = 0.9
_MOST_DESIGNS = 400
_YEARS = 30
"""To draw in all, unless `[risk]` says how many runs there are."""


class Margin(NamedTuple):
    risk: Risk
    """Of the design."""
    safer: dict[str, Any] | None = None
    """If it holds in too few years: the best design found that holds in `WANTED_FRACTION` of the same ones."""


def margin_of(project: Project, design: Mapping[str, Any]) -> Margin:
    """`design` is a result's, with its rule."""
    held = {key: it for key, it in design.items() if key in project.variables or key.startswith("dispatch.")}
    options, system = project.space.settings("risk", Replications), project.space.system(held)
    if "replications" not in options.model_fields_set:
        project = project.with_values({"risk.replications": max(math.ceil(_YEARS / years_each(system, options)), 2)})
    risk = risk_of(project, held, replications_of(project, held, 0))
    is_limited = any(limit.is_of_reliability for limit in Goal.of(project).limits)
    if risk.reliable_year_fraction >= WANTED_FRACTION or not (is_limited and Nearby(project, design).sizes):
        return Margin(risk)
    drawn = project.with_values({"risk.in_search": True, "risk.share_of_years": WANTED_FRACTION})
    return Margin(risk, _safer(Nearby(drawn, design)))


def _safer(near: Nearby) -> dict[str, Any] | None:
    """A few grids of larger sizes, each finer than the last. A search would run every drawn year hundreds of times."""
    best, count = near.held, min(int(_MOST_DESIGNS ** (1 / (len(near.sizes) or 1))), 15)
    growth, is_feasible = np.linspace(0, 1, count) ** 2, False
    grids = (growth, growth * 3, *(np.linspace(-reach, reach, count // 2 * 2 + 1) for reach in (0.2, 0.05)))
    for place, shares in enumerate(counted(f"Sizing for {WANTED_FRACTION:.0%} of the years", grids, len(grids))):
        if is_feasible == (place >= 2):  # it grows until it holds, and is then refined
            values = itertools.product(*(near.values(key, best[key], shares) for key in near.sizes))
            row = near.ranked([best | dict(zip(near.sizes, one, strict=True)) for one in values]).row(0, named=True)
            best, is_feasible = {key: row[key] for key in near.held}, row["feasible"]
    return best if is_feasible else None

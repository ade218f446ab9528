"""The best design that a project allows."""

import time
from typing import cast

import polars as pl

from sunvane.errors import InputError
from sunvane.evaluation.evaluate import evaluate_designs
from sunvane.models.optimiser import Optimiser
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.results.optimisation import NoFeasibleDesign, Optimisation, Search
from sunvane.studies.edges import edge_warnings
from sunvane.studies.limits import describe, must_serve_all
from sunvane.studies.problem import Progress, SizingProblem
from sunvane.studies.simulate import simulate_design


def optimise(
    project: Project,
    method: str | None = None,
    *,
    threads: int | None = None,
    top: int = 10,
    progress: Progress | None = None,
) -> Optimisation:
    """Search the project's variables for the least NPC that meets its constraints.

    `top` is the length of the ranking. Raises `NoFeasibleDesign`, which holds the nearest miss.
    """
    if method is not None:
        project = project.with_values({"search.method": method})
    optimiser = cast(Optimiser, project.sections["search"].variants[""].example)
    problem = SizingProblem(project, max(top, 1), threads, progress)
    with project.placing_errors():
        _refuse_pointless_search(project)
        evaluate_designs(project, pl.DataFrame(), 1, Notices())  # reads the files and compiles, off the clock
        started = time.perf_counter()
        verdict = optimiser.search(problem)
        if not problem.simulated:
            raise InputError(f"the method '{optimiser.name}' tried no design", "Choose another.", key="search.method")
        leaders = problem.leaderboard.leaders()
        seconds = time.perf_counter() - started

    design = {key: value for key, value in leaders.row(0, named=True).items() if "." in key and value is not None}
    notices = Notices()
    first = simulate_design(project, design, problem.limits, notices)
    feasible = problem.feasible > 0
    if must_serve_all(project):
        notices.note("No constraint limits unmet load and it has no price, so all load must be served.")
    for warning in edge_warnings(project, first.design, feasible=feasible):
        notices.warn(warning)
    first = first.model_copy(update={"warnings": list(notices.warnings), "notes": list(notices.notes)})
    _add_other_warnings(notices, problem.notices)

    keys = [key for key in project.variables if key in leaders.columns]
    shown = leaders.select("architecture", *keys, pl.exclude("architecture", *keys), feasible=pl.col("violation") == 0)
    shown = shown.drop("objective", "violation", "design", strict=False)
    optimisation = Optimisation(
        name=project.name,
        currency=project.currency,
        best=first if feasible else None,
        nearest_miss=None if feasible else first,
        search=Search(
            method=optimiser.name,
            designs_simulated=problem.simulated,
            designs_feasible=problem.feasible,
            seconds=seconds,
            proven_optimal=verdict.proven_optimal and feasible,
        ),
        ranking=shown.filter(pl.col("feasible") == feasible).head(top),
        architectures=shown.unique("architecture", keep="first", maintain_order=True),
        warnings=notices.warnings,
        notes=notices.notes,
    )
    if not feasible:
        lacks = "; ".join(describe(miss) for miss in first.violations)
        raise NoFeasibleDesign(f"No design meets the constraints. In the nearest miss, {lacks}.", optimisation)
    return optimisation


def _refuse_pointless_search(project: Project) -> None:
    if "load" not in project.sections:
        raise InputError("a search needs a load to serve", "Add a [load] table, or run simulate.")
    tables = (variant.example for section in project.sections.values() for variant in section.variants.values())
    if not any(getattr(table, "cost", None) for table in tables):
        raise InputError("a search needs prices to compare", "Give each component a cost = { capital = ... }.")


def _add_other_warnings(notices: Notices, searched: Notices) -> None:
    """What held for designs that lost may have decided the search. One warning of each sort is enough."""

    def sort_of(text: str) -> str:
        return "".join(character for character in text if not character.isdigit())

    seen = {sort_of(text) for text in notices.warnings}
    for text in searched.warnings:
        if sort_of(text) not in seen:
            seen.add(sort_of(text))
            notices.warn(f"In other designs, {text}")

"""The best design that a project allows."""

import math
import time
from typing import cast

import polars as pl

from sunvane.errors import InputError
from sunvane.evaluation.evaluate import evaluate_designs
from sunvane.evaluation.goal import Goal
from sunvane.models.optimiser import Optimiser, Verdict
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.study_settings import Replications
from sunvane.results.optimisation import NoFeasibleDesign, Optimisation, Search
from sunvane.results.result import Result
from sunvane.results.studies import Risk
from sunvane.studies.edges import edge_warnings
from sunvane.studies.limits import describe, misses
from sunvane.studies.problem import OutOfTime, Progress, SizingProblem
from sunvane.studies.provenance import recorded
from sunvane.studies.risk import assess
from sunvane.studies.simulate import simulate, simulate_design


@recorded
def optimise(
    project: Project,
    method: str | None = None,
    *,
    threads: int | None = None,
    top: int = 10,
    progress: Progress | None = None,
) -> Optimisation:
    """Search the project's variables for the best design that meets its constraints.

    `top` is the length of the ranking. Raises `NoFeasibleDesign`, which holds the nearest miss. At the time limit
    or on Ctrl-C it returns the best design so far, with `search.stopped` set.
    """
    project = project.with_values({"search.method": method} if method else {})
    optimiser = cast(Optimiser, project.sections["search"].variants[""].example)
    goal = Goal.of_search(project, optimiser.objective)
    with project.placing_errors():
        _refuse_pointless_search(project, goal)
        problem = SizingProblem(project, goal, max(top, 1), threads, progress)
        evaluate_designs(project, pl.DataFrame(), 1, Notices())  # reads the files and compiles, off the clock
        started = time.perf_counter()
        problem.deadline = started + (optimiser.time_limit_s or math.inf)
        verdict, stopped = _searched(optimiser, problem)
        leaders = problem.leaderboard.leaders()
        seconds = time.perf_counter() - started

    leader, feasible = leaders.row(0, named=True), problem.feasible > 0
    notices = Notices()
    design = {key: value for key, value in leader.items() if "." in key and value is not None}
    first = simulate_design(
        project, design, Goal([limit for limit in goal.limits if limit.total == "area_m2"]), notices
    )
    risk = project.settings("risk", Replications)
    confirmation = assess(project, design, risk.replications) if risk.in_search and not stopped else None
    if confirmation:
        notices.add(Notices(confirmation.warnings, confirmation.notes))
        notices.note("The ranking has means over the replications. In JSON and saved tables, `best` is one plain run.")
        _warn_if_not_confirmed(confirmation, goal, notices)
    notices.add(problem.notices)
    if goal.serves_all:
        notices.note("No constraint limits unmet load and it has no price, so all load must be served.")
    if stopped:
        notices.warn(f"The search was stopped ({stopped}). This is only the best design so far.")
    for warning in edge_warnings(project, problem.branches, first.design, feasible=feasible):
        notices.warn(warning)
    first = first.model_copy(
        update={"violations": misses(goal, leader), "warnings": list(notices.warnings), "notes": list(notices.notes)}
    )
    _add_other_warnings(notices, problem.input_notices)

    keys = [key for key in project.variables if key in leaders.columns]
    shown = leaders.select("architecture", *keys, pl.exclude("architecture", *keys), feasible=pl.col("violation") == 0)
    shown = shown.drop("objective", "violation", "design", strict=False)
    bound, gap = _bound_and_gap(verdict, leader["objective"], goal) if feasible else (None, None)
    optimisation = Optimisation(
        name=project.name,
        currency=project.currency,
        best=first if feasible else None,
        nearest_miss=None if feasible else first,
        search=Search(
            method=verdict.method or optimiser.name,
            objective=goal.objective,
            designs_simulated=problem.simulated,
            designs_feasible=problem.feasible,
            seconds=seconds,
            proven_optimal=verdict.proven_optimal and feasible,
            lower_bound=bound,
            gap=gap,
            stopped=stopped,
        ),
        ranking=shown.filter(pl.col("feasible") == feasible).head(top),
        architectures=shown.unique("architecture", keep="first", maintain_order=True)
        if verdict.covers_architectures
        else shown.clear(),
        confirmation=confirmation,
        details=verdict.details,
        method_tables=verdict.tables,
        warnings=notices.warnings,
        notes=notices.notes,
    )
    if not feasible:
        lacks = "; ".join(describe(miss) for miss in first.violations)
        none = "No design meets" if verdict.proven_optimal else "No design that was tried meets"
        raise NoFeasibleDesign(f"{none} the constraints. In the nearest miss, {lacks}.", optimisation)
    return optimisation


def best_result(project: Project, threads: int | None, progress: Progress | None = None) -> Result:
    """The project's one design, or the best of many. With `risk.in_search`, its NPC is the expected one."""
    if all(variable.count == 1 for variable in project.variables.values()):
        best = simulate(project)
        priced = evaluate_designs(project, pl.DataFrame({"row": [0]}), threads, Notices())
    else:
        found = optimise(project, threads=threads, top=1, progress=progress)
        assert found.best is not None
        best, priced = found.best, found.ranking
    return best.model_copy(update={"economics": best.economics.model_copy(update={"npc": priced["npc"][0]})})


def _warn_if_not_confirmed(fresh: Risk, goal: Goal, notices: Notices) -> None:
    """A search favours designs that were lucky in its own draws."""
    means = dict(fresh.summary.select("measure", "mean").rows()) | {
        "reliable_year_fraction": fresh.reliable_year_fraction
    }
    for miss in misses(Goal([limit for limit in goal.limits if limit.total in means]), means):
        notices.warn(f"On fresh draws {describe(miss)}. Use more replications, or a margin.")


def _searched(optimiser: Optimiser, problem: SizingProblem) -> tuple[Verdict, str | None]:
    try:
        verdict = optimiser.search(problem)
    except (OutOfTime, KeyboardInterrupt) as stop:
        if not problem.evaluated:
            raise
        return Verdict(), "time limit" if isinstance(stop, OutOfTime) else "interrupted"
    if not problem.evaluated:
        raise InputError(f"the method '{optimiser.name}' tried no design", "Choose another.", key="search.method")
    return verdict, None


def _bound_and_gap(verdict: Verdict, best: float, goal: Goal) -> tuple[float | None, float | None]:
    bound = best if verdict.proven_optimal and verdict.lower_bound is None else verdict.lower_bound
    if bound is None or not math.isfinite(bound := min(bound, best)):
        return None, None
    return -bound if goal.objective == "energy" else bound, (best - bound) / (abs(best) or 1)


def _refuse_pointless_search(project: Project, goal: Goal) -> None:
    if goal.objective == "energy":
        return
    if "load" not in project.sections and "grid" not in project.sections:
        raise InputError(
            "a search needs a load to serve", 'Add a [load] table, or set objective = "energy" under [search].'
        )
    if not project.has_prices:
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

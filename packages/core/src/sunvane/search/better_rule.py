"""Tells a project that names no rule what it would save by letting Sunvane choose one."""

from typing import Any, cast

import polars as pl

from sunvane.evaluation.conditions import prepare
from sunvane.evaluation.rules import with_each_rule
from sunvane.models.optimiser import Optimiser
from sunvane.models.rule import RuleChooser
from sunvane.notices import Notices
from sunvane.numerals import number
from sunvane.project.project import Project
from sunvane.search.goal import Goal
from sunvane.search.problem import SIDE_PATIENCE, OutOfTime, SizingProblem

_WORTH_TELLING = 0.01


def warn_of_a_better_rule(searched: SizingProblem, best: dict[str, Any], notices: Notices, *, anew: bool) -> None:
    """It tries the best design, and if `anew` makes a short search: another rule may want other hardware."""
    project, goal = searched.project, searched.goal
    chooser = next((one for one in project.registry.models["dispatch"].values() if issubclass(one, RuleChooser)), None)
    if chooser is None or "rule" in project.data.get("dispatch", {}) or goal.objective in ("capital", "energy"):
        return
    other: Project = project.with_values({"dispatch.rule": chooser.name, "search": {"objective": goal.objective}})
    design = {key: value for key, value in best.items() if "." in key and value is not None}
    system = other.space.system(design)
    if len(with_each_rule(system, prepare(other, system), project.registry)) == 1:
        return
    problem = SizingProblem(other, Goal.of(other), 1, searched.threads, None)
    problem.patience, problem.deadline = SIDE_PATIENCE, searched.deadline
    try:
        problem.evaluate(pl.DataFrame([design or {"design": 0}]))
        if anew:
            cast(Optimiser, other.space.sections["search"].examples[0]).search(problem)
    except (OutOfTime, KeyboardInterrupt):
        pass  # what it has found so far is still a saving
    found = problem.leaders().head(1).filter(violation=0) if problem.evaluated else pl.DataFrame()
    if found.height and (saved := best["objective"] - found["objective"][0]) > _WORTH_TELLING * abs(best["objective"]):
        amount = f"{number(saved)} {project.currency}{'' if goal.objective in ('npc', 'npv') else '/kWh'}"
        notices.warn(
            f"The project names no rule, so it follows the load. With {found['dispatch.rule'][0]} it would save at "
            f'least {amount}, or {saved / (abs(best["objective"]) or saved):.1%}. Set dispatch.rule = "{chooser.name}".'
        )

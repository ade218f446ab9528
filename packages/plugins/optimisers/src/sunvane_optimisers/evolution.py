"""Runs pymoo's genetic algorithms on a problem, a generation at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from sunvane.sdk import Choices, Problem, Variable
from sunvane_optimisers.lattice import Axis

_BRANCH = "branch"
_WORST = 1e300


def generations(
    problem: Problem, objectives: list[pl.Expr], violation: pl.Expr, population: int, count: int, seed: int
) -> Iterator[pl.DataFrame]:
    """The designs of each generation, evaluated. With two objectives, survival is NSGA-II's."""
    from pymoo.core.mixed import MixedVariableGA
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

    genes = _genes(problem)
    if not genes:
        yield _evaluated(problem, [{}], genes)
        return
    task = PymooProblem(vars=genes, n_obj=len(objectives), n_ieq_constr=1)
    survival = {"survival": RankAndCrowding()} if len(objectives) > 1 else {}
    algorithm = MixedVariableGA(pop_size=population, **survival)
    algorithm.setup(task, termination=("n_gen", count), seed=seed)
    problem.expect(population * count)
    while algorithm.has_next():
        offspring = algorithm.ask()
        if offspring is None or not len(offspring):
            return  # every design within reach has been tried
        evaluated = _evaluated(problem, list(offspring.get("X")), genes)
        scores = evaluated.select(
            one.alias(str(number)) for number, one in enumerate([violation, *objectives])
        ).to_numpy()
        offspring.set(
            "G", scores[:, :1], "F", np.nan_to_num(scores[:, 1:], nan=_WORST, posinf=_WORST), "H", scores[:, :0]
        )
        algorithm.tell(infills=offspring)
        yield evaluated


def _genes(problem: Problem) -> dict[str, Any]:
    """A variable that alternatives define differently is a share of the way through whichever range applies."""
    from pymoo.core.variable import Choice, Integer, Real

    meanings: dict[str, set[Variable]] = {}
    for variable in (variable for branch in problem.branches for variable in branch.variables):
        meanings.setdefault(variable.key, set()).add(variable)
    genes: dict[str, Any] = (
        {_BRANCH: Choice(options=list(range(len(problem.branches))))} if len(problem.branches) > 1 else {}
    )
    for key, (variable, *others) in meanings.items():
        if others or variable.count is None or _is_wide(variable):
            genes[key] = Real(bounds=(0.0, 1.0))
        elif variable.count > 1:
            is_named = isinstance(variable, Choices)
            genes[key] = (
                Choice(options=list(range(variable.count))) if is_named else Integer(bounds=(0, variable.count - 1))
            )
    return genes


def _is_wide(variable: Variable) -> bool:
    return Axis(variable).reach < Axis(variable).top


def _evaluated(problem: Problem, genomes: list[dict[str, Any]], genes: dict[str, Any]) -> pl.DataFrame:
    from pymoo.core.variable import Real

    frames, branch_of = [], np.array([genome.get(_BRANCH, 0) for genome in genomes])
    for number in np.unique(branch_of):
        branch, rows = problem.branches[number], np.flatnonzero(branch_of == number)
        columns = []
        for variable in branch.variables:
            values = np.array([genomes[row].get(variable.key, 0) for row in rows])
            if not isinstance(genes.get(variable.key), Real):
                columns.append(variable.values_at(values.astype(np.int64)))
            elif _is_wide(variable):
                columns.append(Axis(variable).values(Axis(variable).across(values)))
            else:
                columns.append(variable.values_across(values))
        frames.append(branch.designs(columns, len(rows)))
    order = np.argsort(np.argsort(branch_of, kind="stable"))
    return problem.evaluate(pl.concat(frames, how="diagonal_relaxed")[order])

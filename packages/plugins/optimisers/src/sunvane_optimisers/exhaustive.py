"""Simulates every design."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import polars as pl

from sunvane.sdk import Branch, InputError, Optimiser, Problem, Verdict

MAX_DESIGNS = 2_000_000_000

_BATCH = 32_768


def all_designs(branch: Branch) -> Iterator[pl.DataFrame]:
    """Every design of a branch, a batch at a time, so that memory does not grow with their number."""
    counts = [variable.count or 0 for variable in branch.variables]
    for first in range(0, branch.count or 0, _BATCH):
        numbers = np.arange(first, min(first + _BATCH, branch.count or 0))
        indices = np.unravel_index(numbers, counts) if counts else ()
        columns = [variable.values_at(index) for variable, index in zip(branch.variables, indices, strict=True)]
        yield branch.designs(columns, len(numbers))


class Exhaustive(Optimiser):
    """Simulates every design, and so proves the best."""

    name: ClassVar[str] = "exhaustive"
    is_default: ClassVar[bool] = True

    def search(self, problem: Problem) -> Verdict:
        for variable in (variable for branch in problem.branches for variable in branch.variables):
            if variable.count is None:
                raise InputError(
                    "an exhaustive search cannot try every real number", "Give it a step.", key=variable.key
                )
        total = sum(branch.count or 0 for branch in problem.branches)
        if total > MAX_DESIGNS:
            cause = f"the ranges make {total:,} designs, and an exhaustive search stops at {MAX_DESIGNS:,}"
            raise InputError(cause, "Use larger steps or narrower ranges.")
        problem.expect(total)
        for branch in problem.branches:
            for designs in all_designs(branch):
                problem.evaluate(designs)
        return Verdict(proven_optimal=True)

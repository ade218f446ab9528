"""A project as a search method sees it."""

import time
from collections.abc import Callable

import numpy as np
import polars as pl

from sunvane.bounds.slices import SizeSlice, slices_of
from sunvane.evaluation.batches import Batch
from sunvane.evaluation.evaluate import evaluate_designs
from sunvane.evaluation.goal import Goal
from sunvane.evaluation.inputs import Inputs, prepare
from sunvane.evaluation.threads import Work, in_threads, steps_per_design
from sunvane.inputs.series import Floats
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.system import System
from sunvane.studies.leaderboard import Leaderboard
from sunvane.studies.open_ranges import closed_branches

Progress = Callable[[int, int | None], None]
"""Called with the work done so far and, where it is known, the work in all."""


class OutOfTime(BaseException):
    """Ends a search as Ctrl-C does."""


class SizingProblem:
    """Implements `Problem`."""

    def __init__(self, project: Project, goal: Goal, top: int, threads: int | None, progress: Progress | None) -> None:
        self.notices = Notices()
        """What the method tells."""
        self.input_notices = Notices()
        """What held for any design that was simulated."""
        self.branches = closed_branches(project, self.notices)
        system = project.system(self.branches[0].usual_design())
        self.steps = steps_per_design(system, prepare(project, system))
        self.leaderboard = Leaderboard(project, top)
        self.simulated = self.evaluated = self.feasible = 0
        self.deadline = float("inf")
        self._project, self._goal, self._threads = project, goal, threads
        self._progress = progress or (lambda done, total: None)
        self._expected: int | None = None

    def expect(self, designs: int) -> None:
        self._expected = designs
        self._progress(self.simulated, designs)

    def evaluate(self, designs: pl.DataFrame) -> pl.DataFrame:
        evaluated = evaluate_designs(self._project, designs, self._threads, self.input_notices).with_columns(
            objective=self._goal.value_column(), violation=self._goal.violation_column()
        )
        self.leaderboard.add(evaluated)
        self.evaluated += evaluated.height
        self.feasible += int((evaluated["violation"] == 0).sum())
        self._count(evaluated.height)
        return evaluated

    def violation_without(self, total: str) -> pl.Expr:
        return self._goal.violation_column(without=total)

    def slices(self) -> list[SizeSlice]:
        return slices_of(self._project, self.branches, self._goal, self._simulate)

    def _simulate(self, work: Work, system: System, inputs: Inputs, columns: dict[str, Floats]) -> dict[str, Floats]:
        count = len(next(iter(columns.values())))
        if self.evaluated:
            self._count(0)
        totals = in_threads(work, [(Batch(system, columns, np.arange(count)), inputs)], count, self._threads)
        self.simulated += count
        return totals

    def _count(self, designs: int) -> None:
        self.simulated += designs
        self._progress(self.simulated, self._expected)
        if time.perf_counter() > self.deadline and self.simulated != self._expected:
            raise OutOfTime

"""A project as a search method sees it."""

from collections.abc import Callable

import polars as pl

from sunvane.evaluation.evaluate import evaluate_designs
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.studies.leaderboard import Leaderboard
from sunvane.studies.limits import search_limits, violation

Progress = Callable[[int, int | None], None]
"""Called with the work done so far and, where it is known, the work in all."""


class SizingProblem:
    """Implements `Problem`: the least NPC within the project's constraints."""

    def __init__(self, project: Project, top: int, threads: int | None, progress: Progress | None) -> None:
        self.branches = project.branches()
        self.limits = search_limits(project)
        self.leaderboard = Leaderboard(project, top)
        self.notices = Notices()
        self.simulated = 0
        self.feasible = 0
        self._project = project
        self._threads = threads
        self._progress = progress or (lambda done, total: None)
        self._expected: int | None = None

    def expect(self, designs: int) -> None:
        self._expected = designs
        self._progress(self.simulated, designs)

    def evaluate(self, designs: pl.DataFrame) -> pl.DataFrame:
        evaluated = evaluate_designs(self._project, designs, self._threads, self.notices).with_columns(
            objective=pl.col("npc"), violation=violation(self.limits)
        )
        self.leaderboard.add(evaluated)
        self.simulated += evaluated.height
        self.feasible += int((evaluated["violation"] == 0).sum())
        self._progress(self.simulated, self._expected)
        return evaluated

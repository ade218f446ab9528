"""How much a search may spend. It is counted in work, not time, so that the answer is the same on every machine."""

from typing import NamedTuple

from sunvane.sdk import Problem
from sunvane_optimisers.exhaustive import HOURS

USUAL_WORK = 800_000
"""Plain simulations of an hourly year: about ten seconds on two cores."""


class Budget(NamedTuple):
    work: float
    simulations: float

    def simulations_left(self, problem: Problem) -> float:
        return min((self.work - problem.work) * HOURS / problem.steps, self.simulations - problem.simulated)

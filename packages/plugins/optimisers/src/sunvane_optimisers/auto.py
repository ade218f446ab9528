"""Chooses the quickest way to a proof, and the best heuristic where there is none."""

import math
from typing import ClassVar

from sunvane.sdk import InputError, NoBound, Optimiser, Problem, Slice, Verdict, parameter
from sunvane_optimisers.branch_and_bound import branch_and_bound
from sunvane_optimisers.cutting_planes import CuttingPlanes
from sunvane_optimisers.exhaustive import HOURS, Exhaustive, design_count, effort_years
from sunvane_optimisers.heuristic import explore

_MOST_CONVEX_SIZES = 5


def _explore(problem: Problem, seed: int) -> float:
    """The best feasible objective that the heuristic finds, or infinity."""
    violation, objective = explore(
        problem, int(min(max(0.025 * (design_count(problem) or math.inf), 2000), 25_000)), seed
    )
    return objective if violation == 0 else math.inf


class Bounding(Optimiser):
    """A method that proves with bounds."""

    tolerance: float = parameter(
        "Tolerance of a proof",
        "%",
        "Effort",
        "With continuous sizes, a design this near the bound counts as proven.",
        1e-4,
        ge=1e-6,
        le=0.1,
    )

    def prove(self, problem: Problem, slices: list[Slice], most_simulated: float) -> Verdict:
        if all(part.is_convex and len(part.sizes) <= _MOST_CONVEX_SIZES for part in slices):
            finished, bounds = zip(*(CuttingPlanes(part, self.tolerance).run(problem) for part in slices), strict=True)
            if min(bounds) == math.inf or not all(finished):
                _explore(problem, self.seed)  # for the nearest miss, or a better design
            return Verdict(all(finished), min(bounds), "cutting-planes", covers_architectures=True)
        is_done, bound = branch_and_bound(problem, slices, _explore(problem, self.seed), self.tolerance, most_simulated)
        if not is_done:
            problem.notices.note(
                "The proof was left unfinished. The method branch-and-bound, or more max_simulations, goes on."
            )
        return Verdict(is_done, bound, "branch-and-bound", covers_architectures=True)


class Proving(Bounding):
    """Branch and bound, or cutting planes where the problem is convex, until the best design is proven."""

    name: ClassVar[str] = "branch-and-bound"

    max_simulations: int = parameter(
        "Most simulations", "", "Effort", "After this many it reports the gap that is left.", 20_000_000, ge=1
    )

    def search(self, problem: Problem) -> Verdict:
        try:
            return self.prove(problem, list(problem.slices()), self.max_simulations)
        except NoBound as reason:
            raise InputError(
                f"there is no valid bound, since {reason}", 'Use "auto" or "exhaustive".', key="search.method"
            ) from None


class Auto(Bounding):
    """Exhaustive where that is quick; else a proof by bounds where they are valid; else a heuristic."""

    name: ClassVar[str] = "auto"
    is_default: ClassVar[bool] = True

    exhaustive_up_to: int = parameter(
        "Exhaustive up to", "design-years", "Effort", "Hourly design-years, which take a few seconds.", 200_000, ge=0
    )
    max_simulations: int | None = parameter(
        "Most simulations",
        "",
        "Effort",
        "When to give up a proof. Default: 5% of the designs, up to 500,000 design-years.",
        None,
        ge=1,
    )

    def search(self, problem: Problem) -> Verdict:
        count = design_count(problem)
        if effort_years(problem) <= self.exhaustive_up_to or (
            count is not None and count <= min(self.exhaustive_up_to, 4000)
        ):
            return Exhaustive().search(problem)
        try:
            slices = list(problem.slices())
        except NoBound as reason:
            problem.notices.note(f"No proof is attempted, since {reason}. Only the method exhaustive can give one.")
            _explore(problem, self.seed)
            return Verdict(method="heuristic", covers_architectures=True)
        years = HOURS / problem.steps
        most = 100_000 * years if count is None else min(0.05 * count, 500_000 * years)
        return self.prove(problem, slices, self.max_simulations or most)

"""Best-first branch and bound over boxes of sizes."""

from collections.abc import Sequence

import numpy as np

from sunvane.sdk import Problem, Slice
from sunvane_optimisers.budget import Budget
from sunvane_optimisers.lattice import Indices, Lattice, halved

_BOXES_PER_ROUND = 2048
_SIMULATED_WHOLE = 2
"""A box of this few designs costs less to simulate than to bound."""


class Tree:
    """The boxes of one slice that may still hold a better design."""

    def __init__(self, problem: Problem, part: Slice) -> None:
        self._problem, self._part = problem, part
        self.lattice = Lattice(part.fixed, part.sizes)
        self.low, self.high = self.lattice.faces()
        self.bounds = self._bounded(self.low, self.high)
        self.floor = np.inf
        """The least bound of the smallest boxes of continuous sizes, whose insides no simulation covers."""
        # Cut where a box's bound is loosest: by what each size costs, and a generator's also by its use.
        top = self.lattice.reach
        middle, corners = np.repeat(top // 2, len(top), axis=1), np.diagflat(top - top // 2)
        costs = part.probe(self.lattice.numbers(np.hstack([top // 2, middle + corners])))[0]
        slopes = np.abs(np.nan_to_num(costs[1:] - costs[0], posinf=0, neginf=0))
        spans = self.lattice.numbers(top) - self.lattice.numbers(0 * top)
        self._weights = (np.maximum(slopes, 0.25 * slopes.max()) + 1e-12)[:, None] / np.where(spans > 0, spans, 1)

    def prune(self, cutoff: float) -> float:
        """Drop the boxes that cannot go below `cutoff`. Returns the least bound among them."""
        keep = self.bounds < cutoff
        dropped = self.bounds[~keep].min(initial=np.inf)
        self.low, self.high, self.bounds = self.low[:, keep], self.high[:, keep], self.bounds[keep]
        return float(dropped)

    def advance(self, most: int) -> float:
        """Halve the most promising boxes, and simulate the smallest. Returns the best feasible objective met."""
        order = np.argsort(self.bounds, kind="stable")
        chosen, waiting = order[:most], order[most:]
        low, high, inherited = self.low[:, chosen], self.high[:, chosen], self.bounds[chosen]
        is_small = np.prod(high - low + 1.0, axis=0) <= _SIMULATED_WHOLE
        if self.lattice.is_continuous:
            self.floor = min(self.floor, inherited[is_small].min(initial=np.inf))
        widths = (self.lattice.numbers(high) - self.lattice.numbers(low)) * self._weights
        low, high, parents = halved(low, high, np.arange(len(low))[:, None] == widths.argmax(axis=0))
        done, best = is_small[parents], np.inf
        # A box's top corner is its likeliest feasible design, so the best few are tried on the way.
        tried = np.hstack([low[:, done], self.high[:, chosen[~is_small][:16]]])
        if tried.size:
            feasible = self._problem.evaluate(self.lattice.designs(tried)).filter(violation=0)
            best = feasible["objective"].to_numpy().min(initial=np.inf)
        low, high = low[:, ~done], high[:, ~done]
        bounds = np.maximum(self._bounded(low, high), inherited[parents[~done]]) if low.size else np.empty(0)
        self.low, self.high = np.hstack([self.low[:, waiting], low]), np.hstack([self.high[:, waiting], high])
        self.bounds = np.append(self.bounds[waiting], bounds)
        return float(best)

    def _bounded(self, low: Indices, high: Indices) -> np.ndarray:
        return self._part.lower_bounds(*self.lattice.cover(low, high))


def cannot_close(problem: Problem, slices: Sequence[Slice], cutoff: float) -> bool:
    """Whether the bound is loose even at the best design, around which continuous sizes can never all be tried."""
    best = problem.leaders().row(0, named=True)
    for part in slices:
        if all(best.get(key) == value for key, value in part.fixed.items()):
            point = np.array([[best.get(one.key) or 0.0] for one in part.sizes], dtype=float)
            is_continuous = any(one.count is None and best.get(one.key) for one in part.sizes)
            return is_continuous and bool(part.lower_bounds(point, point)[0] < cutoff)
    return False


def branch_and_bound(
    problem: Problem, slices: Sequence[Slice], best: float, tolerance: float, budget: Budget
) -> tuple[bool, float]:
    """Whether it finished, and a lower bound. `best` is the best feasible objective known, or infinity."""
    trees, floor = [Tree(problem, part) for part in slices], np.inf
    slack = tolerance if any(tree.lattice.is_continuous for tree in trees) else 0.0
    while True:
        cutoff = best - slack * abs(best) if np.isfinite(best) else best
        floor = min([floor, *(min(tree.prune(cutoff), tree.floor) for tree in trees)])
        trees = [tree for tree in trees if tree.bounds.size]
        room = budget.simulations_left(problem) / 6  # a box makes two, of up to three runs each
        if not trees or room < 16:
            return not trees and floor >= cutoff, min([floor, best, *(float(tree.bounds.min()) for tree in trees)])
        best = min(best, min(trees, key=lambda tree: tree.bounds.min()).advance(int(min(_BOXES_PER_ROUND, room))))

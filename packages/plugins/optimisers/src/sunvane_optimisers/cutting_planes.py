"""Proves the best design of a convex slice with planes that lie under its objective and its constraints.

The kernel gives no gradients. But for a convex function a true slope lies between the backward and the forward
difference, so a plane that takes the less favourable of the two in each direction is a bound even at a kink.
"""

from typing import Any, NamedTuple

import numpy as np

from sunvane.sdk import Floats, Problem, Slice
from sunvane_optimisers.lattice import Indices, Lattice, halved

_STEP = 1e-6
"""Of the differences, as a share of each size or of its useful range."""
_NOISE = 1e-11
"""What rounding may do to a simulated value, relative to its size."""
_FEASIBLE = 1e-12
_CUTS_PER_ROUND = 24
_CANDIDATES_PER_ROUND = 30
_BOXES_PER_ROUND = 120
_LAST_DESIGNS = 200
_MOST_ROUNDS = 200
_MOST_BOXES = 100_000
_LOSERS_SLACK = 1e-3
"""A face that cannot hold the best design of all is settled only to this share of its own best."""
_OF_NO_INTEREST = 1000
"""No face is searched for a design that costs this many times the best."""
_KEPT_PER_FACE = 10


class Cuts(NamedTuple):
    """Arrays of function × cut, or of size × function × cut. The first function is the objective."""

    at: Floats
    values: Floats
    least_slopes: Floats
    most_slopes: Floats

    def least(self, low: Floats, high: Floats) -> Floats:
        """For each function and box, a value that the function is nowhere below in the box."""
        total = np.repeat(self.values[:, :, None], low.shape[1], axis=2)
        for at, least, most, lowest, highest in zip(
            self.at, self.least_slopes, self.most_slopes, low, high, strict=True
        ):
            middle, spread = ((most + least) / 2)[:, :, None], ((most - least) / 2)[:, :, None]
            down, up = lowest - at[:, None], highest - at[:, None]
            total += np.minimum(middle * down - spread * np.abs(down), middle * up - spread * np.abs(up))
        return total.max(axis=1)


def _cuts(at: Floats, step: Floats, probed: Floats, far: Floats) -> Cuts:
    """`probed` is function × offset × cut. The Lagrangian is added last: it bounds every feasible objective.

    Rounding grows with how `far` beyond its useful range a size is, as the kernel then adds numbers of unlike scale.
    """
    count = len(at)
    noise = _NOISE * (np.abs(probed[:, 0]) + 0.1 * far)
    values = probed[:, 0] - noise
    most = (probed[:, 1 : 1 + count] - values[:, None] + noise[:, None]).swapaxes(0, 1) / step[:, None]
    least = (values[:, None] - noise[:, None] - probed[:, 1 + count :]).swapaxes(0, 1) / step[:, None]
    # Multipliers that level the objective's slope as well as they can. Any that are not negative give a bound.
    slopes = (most + least) / 2 * step[:, None] * (at > 1.5 * step)[:, None]
    weights, left = np.ones_like(values), slopes[:, 0].copy()
    for function in range(1, len(values)):
        slope = slopes[:, function]
        norm = (slope**2).sum(axis=0)
        weights[function] = np.divide(
            -(left * slope).sum(axis=0), norm, out=np.zeros_like(norm), where=norm > 1e-24
        ).clip(0)
        left += weights[function] * slope
    if len(values) == 1:
        return Cuts(at, values, least, most)
    joined = (
        np.concatenate([one, (one * weights).sum(axis=-2, keepdims=True)], axis=-2) for one in (values, least, most)
    )
    return Cuts(at, *joined)


def _bounds(cuts: Cuts, low: Floats, high: Floats) -> Floats:
    least = cuts.least(low, high)
    return np.where((least[1:-1] > 1e3 * _FEASIBLE).any(axis=0), np.inf, np.maximum(least[0], least[-1]))


def _less(values: Any, share: float) -> Any:
    return values - share * np.abs(np.where(np.isfinite(values), values, 0.0))


def _spread(boxes: Indices, count: int) -> Indices:
    """The first, and others at even distances."""
    return boxes[:: -(-len(boxes) // max(count, 1))]


class CuttingPlanes:
    """Finds the best design on every face of a slice: for each set of sizes that are zero."""

    def __init__(self, part: Slice, tolerance: float) -> None:
        self._part, self.lattice = part, Lattice(part.fixed, part.sizes)
        self._slack = tolerance if self.lattice.is_continuous else 0.0
        self._low, self._high = self.lattice.faces()
        self._face = np.arange(self._low.shape[1])
        self._bounds = np.full(len(self._face), -np.inf)
        self._best = np.full(len(self._face), np.inf)
        self._scale = np.maximum(self.lattice.numbers(self.lattice.reach), 1e-9)
        self._recent: list[Cuts] = []
        self._found: list[tuple[Indices, Floats, Floats, Indices]] = []
        self._floor = np.inf

    def run(self, problem: Problem) -> tuple[bool, float]:
        """Whether it finished, and a lower bound. Its best designs are evaluated even if it is interrupted."""
        try:
            for _ in range(_MOST_ROUNDS):
                if not 0 < self._face.size < _MOST_BOXES:
                    break
                self._probe()
                self._prune()
                self._split()
        finally:
            if self._found:
                problem.evaluate(self.lattice.designs(self._leaders()))
        best, left = self._best.min(), self._bounds.min(initial=np.inf)
        return bool(min(left, self._floor) >= _less(best, self._slack)), float(min(self._floor, best, left))

    def _probe(self) -> None:
        """Cut at boxes spread over what is left of each face, and try its likeliest designs."""
        middle = (self._low + self._high) // 2
        is_single = (self._low == self._high).all(axis=0)
        faces = [own[np.argsort(self._bounds[own], kind="stable")] for own in self._by_face()]
        weights = np.log2([len(own) + 0.3 for own in faces])
        cuts, candidates = [], []
        for own, share in zip(faces, weights / weights.sum(), strict=True):
            cuts.append(_spread(own, round(_CUTS_PER_ROUND * share)))
            pool = _spread(own, _BOXES_PER_ROUND)
            points = self.lattice.numbers(middle[:, pool])
            likeliest = pool[np.argsort(self._least(points, points), kind="stable")] if self._recent else pool
            candidates.append(likeliest[: round(_CANDIDATES_PER_ROUND * share) + 1])
        cut_at = np.concatenate(cuts)
        tried = np.union1d(np.concatenate(candidates), cut_at)
        if is_single.sum() <= _LAST_DESIGNS:
            tried = np.union1d(tried, np.flatnonzero(is_single))

        at = self.lattice.numbers(middle[:, cut_at])
        step, sizes = _STEP * np.maximum(at, self._scale), len(at)
        at = np.maximum(at, step)  # a backward step must not go below zero
        ways = np.hstack([np.zeros((sizes, 1)), np.eye(sizes), -np.eye(sizes)])
        around = (at[:, None, :] + ways[:, :, None] * step[:, None, :]).reshape(sizes, -1)
        probed = self._part.probe(np.hstack([around, self.lattice.numbers(middle[:, tried])]))
        at_cuts = probed[:, : around.shape[1]].reshape(len(probed), -1, len(cut_at))
        self._recent = [*self._recent[-2:], _cuts(at, step, at_cuts, np.maximum(at / self._scale, 1).max(axis=0))]

        objective, excess = probed[0, around.shape[1] :], probed[1:, around.shape[1] :]
        violation = np.where(excess > _FEASIBLE, excess, 0.0).sum(axis=0)
        np.minimum.at(self._best, self._face[tried], np.where(violation == 0, objective, np.inf))
        self._found.append((middle[:, tried], violation, objective, self._face[tried]))
        self._bounds = np.maximum(self._bounds, _bounds(self._recent[-1], *self.lattice.cover(self._low, self._high)))
        done = tried[is_single[tried]]
        if self.lattice.is_continuous:  # the smallest box is more than its one design, so its bound stands
            done = cut_at[is_single[cut_at]]
            self._floor = min(self._floor, self._bounds[done].min(initial=np.inf))
        self._bounds[done] = np.inf

    def _by_face(self) -> list[Indices]:
        return [np.flatnonzero(self._face == face) for face in np.unique(self._face)]

    def _least(self, low: Floats, high: Floats) -> Floats:
        return np.max([_bounds(cuts, low, high) for cuts in self._recent], axis=0)

    def _prune(self) -> None:
        least = self._best.min()
        best = np.minimum(self._best[self._face], least + _OF_NO_INTEREST * (abs(least) + 1))
        keep = self._bounds < np.maximum(
            _less(self._best.min(), self._slack), _less(best, max(self._slack, _LOSERS_SLACK))
        )
        self._floor = min(self._floor, self._bounds[~keep].min(initial=np.inf))
        self._low, self._high, self._face, self._bounds = (
            self._low[:, keep],
            self._high[:, keep],
            self._face[keep],
            self._bounds[keep],
        )

    def _split(self) -> None:
        if not self._face.size:
            return
        slopes = np.maximum(*(np.abs(one[:, 0]) for one in self._recent[-1][2:])).mean(axis=1, keepdims=True)
        widths = (self.lattice.numbers(self._high) - self.lattice.numbers(self._low)) * (slopes + 1e-12)
        is_chosen = np.zeros(len(self._face), dtype=bool)
        for own in self._by_face():
            # Only the widest few: the next cuts will remove most of the others whole.
            own = own[widths[:, own].any(axis=0)]
            is_chosen[own[np.argsort(-widths[:, own].sum(axis=0), kind="stable")[:_BOXES_PER_ROUND]]] = True
        self._low, self._high, parents = halved(self._low, self._high, is_chosen & (widths >= 0.3 * widths.max(axis=0)))
        self._face, self._bounds, fresh = self._face[parents], self._bounds[parents], is_chosen[parents]
        corners = self.lattice.cover(self._low[:, fresh], self._high[:, fresh])
        self._bounds[fresh] = np.maximum(self._bounds[fresh], self._least(*corners))
        self._prune()

    def _leaders(self) -> Indices:
        indices, violation, objective, face = (
            np.concatenate(parts, axis=-1) for parts in zip(*self._found, strict=True)
        )
        order = np.lexsort((objective, violation, face))
        rank = np.arange(len(order)) - np.searchsorted(face[order], face[order])
        return np.unique(indices[:, order[rank < _KEPT_PER_FACE]], axis=1)

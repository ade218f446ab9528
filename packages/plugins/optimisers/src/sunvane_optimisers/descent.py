"""A local search among the sizes of one architecture, for designs that are too dear to try by the thousand."""

import itertools
from collections.abc import Iterable

import numpy as np
import polars as pl

from sunvane.sdk import Problem, Relaxation
from sunvane_optimisers.lattice import Indices, Lattice

Point = tuple[int, ...]
Score = tuple[float, float]
"""The violation, then the objective."""

_FIRST_STRIDE, _LAST_STRIDE = 0.3, 0.02
"""Of a size."""
_MOST_MOVED_AT_ONCE = 3


class Face:
    """The designs of a relaxation that have the same parts, and those of them that have been simulated."""

    def __init__(self, part: Relaxation, lattice: Lattice, low: Indices, high: Indices) -> None:
        self.part, self.lattice, self.low, self.high = part, lattice, low, high
        self.scores: dict[Point, Score] = {}
        self.bound = -np.inf

    @property
    def best(self) -> Point:
        return min(self.scores, key=self.scores.__getitem__)

    @property
    def score(self) -> Score:
        return min(self.scores.values(), default=(np.inf, np.inf))

    @property
    def architecture(self) -> tuple[str, ...]:
        is_absent = self.lattice.can_be_zero & (self.high == 0)
        return tuple(one.key for one, lacks in zip(self.lattice.variables, is_absent, strict=True) if not lacks)

    def stride(self, point: Point, share: float) -> Indices:
        return np.maximum(np.rint(share * np.array(point)).astype(np.int64), 1)

    def around(self, point: Point, stride: Indices, most_moved: int) -> list[Point]:
        """Up to `most_moved` sizes move by their stride, either way."""
        free, near = np.flatnonzero(self.high > self.low), []
        for count in range(1, (most_moved if len(free) <= _MOST_MOVED_AT_ONCE else min(most_moved, 2)) + 1):
            for axes, signs in itertools.product(
                itertools.combinations(free, count), itertools.product((-1, 1), repeat=count)
            ):
                near.append(moved := np.array(point))
                moved[list(axes)] += stride[list(axes)] * signs
        return [self.nearest(one) for one in near]

    def nearest(self, indices: Indices) -> Point:
        return tuple(np.clip(indices, self.low, self.high).tolist())


def simulate(problem: Problem, wanted: Iterable[tuple[Face, Point]]) -> None:
    """Those that are new, together, so that the threads share the work."""
    new: dict[Face, list[Point]] = {}
    for face, point in dict.fromkeys(wanted):
        if point not in face.scores:
            new.setdefault(face, []).append(point)
    if new:
        tables = [face.lattice.designs(np.array(points).T) for face, points in new.items()]
        scores = problem.evaluate(pl.concat(tables, how="diagonal_relaxed")).select("violation", "objective").rows()
        designs = [(face, point) for face, points in new.items() for point in points]
        for (face, point), score in zip(designs, scores, strict=True):
            face.scores[point] = score


def descend(problem: Problem, face: Face, most_work: float) -> None:
    """A pattern search. Two sizes move together only where no single one helps, as along a valley or a limit."""
    share = _FIRST_STRIDE
    while problem.work < most_work:
        point = face.best
        stride = face.stride(point, share)
        for most_moved in (1, 2):
            if face.best == point:
                simulate(problem, ((face, one) for one in face.around(point, stride, most_moved)))
        if face.best == point and (share <= _LAST_STRIDE or stride.max() == 1):
            return
        share /= 2 if face.best == point else 1


def comb(problem: Problem, faces: list[Face], margin: float, most_work: float) -> None:
    """Tries all round each design within `margin` of the best, since chance peaks make the cost rough."""
    done: set[tuple[Face, Point]] = set()
    while problem.work < most_work:
        least = min(face.score for face in faces)
        near = [
            (score, number, point)
            for number, face in enumerate(faces)
            for point, score in face.scores.items()
            if score <= (least[0], least[1] + margin * abs(least[1])) and (face, point) not in done
        ]
        if not near:
            return
        _, number, point = min(near)
        done.add((face := faces[number], point))
        around = face.around(point, face.stride(point, _LAST_STRIDE), _MOST_MOVED_AT_ONCE)
        simulate(problem, ((face, one) for one in around))

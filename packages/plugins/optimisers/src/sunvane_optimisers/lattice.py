"""Variables as whole numbers from zero, so that every method works on arrays of indices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from sunvane.sdk import Choices, Floats, Range, Variable

Indices = NDArray[np.int64]

_FINE_STEPS = 2**20
_COARSE_STEPS = 64
"""For a continuous variable whose every value needs a new output series."""


def _gridded(variable: Variable) -> Variable:
    if isinstance(variable, Choices):
        return replace(variable, choices=tuple(sorted(variable.choices)))
    steps = _FINE_STEPS if variable.is_batched else _COARSE_STEPS
    return variable if variable.count else replace(variable, step=(variable.max - variable.min) / steps)


class Lattice:
    """Indices have a row per variable and a column per design."""

    def __init__(self, fixed: dict[str, Any], variables: Sequence[Variable]) -> None:
        self.fixed = fixed
        self.is_continuous = any(variable.count is None for variable in variables)
        self.variables = [_gridded(variable) for variable in variables]
        self.top: Indices = np.array([(variable.count or 0) - 1 for variable in self.variables], dtype=np.int64)[
            :, None
        ]
        firsts = (variable.values_at(np.zeros(1, dtype=np.int64))[0] for variable in self.variables)
        self.can_be_zero = np.array([first == 0 for first in firsts], dtype=bool) & (self.top[:, 0] > 0)

    def numbers(self, indices: Indices) -> Floats:
        """The values of variables that are numbers."""
        return np.array(
            [
                one.min + row * (one.step or 0.0) if isinstance(one, Range) else np.array(one.choices, dtype=float)[row]
                for one, row in zip(self.variables, indices, strict=True)
            ]
        )

    def designs(self, indices: Indices) -> pl.DataFrame:
        count = indices.shape[1]
        columns = [pl.repeat(value, count, eager=True).alias(key) for key, value in self.fixed.items()]
        columns += [variable.values_at(row) for variable, row in zip(self.variables, indices, strict=True)]
        return pl.DataFrame(columns or {"design": range(count)})

    def faces(self) -> tuple[Indices, Indices]:
        """The lowest and highest corners of a box for each set of sizes that are zero."""
        low, high = np.zeros_like(self.top), self.top.copy()
        for axis in np.flatnonzero(self.can_be_zero):
            low, high = np.repeat(low, 2, axis=1), np.repeat(high, 2, axis=1)
            high[axis, ::2], low[axis, 1::2] = 0, 1
        return low, high


def halved(low: Indices, high: Indices, axes: NDArray[np.bool_]) -> tuple[Indices, Indices, Indices]:
    """Boxes cut in two along each of their marked axes, and the box that each piece came from."""
    parents = np.arange(low.shape[1])
    for axis in range(len(low)):
        cut = np.flatnonzero(axes[axis, parents] & (high[axis] > low[axis]))
        middle = (low[axis, cut] + high[axis, cut]) // 2
        upper_low, upper_high = low[:, cut], high[:, cut]
        upper_low[axis] = middle + 1
        low, high, parents = (
            np.hstack([low, upper_low]),
            np.hstack([high, upper_high]),
            np.append(parents, parents[cut]),
        )
        high[axis, cut] = middle
    return low, high, parents

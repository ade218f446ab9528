"""Variables as whole numbers from zero, so that every method works on arrays of indices."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from sunvane.sdk import Choices, Floats, Variable

Indices = NDArray[np.int64]

_FINE_STEPS = 2**22
_COARSE_STEPS = 64
"""For a continuous variable whose every value needs a new output series."""
_WIDE = 3
"""A range is wide if it is this many times what is of use."""
_USEFUL_WITHOUT_A_HINT = 10_000.0
_NEAR_SHARE = 0.85
_JUST_ABOVE_ZERO = 1e-100


class Axis:
    """One variable. A wide continuous range has even steps over its useful part, and growing ones beyond."""

    def __init__(self, variable: Variable) -> None:
        self.is_continuous, self._knee = variable.count is None, 0.0
        if isinstance(variable, Choices):
            self.variable: Variable = replace(variable, choices=tuple(sorted(variable.choices)))
            self.top = self.reach = variable.count - 1
            return
        span, useful = variable.max - variable.min, max(variable.useful_max or _USEFUL_WITHOUT_A_HINT, variable.min)
        is_wide, steps = span > _WIDE * useful, _FINE_STEPS if variable.is_batched else _COARSE_STEPS
        self.variable = variable if variable.count else replace(variable, step=span / steps)
        self.top = self.reach = (self.variable.count or 0) - 1
        """`reach` is the index where the useful part ends."""
        if is_wide and self.is_continuous and variable.is_batched:
            self._knee, self.reach = useful, steps
            self.top = math.ceil(steps * math.asinh(span / useful))
        elif is_wide and variable.step:
            self.reach = min(max(round(useful / variable.step), 16), self.top)

    def numbers(self, indices: Indices) -> Floats:
        if isinstance(one := self.variable, Choices):
            return np.array(one.choices, dtype=float)[indices]
        if self._knee:
            return np.minimum(one.min + self._knee * np.sinh(indices / self.reach), one.max)
        return one.min + indices.astype(np.float64) * (one.step or 0.0)

    def values(self, indices: Indices) -> pl.Series:
        if self._knee:
            return pl.Series(self.variable.key, self.numbers(indices))
        return self.variable.values_at(indices)

    def nearest(self, values: pl.Series) -> Indices:
        if isinstance(one := self.variable, Choices):
            return np.array([one.choices.index(value) if value in one.choices else 0 for value in values])
        above = values.to_numpy() - one.min
        places = np.arcsinh(above / self._knee) * self.reach if self._knee else above / (one.step or 1.0)
        return np.rint(places).astype(np.int64)

    def across(self, shares: Floats) -> Indices:
        """From shares of 0 to 1. Of a wide range, most fall in the useful part."""
        if self.reach == self.top:
            return np.minimum((shares * (self.top + 1)).astype(np.int64), self.top)
        beyond = np.clip((shares - _NEAR_SHARE) / (0.98 - _NEAR_SHARE), 0, 1)
        spread = np.minimum(shares / _NEAR_SHARE, 1) * self.reach * (self.top / self.reach) ** beyond
        return np.minimum(np.rint(spread).astype(np.int64), self.top)


class Lattice:
    """Indices have a row per variable and a column per design."""

    def __init__(self, fixed: dict[str, Any], variables: Sequence[Variable]) -> None:
        self.fixed = fixed
        self.axes = [Axis(variable) for variable in variables]
        self.variables = [axis.variable for axis in self.axes]
        self.is_continuous = any(axis.is_continuous for axis in self.axes)
        self.top: Indices = np.array([axis.top for axis in self.axes], dtype=np.int64)[:, None]
        self.reach: Indices = np.array([axis.reach for axis in self.axes], dtype=np.int64)[:, None]
        firsts = (variable.values_at(np.zeros(1, dtype=np.int64))[0] for variable in self.variables)
        self.can_be_zero = np.array([first == 0 for first in firsts], dtype=bool) & (self.top[:, 0] > 0)

    def numbers(self, indices: Indices) -> Floats:
        """The values of variables that are numbers."""
        return np.array([axis.numbers(row) for axis, row in zip(self.axes, indices, strict=True)])

    def cover(self, low: Indices, high: Indices) -> tuple[Floats, Floats]:
        """The corners of boxes that leave no gaps: a continuous index stands for all above the one before it."""
        reaches_back = np.array([axis.is_continuous for axis in self.axes])[:, None] & (low > 0)
        lowest = self.numbers(low - reaches_back)
        return np.where(reaches_back & (lowest == 0), _JUST_ABOVE_ZERO, lowest), self.numbers(high)

    def around(self, values: Floats, low: Indices, high: Indices) -> tuple[Indices, Indices]:
        """Neighbouring indices, between `low` and `high`, that have the values between them if any do."""
        low, high = np.broadcast_to(low, values.shape), np.broadcast_to(high, values.shape)
        while (is_open := high - low > 1).any():
            middle = (low + high) // 2
            is_above = self.numbers(middle) > values
            low, high = np.where(is_open & ~is_above, middle, low), np.where(is_open & is_above, middle, high)
        return low, high

    def designs(self, indices: Indices) -> pl.DataFrame:
        count = indices.shape[1]
        columns = [pl.repeat(value, count, eager=True).alias(key) for key, value in self.fixed.items()]
        columns += [axis.values(row) for axis, row in zip(self.axes, indices, strict=True)]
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

"""Parameters that a search may vary."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

Value = float | int | str | bool


@dataclass(frozen=True)
class Range:
    """Numbers from `min` to `max`: on a grid if there is a `step`, else continuous."""

    key: str
    min: float
    max: float
    step: float | None = None
    default: Value | None = None
    is_whole: bool = False
    is_batched: bool = False
    """Whether designs that differ in it are simulated together, which is far quicker."""
    useful_max: float | None = None
    """Of a size: about the most that the load could use. The best is seldom above it, however wide the range."""

    def __str__(self) -> str:
        span = f"{self.min:.12g} or more" if math.isinf(self.max) else f"{self.min:.12g} to {self.max:.12g}"
        return f"{span}, " + ("continuous" if self.step is None else f"in steps of {self.step:.12g}")

    @property
    def count(self) -> int | None:
        """How many values there are; None if continuous or without an upper limit."""
        if math.isinf(self.max):
            return None
        if self.step is None:
            return 1 if self.min == self.max else None
        return math.floor((self.max - self.min) / self.step * (1 + 1e-12)) + 1

    def values_at(self, indices: NDArray[np.int64]) -> pl.Series:
        values = self.min + indices * float(self.step or 0)
        if (values % 1).any():  # so that the third step of 0.1 is 0.3
            values = pl.Series(values).round_sig_figs(13).to_numpy()
        return pl.Series(self.key, values.astype(np.int64) if self.is_whole else values.clip(self.min, self.max))

    def values_across(self, shares: NDArray[np.float64]) -> pl.Series:
        """The values at these shares, from 0 to 1, of the way through the range."""
        if self.count is None:
            return pl.Series(self.key, self.min + shares * (self.max - self.min)).clip(self.min, self.max)
        return self.values_at(_indices_across(shares, self.count))


@dataclass(frozen=True)
class Choices:
    """A list of values of one type."""

    key: str
    choices: tuple[Value, ...]
    default: Value | None = None
    is_batched: bool = False

    def __str__(self) -> str:
        return ", ".join(map(str, self.choices))

    @property
    def count(self) -> int:
        return len(self.choices)

    def values_at(self, indices: NDArray[np.int64]) -> pl.Series:
        return pl.Series(self.key, self.choices, strict=False).gather(indices)

    def values_across(self, shares: NDArray[np.float64]) -> pl.Series:
        return self.values_at(_indices_across(shares, self.count))


def _indices_across(shares: NDArray[np.float64], count: int) -> NDArray[np.int64]:
    return np.clip((shares * count).astype(np.int64), 0, count - 1)


Variable = Range | Choices
"""What a search varies: a range or a list of choices."""
Case = tuple[dict[str, Any], list[Variable]]
"""The values of all variables that are not sizes, and the sizes."""


@dataclass(frozen=True)
class Branch:
    """One choice among every component's alternatives, and the variables that then apply."""

    alternatives: dict[str, str]
    variables: tuple[Variable, ...]
    """Those that are not batched come first, so that neighbouring designs share a batch."""

    @property
    def count(self) -> int | None:
        """How many designs there are; None if a variable is continuous."""
        counts = [variable.count for variable in self.variables]
        return None if None in counts else math.prod(count or 0 for count in counts)

    def usual_design(self) -> dict[str, Any]:
        """Each variable at its default, or else its first value."""
        first = np.zeros(1, dtype=np.int64)
        return self.alternatives | {
            variable.key: variable.values_at(first)[0] if variable.default is None else variable.default
            for variable in self.variables
        }

    def numbered(self, numbers: NDArray[np.int64]) -> pl.DataFrame:
        """The designs with these numbers, from 0 to `count`. The last variable changes fastest."""
        indices = (
            np.unravel_index(numbers, [variable.count or 0 for variable in self.variables]) if self.variables else ()
        )
        return self.designs(
            [one.values_at(index) for one, index in zip(self.variables, indices, strict=True)], len(numbers)
        )

    def designs(self, columns: list[pl.Series], height: int) -> pl.DataFrame:
        """A frame of designs in this branch, from a column for each variable."""
        chosen: list[Any] = [pl.repeat(name, height, eager=True).alias(key) for key, name in self.alternatives.items()]
        return pl.DataFrame([*chosen, *columns] or {"design": range(height)})  # a frame needs a column to have rows

"""What a search method is given, and what it reports."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

import polars as pl

from sunvane.models.component import Model
from sunvane.variables import Branch


class Problem(Protocol):
    """The designs that a project allows, and their worth. It remembers the best that it has seen."""

    @property
    def branches(self) -> Sequence[Branch]:
        """One for each combination of alternatives."""

    def expect(self, designs: int) -> None:
        """Say how many designs will be evaluated in all, for the progress bar."""

    def evaluate(self, designs: pl.DataFrame) -> pl.DataFrame:
        """The designs with their totals, `objective` (less is better) and `violation` (0 if feasible)."""


@dataclass(frozen=True)
class Verdict:
    """What a method knows about the best design that it evaluated."""

    proven_optimal: bool = False


class Optimiser(Model):
    """A search method, chosen by `method` in `[search]`. Its fields are its options there."""

    kind: ClassVar[str] = "search"

    @abstractmethod
    def search(self, problem: Problem) -> Verdict:
        """Evaluate designs, in batches as large as possible, until done."""

"""The answer of a search."""

from typing import Any

import polars as pl

from sunvane.results.outcome import Frame, Outcome, Record
from sunvane.results.result import Result


class Search(Record):
    method: str
    designs_simulated: int
    designs_feasible: int
    seconds: float
    """Of the search alone, without reading files or compiling."""
    proven_optimal: bool


class Optimisation(Outcome):
    best: Result | None
    """None only inside `NoFeasibleDesign`."""
    nearest_miss: Result | None = None
    search: Search
    ranking: Frame
    """The best design and the runners-up, with their totals."""
    architectures: Frame
    """The best design of each architecture, or its nearest miss."""

    def tables(self) -> dict[str, pl.DataFrame]:
        shown = self.best or self.nearest_miss
        return (shown.tables() if shown else {}) | super().tables()


class NoFeasibleDesign(Exception):
    """No design meets the constraints. `optimisation.nearest_miss` is the one that comes closest."""

    def __init__(self, message: str, optimisation: Optimisation) -> None:
        super().__init__(message)
        self.optimisation = optimisation

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.optimisation)

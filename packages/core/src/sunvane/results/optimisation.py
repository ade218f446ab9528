"""The answer of a search."""

from typing import Any

import polars as pl
from pydantic import Field

from sunvane.results.outcome import Frame, Outcome, Record
from sunvane.results.result import Result
from sunvane.results.studies import Risk
from sunvane.results.summary import Rows


class Search(Record):
    method: str
    """The one that did the work: for `auto`, the one that it chose."""
    objective: str
    designs_simulated: int
    """With the runs that bounds took."""
    designs_feasible: int
    seconds: float
    """Of the search alone, without reading files or compiling the project's kernel."""
    proven_optimal: bool
    lower_bound: float | None
    """No feasible design has a lower objective; for energy and NPV, a higher one."""
    gap: float | None
    """From the best design to the bound, as a share of the best."""
    stopped: str | None
    """Why the search ended early: "time limit" or "interrupted"."""
    bound_has_foresight: bool = False
    """Whether the bound is the optimum of a controller that knows the future, as the project's does not."""


class WithForesight(Record):
    """The best design found for a controller that knows the future, which none does."""

    design: dict[str, Any]
    npc: float
    gain: float
    """How much better its objective is than the best design's."""


class WithoutResilience(Record):
    """The best design found without `constraints.min_outage_survival`."""

    design: dict[str, Any]
    npc: float
    outage_survival: float
    extra_cost: float
    """What keeping that limit adds to the NPC; or where the owner's NPV is sought, takes from that."""


class Optimisation(Outcome):
    """The answer of a search: the best design, how sure that is, and the designs that lost."""

    best: Result | None
    """None only inside `NoFeasibleDesign`."""
    nearest_miss: Result | None = None
    search: Search
    ranking: Frame
    """The best design and the runners-up, with their totals."""
    architectures: Frame
    """The best design of each architecture, or its nearest miss. Empty for a method that does not seek them.

    Where some row rests on foresight, `npc_without_foresight` is its cost without; null if it then breaks a limit.
    With `[finance]` there is `npv_without_foresight` too.
    """
    alternatives: Frame = Field(default_factory=pl.DataFrame)
    """The best design with each `choice` of each `key`, and how far it is `behind` the best of all."""
    quotes: Frame = Field(default_factory=pl.DataFrame)
    """Where the search chose among a few quotes: each `quote`, and buying nothing, with its `price`,
    `first_year_saving`, `payback_years`, `npv` and `self_sufficiency`, and whether it is `feasible`. The best first."""
    confirmation: Risk | None = None
    """After a search on replications, the best design on as many fresh ones."""
    with_foresight: WithForesight | None = None
    """On the grid, for a project without foresight."""
    without_resilience: WithoutResilience | None = None
    details: dict[str, Any]
    method_tables: dict[str, Frame]
    """Both are the method's own: a front, a convergence history, an analysis of variance."""

    def _summary(self) -> Rows:
        shown = self.best or self.nearest_miss
        status = "none is feasible" if not self.best else "proven" if self.search.proven_optimal else "not proven"
        return [("Best design", status), *(shown._summary() if shown else [])]

    def tables(self) -> dict[str, pl.DataFrame]:
        shown = self.best or self.nearest_miss
        return (
            (shown.tables() if shown else {})
            | super().tables()
            | self.method_tables
            | (self.confirmation.tables() if self.confirmation else {})
        )


class NoFeasibleDesign(Exception):
    """No design meets the constraints. `optimisation.nearest_miss` is the one that comes closest."""

    def __init__(self, message: str, optimisation: Optimisation) -> None:
        super().__init__(message)
        self.optimisation = optimisation

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.optimisation)

"""The runs that a design is judged on: one plain run, or the replications of `[risk]`."""

from collections.abc import Iterator
from dataclasses import dataclass

from sunvane.amounts import Amounts, is_true, mean
from sunvane.evaluation.conditions import Inputs
from sunvane.evaluation.lifetime import run
from sunvane.evaluation.operation import Operation
from sunvane.evaluation.pricing import open_accounts, price
from sunvane.evaluation.replications import replicate
from sunvane.evaluation.totals import expected, totals_of
from sunvane.project.constraints import Constraints, are_met
from sunvane.project.project import Project
from sunvane.project.study_settings import Replications
from sunvane.project.system import System


def priced_totals(system: System, inputs: Inputs, count: int) -> Amounts:
    """Of one plain run."""
    return _priced(system, inputs, run(system, inputs, count))


def _priced(system: System, inputs: Inputs, operation: Operation) -> Amounts:
    return price(system, open_accounts(system, operation), operation) | totals_of(system, inputs, operation)


@dataclass(frozen=True)
class Runs:
    project: Project
    are_drawn: bool = False
    first: int = 0
    """The number of the first replication."""

    @classmethod
    def of_search(cls, project: Project) -> "Runs":
        return cls(project, project.space.settings("risk", Replications).in_search)

    def operations(self, system: System, inputs: Inputs, count: int, *, trace: bool = False) -> Iterator[Operation]:
        if self.are_drawn:
            return replicate(self.project, system, inputs, count, trace=trace, first=self.first)
        return iter([run(system, inputs, count, trace=trace)])

    def totals_of(self, system: System, inputs: Inputs, operation: Operation) -> Amounts:
        totals = _priced(system, inputs, operation)
        if self.are_drawn:
            years = self.totals_by_year(system, inputs, operation)
            totals["reliable_year_fraction"] = mean([year["reliable_year_fraction"] for year in years])
        return totals

    def totals_by_year(self, system: System, inputs: Inputs, operation: Operation) -> list[Amounts]:
        limits = self.project.space.settings("constraints", Constraints).of_each_year()
        years = (totals_of(system, inputs, year) for year in operation.years)
        return [year | {"reliable_year_fraction": is_true(are_met(limits, year))} for year in years]

    def totals(self, system: System, inputs: Inputs, count: int, *, trace: bool = False) -> Amounts:
        """The means over the runs."""
        each = (self.totals_of(system, inputs, one) for one in self.operations(system, inputs, count, trace=trace))
        return expected(each) if self.are_drawn else next(each)

"""Runs a batch of designs through drawn years, one replication at a time, so that memory does not grow."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sunvane.evaluation.draws import drawn_years
from sunvane.evaluation.goal import ROUNDING, Goal
from sunvane.evaluation.inputs import Inputs
from sunvane.evaluation.lifetime import final_soc, run_in_turn, starting_at
from sunvane.evaluation.operation import operate, totals_of
from sunvane.evaluation.pricing import open_accounts, price
from sunvane.project.project import Project
from sunvane.project.study_settings import Replications
from sunvane.project.system import System

_YEAR_HOURS = 8760
_MOST_STEPS_KEPT = 1_000_000
"""A search keeps its draws for the next batch of designs only if they are this few."""
_PASSING_BYTES = 24 * 2**20
"""Otherwise this is room for what all draws share."""


def years_each(system: System, options: Replications) -> int:
    return system.economics.years if system.lifetime else options.years


def replicate(
    project: Project, system: System, inputs: Inputs, count: int, first: int = 0
) -> Iterator[tuple[dict[str, Any], list[dict[str, Any]]]]:
    """For each replication from number `first` on, its priced totals and the totals of each of its years."""
    options = project.settings("risk", Replications)
    warm_years, yearly = math.ceil(options.warm_up_h / _YEAR_HOURS), Goal.of_each_year(project)
    drawn = warm_years + years_each(system, options)
    if options.replications * drawn * len(inputs.clock) / inputs.clock.years > _MOST_STEPS_KEPT:
        project = project.with_cache_of(_PASSING_BYTES)
    for replication in range(first, first + options.replications):
        years = drawn_years(project, system, options, replication, drawn)
        soc = 1.0 if system.battery is None or system.battery.initial_soc is None else system.battery.initial_soc
        for left in range(warm_years, 0, -1):
            warming = next(years).last_hours(options.warm_up_h - (left - 1) * _YEAR_HOURS)
            soc = final_soc(system, operate(starting_at(system, soc), warming, count))
        operation = run_in_turn(system, years, count, soc)
        by_year = [totals_of(system, inputs, year) for year in operation.years]
        for year in by_year:
            excesses = yearly.excesses(year)
            year["reliable_year_fraction"] = np.all(
                [np.less_equal(one, ROUNDING) for one in excesses] or [True], axis=0
            ) + np.zeros(count)
        # Without ageing, the years are samples of one typical year, which is priced for all the project's years.
        priced = operation if system.lifetime else replace(operation, years=[])
        totals = price(system, open_accounts(system, priced), priced) | totals_of(system, inputs, operation)
        totals["reliable_year_fraction"] = np.mean([year["reliable_year_fraction"] for year in by_year], axis=0)
        yield totals, by_year


def expected_totals(project: Project, system: System, inputs: Inputs, count: int) -> dict[str, Any]:
    """Means over the replications; the worst year is the worst of all."""
    sums: dict[str, Any] = {}
    worst, runs = np.zeros(count), 0
    for totals, _ in replicate(project, system, inputs, count):
        sums = {name: sums.get(name, 0.0) + value for name, value in totals.items()}
        worst, runs = np.maximum(worst, totals["worst_year_unmet_fraction"]), runs + 1
    return {name: value / runs for name, value in sums.items()} | {"worst_year_unmet_fraction": worst}

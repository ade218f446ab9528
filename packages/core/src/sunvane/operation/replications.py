"""Runs a batch of designs through drawn years, one replication at a time, so that memory does not grow."""

import copy
import itertools
import math
from collections.abc import Iterator

import numpy as np

from sunvane.amounts import Amount
from sunvane.conditions.draws import drawn_years
from sunvane.conditions.inputs import Inputs
from sunvane.inputs.memory import Memory
from sunvane.models.planner import Planner
from sunvane.operated import Operation
from sunvane.operation.lifetime import final_soc, run_in_turn, starting_at
from sunvane.operation.year import operate
from sunvane.project.project import Project
from sunvane.project.study_settings import Replications
from sunvane.project.system import System

_YEAR_HOURS = 8760
_MOST_STEPS_KEPT = 1_000_000
"""A search keeps its draws for the next batch of designs only if they are this few."""
_PASSING_BYTES = 24 * 2**20
"""Otherwise this is room for what all draws share."""
_SAME_CHARGE = 1e-4


def years_each(system: System, options: Replications) -> int:
    return system.economics.years if system.lifetime else options.years


def replicate(
    project: Project, system: System, inputs: Inputs, count: int, *, trace: bool = False, first: int = 0
) -> Iterator[Operation]:
    """Each replication from number `first` on."""
    options = project.space.settings("risk", Replications)
    warm_years, counted = max(math.ceil(options.warm_up_h / _YEAR_HOURS), 1), years_each(system, options)
    if options.replications * (warm_years + counted) * len(inputs.clock) > _MOST_STEPS_KEPT:
        project = copy.copy(project)  # with a small cache of its own, so as not to flood the shared one
        project.memory = Memory(_PASSING_BYTES, behind=project.memory)
    for replication in range(first, first + options.replications):
        years = drawn_years(project, system, options, replication)
        soc, short_h = _warmed_up(system, list(itertools.islice(years, warm_years)), options.warm_up_h, count)
        yield run_in_turn(system, itertools.islice(years, counted), count, soc, short_h, trace=trace)


def _warmed_up(system: System, years: list[Inputs], hours: float, count: int) -> tuple[Amount | None, Amount]:
    """The charge that the system has stored by itself, from empty, and the shortfall that is under way.

    Where a full battery would have ended the warm-up differently, it was too short, and the whole year is run.
    """
    battery = system.battery
    if battery and battery.initial_soc is not None and not hours:
        return battery.initial_soc, 0.0
    if isinstance(system.rule, Planner):  # a plan starts with what it stores by the year's end
        return None, 0.0
    spans = [years[0].last_hours(hours - (len(years) - 1) * _YEAR_HOURS), *years[1:]]
    soc, short_h = _left_by(system, spans, count, battery.min_soc if battery else 0.0)
    if hours >= _YEAR_HOURS:
        return soc, short_h
    is_unsettled = np.greater_equal(short_h, spans[0].clock.hours_per_year)
    if battery:
        from_full = _left_by(system, spans, count, 1.0)[0]
        is_unsettled |= np.abs(from_full - soc) > _SAME_CHARGE
    socs, shorts = soc + np.zeros(count), short_h + np.zeros(count)
    if (rows := np.flatnonzero(is_unsettled)).size:
        few = system.taken(rows)
        socs[rows], shorts[rows] = _left_by(few, years, len(rows), few.battery.min_soc if few.battery else 0.0)
    return socs, shorts


def _left_by(system: System, spans: list[Inputs], count: int, soc: Amount) -> tuple[Amount, Amount]:
    short_h: Amount = 0.0
    for span in spans:
        operation = operate(starting_at(system, soc), span, count, short_before_h=short_h)
        soc, short_h = final_soc(system, operation), operation.closing_shortfall_h
    return soc, short_h

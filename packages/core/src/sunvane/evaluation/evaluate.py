"""Evaluates a frame of designs on all cores."""

import os
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import polars as pl

from sunvane.errors import InputError, SunvaneWarning
from sunvane.evaluation.batches import Batch, batches
from sunvane.evaluation.inputs import Inputs, prepare
from sunvane.evaluation.lifetime import run
from sunvane.evaluation.operation import totals_of
from sunvane.evaluation.pricing import note_missing_prices, open_accounts, price
from sunvane.kernel.step import BLOCK
from sunvane.notices import Notices
from sunvane.project.project import Project

_MOST_DESIGNS_PER_TASK = 64 * BLOCK
_MOST_METERS_PER_TASK = 500_000
_MOST_STEPS_PER_TASK = 500_000_000
"""About a second's work, so that Ctrl-C is answered soon."""


def evaluate(project: Project, designs: pl.DataFrame, threads: int | None = None) -> pl.DataFrame:
    """The designs with `npc`, `lcoe`, `unmet_fraction` and the other totals added.

    `designs` has a column per key path, such as "pv.roof.kw"; a null leaves the project's value, and
    columns without a dot are passed through. Guesses and repairs are raised as `SunvaneWarning`.
    """
    designs = designs if isinstance(designs, pl.DataFrame) else pl.DataFrame(designs)
    if designs.width and not any("." in name for name in designs.columns):
        raise InputError("no column of the designs is a key path", "Name them like pv.roof.kw.")
    notices = Notices()
    evaluated = evaluate_designs(project, designs, threads, notices)
    for name in designs.columns:
        is_label = "." not in name and evaluated[name].equals(designs[name])
        if is_label and any(name.startswith(key.replace(".", "_")) for key in project.sections if "." in key):
            raise InputError(f"the column '{name}' would be ignored", "Name it by its key path, with dots.")
    for text in notices.warnings:
        warnings.warn(text, SunvaneWarning, stacklevel=2)
    return evaluated


def evaluate_designs(project: Project, designs: pl.DataFrame, threads: int | None, notices: Notices) -> pl.DataFrame:
    workers = thread_count(threads)
    keys = [name for name in designs.columns if "." in name]
    if designs.is_empty():
        branch = project.branches()[0]
        one = branch.designs([variable.values_at(np.zeros(1, dtype=np.int64)) for variable in branch.variables], 1)
        return designs.with_columns(evaluate_designs(project, one, 1, notices).drop(one.columns).clear())

    totals: dict[str, Any] = {}

    def collect(rows: Any, task: Future[dict[str, Any]]) -> None:
        for name, values in task.result().items():
            if name not in totals:
                totals[name] = np.empty(designs.height)
            totals[name][rows] = values

    notices.add(project.notices)
    keyed = designs.select(*keys, row=pl.int_range(designs.height))
    with project.placing_errors(), ThreadPoolExecutor(workers) as pool:
        running: deque[tuple[Any, Future[dict[str, Any]]]] = deque()
        try:
            for batch, inputs in _tasks(project, keyed, workers, notices):
                running.append((batch.rows, pool.submit(_totals, batch, inputs)))
                if len(running) > 2 * workers:
                    collect(*running.popleft())
            while running:
                collect(*running.popleft())
        finally:
            pool.shutdown(cancel_futures=True)
    return designs.with_columns(pl.Series(name, values, nan_to_null=name == "lcoe") for name, values in totals.items())


def thread_count(threads: int | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if threads < 1:
        raise InputError(f"{threads} threads cannot do the work", "Give 1 or more, or leave it out for all cores.")
    return threads


def _tasks(project: Project, designs: pl.DataFrame, workers: int, notices: Notices) -> Iterator[tuple[Batch, Inputs]]:
    for batch in batches(project, designs):
        inputs = prepare(project, batch.system)
        notices.add(inputs.notices)
        note_missing_prices(batch.system, notices)
        count = len(batch.rows)
        steps = len(inputs.clock) * (batch.system.economics.years if batch.system.lifetime else 1)
        room = _MOST_METERS_PER_TASK // len(inputs.metering or [0])
        most = max(min(_MOST_DESIGNS_PER_TASK, _MOST_STEPS_PER_TASK // steps, room), BLOCK)
        tasks = -(-count // (most * workers)) * workers
        size = -(-count // (tasks * BLOCK)) * BLOCK
        for first in range(0, count, size):
            part = slice(first, first + size)
            columns = {key: values[part] for key, values in batch.columns.items()}
            yield Batch(batch.system, columns, batch.rows[part]), inputs


def _totals(batch: Batch, inputs: Inputs) -> dict[str, Any]:
    system = batch.system.with_columns(batch.columns)
    operation = run(system, inputs, len(batch.rows))
    return price(system, open_accounts(system, operation), operation) | totals_of(system, inputs, operation)

"""Evaluates a frame of designs."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from sunvane.errors import InputError, SunvaneWarning
from sunvane.evaluation.batches import Batch, batches
from sunvane.evaluation.inputs import Inputs, prepare
from sunvane.evaluation.lifetime import run
from sunvane.evaluation.operation import totals_of
from sunvane.evaluation.pricing import note_missing_prices, open_accounts, price
from sunvane.evaluation.replications import expected_totals
from sunvane.evaluation.threads import Work, in_threads
from sunvane.inputs.series import Floats
from sunvane.notices import Notices
from sunvane.project.project import Project, refuse_unless_project
from sunvane.project.study_settings import Replications
from sunvane.project.system import System


def evaluate(project: Project, designs: pl.DataFrame, threads: int | None = None) -> pl.DataFrame:
    """The designs with `npc`, `lcoe`, `unmet_fraction` and the other totals added.

    `designs` has a column per key path, such as "pv.roof.kw"; a null leaves the project's value, and
    columns without a dot are passed through. Guesses and repairs are raised as `SunvaneWarning`.
    """
    refuse_unless_project(project)
    designs = designs if isinstance(designs, pl.DataFrame) else pl.DataFrame(designs)
    if designs.width and not any("." in name for name in designs.columns):
        raise InputError("no column of the designs is a key path", "Name them like pv.roof.kw.")
    for name in designs.columns:
        if name.startswith(tuple(f"{key.replace('.', '_')}_" for key in project.sections if "." in key)):
            raise InputError(f"the column '{name}' would be ignored", "Name it by its key path, with dots.")
    notices = Notices()
    evaluated = evaluate_designs(project, designs, threads, notices)
    for text in notices.warnings:
        warnings.warn(text, SunvaneWarning, stacklevel=2)
    return evaluated


def evaluate_designs(project: Project, designs: pl.DataFrame, threads: int | None, notices: Notices) -> pl.DataFrame:
    if designs.is_empty():  # one design is run, to learn the columns
        branch = project.branches()[0]
        one = branch.designs([variable.values_at(np.zeros(1, dtype=np.int64)) for variable in branch.variables], 1)
        return designs.with_columns(evaluate_designs(project, one, 1, notices).drop(one.columns).clear())

    options = project.settings("risk", Replications)
    totals = over_designs(
        partial(expected_totals, project) if options.in_search else priced_totals, project, designs, threads, notices
    )
    return designs.with_columns(pl.Series(name, values, nan_to_null=name == "lcoe") for name, values in totals.items())


def over_designs(
    work: Work, project: Project, designs: pl.DataFrame, threads: int | None, notices: Notices
) -> dict[str, Floats]:
    def prepared() -> Iterator[tuple[Batch, Inputs]]:
        keys = [name for name in designs.columns if "." in name]
        for batch in batches(project, designs.select(*keys, row=pl.int_range(designs.height))):
            inputs = prepare(project, batch.system)
            notices.add(inputs.notices)
            note_missing_prices(batch.system, notices)
            yield batch, inputs

    notices.add(project.notices)
    with project.placing_errors():
        return in_threads(work, prepared(), designs.height, threads)


def priced_totals(system: System, inputs: Inputs, count: int) -> dict[str, Any]:
    operation = run(system, inputs, count)
    return price(system, open_accounts(system, operation), operation) | totals_of(system, inputs, operation)

"""Other years that could have been. What draws random numbers gets new seeds; what was recorded is resampled."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sunvane.evaluation.inputs import Inputs, prepare
from sunvane.inputs.clock import DAY_MINUTES
from sunvane.inputs.recording import SeriesFile
from sunvane.kernel.layout import Given
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.study_settings import Replications
from sunvane.project.system import System


def drawn_years(
    project: Project, system: System, options: Replications, replication: int, years: int
) -> Iterator[Inputs]:
    """The same for every design, since the seeds depend only on the replication."""
    tables = dict(system.tables)
    for stream, key in enumerate(("weather", "load", "grid")):
        if key in tables:
            tables[key] = _reseeded(tables[key], [options.seed, replication, stream], years)
    inputs = prepare(project, replace(system, tables=tables))
    random, recorded = np.random.default_rng([options.seed, replication]), recorded_sources(system)
    for year in range(years):
        one = inputs.of_year(year)
        if recorded:
            columns = [len(Given._fields) + list(system.sources).index(key) for key in recorded]
            steps = _blocks(inputs, len(one.clock), options, random)
            for column in columns:
                one.series[:, column] = inputs.series[steps, column]
        yield one


def recorded_sources(system: System) -> list[str]:
    wind = system.weather and (system.weather.wind or system.weather)
    return [
        key
        for key, source in system.sources.items()
        if isinstance(source, SeriesFile) or not hasattr(wind if source.kind == "wind" else system.weather, "seed")
    ]


def note_draws(system: System, inputs: Inputs, options: Replications, notices: Notices) -> None:
    if recorded := recorded_sources(system):
        blocks = f"{options.block_days}-day blocks from within {options.window_days} days of their date"
        notices.note(f"{', '.join(recorded)}: resampled in {blocks}.")
        if inputs.clock.years < 5:
            notices.warn(f"The draws come from a {inputs.clock.years}-year record, so they understate a bad year.")
    if hasattr(system.weather, "monthly"):
        notices.warn("Every drawn year keeps the monthly means, so the draws understate a bad year.")


def _reseeded(table: Any, stream: list[int], years: int) -> Any:
    changes: dict[str, Any] = {}
    if hasattr(table, "seed"):
        changes["seed"] = int(np.random.SeedSequence([*stream, table.seed]).generate_state(1)[0])
        changes |= {"years": years} if hasattr(table, "years") else {}
    if getattr(table, "wind", None):
        changes["wind"] = _reseeded(table.wind, [*stream, 1], years)
    return table.model_copy(update=changes)


def _blocks(inputs: Inputs, count: int, options: Replications, random: np.random.Generator) -> Any:
    """For each step of a year, a recorded step at the same time of day, in runs of whole days."""
    per_day, steps = DAY_MINUTES / inputs.clock.step_minutes, np.arange(count)
    block = (steps / (per_day * options.block_days) + random.integers(options.block_days) / options.block_days).astype(
        int
    )
    year_starts = np.searchsorted(inputs.clock.year_numbers, np.arange(inputs.clock.years))
    shifts = np.rint(random.integers(-options.window_days, options.window_days + 1, block[-1] + 1) * per_day).astype(
        int
    )
    return (steps + (random.choice(year_starts, len(shifts)) + shifts)[block]) % len(inputs.clock)

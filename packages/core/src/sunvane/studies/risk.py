"""One design over many years that could have been."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from sunvane.evaluation.draws import note_draws
from sunvane.evaluation.inputs import prepare
from sunvane.evaluation.pricing import note_missing_prices
from sunvane.evaluation.replications import replicate, years_each
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.study_settings import Replications
from sunvane.remote.executors import in_order
from sunvane.remote.parcel import Packer
from sunvane.results.studies import Risk
from sunvane.studies.problem import Progress
from sunvane.studies.provenance import recorded

_WORSE_IF_HIGH = ("unmet_fraction", "hours_short", "longest_shortfall_h", "fuel_l", "bill_per_year")
_WORSE_IF_LOW = ("autonomy", "renewable_fraction", "pv_kwh", "wind_kwh")
_YEARLY = (*_WORSE_IF_HIGH, *_WORSE_IF_LOW, "reliable_year_fraction")

Run = tuple[dict[str, float], list[dict[str, float]]]
"""One replication's costs, and the totals of each of its years."""


@recorded
def risk(
    project: Project,
    design: Mapping[str, Any] | None = None,
    *,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Risk:
    """Replicate one design as `[risk]` says. A search variable takes its value from `design`, or its `default`."""
    return assess(project, design or {}, 0, progress, scheduler)


def _replications(project: Project, design: Mapping[str, Any], first: int) -> Iterator[Run]:
    system = project.system(design)
    for totals, by_year in replicate(project, system, prepare(project, system), 1, first):
        yield _numbers(totals, ("npc", "lcoe")), [_numbers(one, _YEARLY) for one in by_year]


def _one_replication(project: Project, design: Mapping[str, Any], number: int) -> Run:
    return next(_replications(project, design, number))


def assess(
    project: Project,
    design: Mapping[str, Any],
    first: int,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> Risk:
    options, notices, names = project.settings("risk", Replications), Notices(), _YEARLY
    runs, years = [], []
    with project.placing_errors():
        system = project.system(design)
        inputs = prepare(project, system)
        done = _replications(project, design, first)
        if scheduler:
            parcel = Packer(project).parcel(dict(design))
            done = in_order(
                _one_replication, ((parcel, ({}, first + n)) for n in range(options.replications)), scheduler
            )
        for number, (totals, by_year) in enumerate(done, 1):
            runs.append(totals)
            years += [(number, year, *one.values()) for year, one in enumerate(by_year, 1)]
            if progress:
                progress(number, options.replications)
    for told in (project.notices, inputs.notices):
        notices.add(told)
    note_missing_prices(system, notices)
    note_draws(system, inputs, options, notices)

    draws = pl.DataFrame(years, ["replication", "year", *names], orient="row")
    samples = {name: np.array([[run[name]] for run in runs]) for name in runs[0]}
    samples |= {name: draws[name].to_numpy().reshape(len(runs), -1) for name in names[:-1]}
    shown = (
        name for name, values in samples.items() if name in names[:2] or (np.isfinite(values).all() and values.any())
    )
    by_year = [
        {"year": year + 1}
        | {
            f"{label}{end}": value
            for label, name in (("loss_of_load_probability", "unmet_fraction"), ("autonomy", "autonomy"))
            for end, value in zip(
                ("", "_low", "_high"), mean_with_interval(samples[name][:, year], options.confidence), strict=True
            )
        }
        for year in range(years_each(system, options))
    ]
    return Risk(
        name=project.name,
        currency=project.currency,
        design=system.design,
        replications=options.replications,
        years=years_each(system, options),
        confidence=options.confidence,
        reliable_year_fraction=float(draws["reliable_year_fraction"].to_numpy().mean()),
        worst_year=draws.sort("unmet_fraction", "fuel_l", "bill_per_year", descending=True).row(0, named=True),
        summary=pl.DataFrame([_summary(name, samples[name], options.confidence) for name in shown]),
        by_year=pl.DataFrame(by_year),
        draws=draws,
        warnings=notices.warnings,
        notes=notices.notes,
    )


def mean_with_interval(values: Any, confidence: float) -> tuple[float, float, float]:
    """Student's interval. The values must be independent, as replications are and their years are not."""
    from scipy import special

    half = special.stdtrit(len(values) - 1, (1 + confidence) / 2) * np.std(values, ddof=1) / np.sqrt(len(values))
    return float(np.mean(values)), float(np.mean(values) - half), float(np.mean(values) + half)


def _summary(name: str, values: Any, confidence: float) -> dict[str, Any]:
    """`values` has a row per replication. P90 is the figure that nine years in ten do at least as well as."""
    mean, low, high = mean_with_interval(values.mean(axis=1), confidence)
    p50, p90, worst = np.quantile(values, [0.5, 0.1, 0] if name in _WORSE_IF_LOW else [0.5, 0.9, 1])
    return {"measure": name, "mean": mean, "low": low, "high": high, "p50": p50, "p90": p90, "worst": worst}


def _numbers(totals: dict[str, Any], names: tuple[str, ...]) -> dict[str, float]:
    return {name: float(np.sum(totals[name])) for name in names}

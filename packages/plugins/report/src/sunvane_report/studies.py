"""The studies that the app and the report offer, each under the question that it answers."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import polars as pl

import sunvane

__all__ = ["STUDIES", "Study", "held_values", "run_study", "study_of", "study_tables"]


class Study(NamedTuple):
    question: str
    about: str
    answer: type[sunvane.Outcome]
    table: str | None
    """Of the project, with its options."""
    shown: dict[str, str]
    """The titles of the answer's tables."""


STUDIES = {
    "risk": Study(
        "What if the year is bad?",
        "Runs the current design through many years of drawn weather, load and outages.",
        sunvane.Risk,
        "risk",
        {"summary": "Over the drawn years"},
    ),
    "sensitivity": Study(
        "What if my prices are wrong?",
        "Moves each input down and up, and shows what the cost hangs on.",
        sunvane.Sensitivity,
        None,
        {"switches": "Where the best design changes", "points": "Each point"},
    ),
    "outage": Study(
        "How long does it last without the grid?",
        "Cuts the grid at every hour of the year, and follows the current design until it fails.",
        sunvane.Survival,
        "outage",
        {"probability": "Outages survived"},
    ),
    "breakeven": Study(
        "Is a line to the grid cheaper?",
        "Finds the distance beyond which the current design costs less than a line.",
        sunvane.Breakeven,
        "grid_extension",
        {},
    ),
    "min-storage": Study(
        "How few batteries will do?",
        "Finds the smallest battery that never runs out, for each size of the other parts.",
        sunvane.MinStorageResult,
        "min_storage",
        {"matrix": "The smallest battery", "knees": "Where adding more stops paying"},
    ),
    "mix": Study(
        "Which mix of sun and wind is steadiest?",
        "Compares the sources at the same power, alone and together.",
        sunvane.MixResult,
        "mix",
        {"technologies": "Alone", "mixes": "Together", "complementarity": "How they fill in", "seasonal": "By season"},
    ),
}


def held_values(project: sunvane.Project, design: Mapping[str, Any]) -> dict[str, Any]:
    """What leaves the project no other design."""
    whole = project.space.system({key: it for key, it in design.items() if key in project.variables}).design
    return {key: value for key, value in whole.items() if key in project.variables}


def run_study(
    name: str,
    project: sunvane.Project,
    design: Mapping[str, Any],
    progress: Callable[[int, int | None], None] | None = None,
    **options: Any,
) -> sunvane.Outcome:
    """On the given design, unless the study is one of sizes. `options` are those of `sensitivity`."""
    held = held_values(project, design)
    if name == "sensitivity":
        base = project if options.get("reoptimise") else project.with_values(held)
        return sunvane.sensitivity(base, progress=progress, **options)
    work: dict[str, Callable[[], sunvane.Outcome]] = {
        "risk": lambda: sunvane.risk(project, held, progress=progress),
        "outage": lambda: sunvane.outage(project, held),
        "breakeven": lambda: sunvane.breakeven(project.with_values(held), progress=progress),
        "min-storage": lambda: sunvane.min_storage(project),
        "mix": lambda: sunvane.mix(project),
    }
    return work[name]()


def study_of(answer: sunvane.Outcome) -> Study:
    if found := next((study for study in STUDIES.values() if isinstance(answer, study.answer)), None):
        return found
    raise sunvane.InputError(f"a {type(answer).__name__} is no study", f"Give answers of: {', '.join(STUDIES)}.")


def study_tables(answer: sunvane.Outcome) -> dict[str, pl.DataFrame]:
    tables = answer.tables()
    return {
        title: tables[name].drop("lcoe", "drains_first_charge", strict=False)
        for name, title in study_of(answer).shown.items()
        if name in tables
    }

"""Small projects and files for tests."""

import os
from datetime import datetime, timedelta
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import numpy as np
import polars as pl
import pytest
import tomlkit

import sunvane
from sunvane.conditions.preparing import prepare
from sunvane.operated import Operation
from sunvane.operation.hardware import plant_of
from sunvane.results.trace import trace_table

ROOT = Path(__file__).parent.parent
PVLIB_DATA = Path(find_spec("pvlib").origin).parent / "data"
BATTERY_COST = {"capital": 350, "om_per_year": 5, "life_years": 15}
ONE_RULE = {"dispatch.rule": "load-following", "generator.diesel.min_run_minutes": None}
"""Makes the clinic quick to search."""


def shared(name):
    """A public file beside the checkout. A plain clone lacks them; CI must have them."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        if os.environ.get("CI") == "true":
            pytest.fail(f"{path} is missing")
        pytest.skip(f"needs {path}, which is not part of the repository")
    return path


def stamps(count, step_minutes=60, start="2023-01-01"):
    first = datetime.fromisoformat(start)
    step = timedelta(minutes=step_minutes)
    return pl.datetime_range(first, first + (count - 1) * step, step, eager=True)


def write_series(path, step_minutes=60, start="2023-01-01", **columns):
    count = len(next(iter(columns.values())))
    frame = pl.DataFrame({"time": stamps(count, step_minutes, start), **columns})
    frame.write_csv(path, datetime_format="%Y-%m-%d %H:%M")
    return path


def write_project(folder, **tables):
    path = Path(folder) / "project.toml"
    path.write_text(tomlkit.dumps({"format": 1} | {k: v for k, v in tables.items() if v is not None}), encoding="utf-8")
    return path


def project(folder, **tables):
    return sunvane.load_project(write_project(folder, **tables))


def random_year(seed, step_minutes=60, years=1):
    """A load of about 10 kW, and sun and wind per kW, with dull and calm spells."""
    random = np.random.default_rng(seed)
    hours = np.arange(years * 8760 * 60 // step_minutes) * step_minutes / 60

    def spells(length_hours):
        knots = np.arange(0, hours[-1] + length_hours, length_hours)
        return np.interp(hours, knots, random.random(len(knots)))

    daylight = np.maximum(np.sin((hours % 24 - 6) * np.pi / 12), 0)
    return {
        "load": 8 + 4 * np.sin(hours * np.pi / 12 - 2) ** 2 + 2 * random.random(len(hours)) - 2 * spells(100),
        "sun": daylight * (0.15 + 0.8 * spells(30)) * (0.75 - 0.25 * np.cos(hours * 2 * np.pi / 8760)),
        "wind": spells(17) ** 3,
    }


def hybrid(folder, seed=0, step_minutes=60, years=1, **changes):
    """A project with all four kinds of component on a random year. `changes` has __ for dots."""
    write_series(Path(folder) / "year.csv", step_minutes, "2021-01-01", **random_year(seed, step_minutes, years))
    profile = {"model": "profile", "file": "year.csv"}
    built = project(
        folder,
        load={"file": "year.csv", "column": "load", "unit": "kW"},
        economics={"years": 25, "discount_rate": 0.06},
        pv={
            "roof": profile
            | {"column": "sun", "kw": 40, "cost": {"capital": 1200, "om_per_year": 20, "life_years": 25}}
        },
        wind={
            "mast": profile
            | {"column": "wind", "kw": 15, "cost": {"capital": 3500, "om_per_year": 90, "life_years": 20}}
        },
        battery={"bank": {"kwh": 100, "c_rate": 0.5, "cycle_life": 3000, "cost": BATTERY_COST}},
        generator={
            "diesel": {
                "kw": 9,
                "min_load": 0.3,
                "fuel_l_per_rated_kw_hour": 0.03,
                "fuel_price_per_l": 1.4,
                "cost": {"capital": 500, "om_per_hour": 0.02, "life_hours": 15000},
            }
        },
    )
    return built.with_values({key.replace("__", "."): value for key, value in changes.items()})


def told(outcome):
    return "\n".join([*outcome.warnings, *outcome.notes])


def by_hand(built, steps, design=None):
    """The trace of a project's first steps from its stated first charges, in plain Python, with nothing compiled."""
    system = built.space.system(design or {})
    inputs = prepare(built, system)._between(0, steps)
    with mock.patch("sunvane.kernel.plant.kernel_for", lambda key, compose, signature: compose()):
        plant = plant_of(system, inputs, 1, trace=True)
    trace = plant.named(plant.run(plant.series, plant.table()))
    return trace_table(Operation({}, {}, traces=[(system, inputs, trace)]))

"""The system that the benchmarks share: the clinic example, with designs drawn from its ranges."""

import numpy as np
import polars as pl

import sunvane

DESIGNS = 16_384
_PLAIN = {
    "dispatch.rule": "load-following",
    "generator.diesel.min_run_minutes": None,
    "generator.diesel.start_fuel_l": None,
}


def clinic(**changes: object) -> sunvane.Project:
    """Under load following, as the peers run. `changes` has __ for dots."""
    plain = sunvane.load_project("example:clinic", _PLAIN)
    return plain.with_values({key.replace("__", "."): value for key, value in changes.items()})


def random_designs(count: int = DESIGNS) -> pl.DataFrame:
    random = np.random.default_rng(0)
    return pl.DataFrame(
        {
            "pv.roof.kw": random.uniform(0, 60, count),
            "wind.mast.count": random.integers(0, 5, count),
            "battery.bank.kwh": random.uniform(0, 300, count),
            "generator.diesel.kw": random.uniform(0, 18, count),
        }
    )


def unit_series(project: sunvane.Project) -> list[np.ndarray]:
    """The load, and the output of a kW of PV and of one turbine, for peers to use."""
    trace = sunvane.simulate(project, {"pv.roof.kw": 1, "wind.mast.count": 1}).trace
    return [trace[name].to_numpy().copy() for name in ("load_kw", "pv.roof_kw", "wind.mast_kw")]

"""The worst year, shortfalls over New Year, reserve behind a converter, and who forms the grid in an outage."""

import itertools

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sunvane
from tests.builders import hybrid, project, told, write_series
from tests.core.kernel.test_buses_and_grid import LOSSLESS, first, steady


@pytest.mark.parametrize("step_minutes", [60, 30])
def test_the_worst_year_is_the_worst_and_its_limit_holds(tmp_path, step_minutes):
    sizes = {"min": 0, "max": 600, "step": 5, "default": 100}
    base = hybrid(tmp_path, 3, step_minutes, years=3, generator=None, battery__bank__kwh=sizes, pv__roof__kw=70)

    def by_year(result):
        return result.trace.group_by(pl.col("time").dt.year()).agg(pl.sum("unmet_kw") / pl.sum("load_kw"))["unmet_kw"]

    result = sunvane.simulate(base)
    assert result.reliability.worst_year_unmet_fraction == pytest.approx(by_year(result).max())
    assert by_year(result).max() > 1.01 * result.reliability.unmet_fraction
    limited = base.with_values({"constraints.max_worst_year_unmet_fraction": 0.06})
    best = sunvane.optimise(limited, "branch-and-bound").best
    smaller = sunvane.simulate(base, {"battery.bank.kwh": best.design["battery.bank.kwh"] - 5})
    assert by_year(best).max() <= 0.06 < by_year(smaller).max()


def dark(folder, before, after, step_minutes=60, **tables):
    """A steady load whose source fails for some hours on each side of New Year, and for 5 in summer."""
    hours = np.arange(8760 * 60 // step_minutes) * step_minutes / 60
    sun = (hours >= after) & (hours < 8760 - before) & ((hours < 4000) | (hours >= 4005))
    write_series(folder / "pv.csv", step_minutes, pv=1.0 * sun)
    pv = {"a": {"model": "profile", "file": "pv.csv", "kw": 2}}
    return project(folder, load={"daily_kw": [1] * 24}, pv=pv, **tables)


@settings(max_examples=15)
@given(st.sampled_from([0, 1, 30, 900]), st.sampled_from([0, 2, 24, 1500]), st.sampled_from([60, 20]), st.booleans())
def test_a_shortfall_runs_on_across_new_year(tmp_path_factory, before, after, step_minutes, in_turn):
    tables = {"battery": {"b": LOSSLESS | {"kwh": 3}}, "economics": {"years": 3}}
    ageless = {"pv_degradation_rate": 0, "battery_end_of_life_fraction": 1} if in_turn else None
    base = dark(tmp_path_factory.mktemp("dark"), before, after, step_minutes, lifetime=ageless, **tables)
    found = sunvane.evaluate(base, pl.DataFrame({"battery.b.kwh": [3, 0]}))["longest_shortfall_h"]
    assert found.to_list() == pytest.approx([max(before + after, 5) - kwh for kwh in (3, 0)])


def test_a_shortfall_that_never_ends_lasts_all_the_years(tmp_path):
    base = dark(tmp_path, 0, 0, economics={"years": 3}).with_values({"pv.a.kw": 0})
    hours = [
        sunvane.simulate(base.with_values(more)).reliability.longest_shortfall_h for more in ({}, {"lifetime": {}})
    ]
    assert hours == [8760, 3 * 8760]


def test_a_replication_counts_the_shortfall_that_it_starts_in(tmp_path):
    found = sunvane.risk(dark(tmp_path, 900, 100, risk={"replications": 2, "window_days": 0}))
    assert found.worst_year["longest_shortfall_h"] == 1000


def test_the_longest_shortfall_equals_the_trace_laid_twice(tmp_path):
    base = hybrid(tmp_path, generator=None, pv__roof__kw=10, wind__mast__kw=3)
    result = sunvane.simulate(base)
    runs = [len(list(run)) for short, run in itertools.groupby(2 * (result.trace["unmet_kw"] > 0).to_list()) if short]
    assert result.reliability.longest_shortfall_h == max(runs)


@pytest.mark.parametrize(("battery_kw", "runs"), [(8, False), (0.2, True)])
def test_reserve_for_a_dc_source_need_not_pass_the_inverter(tmp_path, battery_kw, runs):
    """If 20 kW of PV fell by 80%, its 4 kW and the battery must carry 4.4 kW through a 5 kW inverter."""
    result = steady(
        tmp_path,
        4,
        [20],
        pv={"bus": "dc"},
        battery={"b": LOSSLESS | {"kwh": 100, "kw": battery_kw}},
        converter={"c": {"kw": 5, "inverter_efficiency": 1}},
        generator={"g": {"kw": 5}},
        reserve={"pv_fraction": 0.8},
    )
    assert (result.energy.generator_hours, result.reliability.capacity_shortage_kwh) == (8760 * runs, 0)


NOON_OUTAGE = {"tariff": {"price_per_kwh": 0.2, "export": "net-metering"}, "scheduled_outages": [{"hours": [0, 6]}]}


@pytest.mark.parametrize(
    ("tables", "unmet", "curtailed", "generated"),
    [
        ({}, 10, 30, 0),
        ({"battery": {"b": {"kwh": 0}}, "generator": {"g": {"kw": 0}}}, 10, 30, 0),
        ({"battery": {"b": {"kwh": 10, "kw": 0}}}, 10, 30, 0),
        ({"battery": {"b": {"kwh": 10}}, "converter": {"c": {"kw": 0}}}, 10, 30, 0),
        ({"pv": {"bus": "dc"}, "converter": {"c": {"kw": 50}}}, 10, 30, 0),
        ({"pv": {"grid_forming": True}}, 0, 20, 0),
        ({"battery": {"b": {"kwh": 50}}}, 0, 20, 0),
        ({"generator": {"g": {"kw": 20, "min_load": 0.25}}}, 0, 25, 5),
    ],
)
def test_sources_need_something_to_form_a_grid_in_an_outage(tmp_path, tables, unmet, curtailed, generated):
    result = steady(tmp_path, 10, [30], grid=NOON_OUTAGE, **{key: dict(table) for key, table in tables.items()})
    assert first(result, "unmet", "curtailed") == pytest.approx([unmet, curtailed])
    assert result.energy.production_kwh.get("generator.g", 0) == pytest.approx(generated * 6 * 365)
    assert first(result, "unmet", row=6) == [0] or "converter" in tables
    assert ("must stop in an outage" in told(result)) == bool(unmet)
    hours = sunvane.outage(sunvane.load_project(tmp_path, {"outage.max_hours": 3})).min_hours
    assert hours == (0 if unmet else 3)


def test_days_of_autonomy_are_the_usable_energy_over_a_days_load(tmp_path):
    steady = {"daily_kw": [0.5] * 48, "year": 2024}
    result = sunvane.simulate(project(tmp_path, load=steady, battery={"b": {"kwh": 30, "min_soc": 0.4}}))
    assert result.reliability.days_of_autonomy == pytest.approx(18 / 12)


def test_a_generator_alone_is_not_a_trifle_renewable(tmp_path):
    alone = project(tmp_path, load={"shape": "telecom", "annual_kwh": 8760}, generator={"g": {"kw": 2}})
    assert sunvane.simulate(alone).energy.renewable_fraction == 0

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sunvane
from sunvane.studies.min_storage import knee
from tests.builders import project, random_year, shared, told, write_series

PROFILE = {"model": "profile", "file": "year.csv"}
NO_AGEING = {"lifetime.pv_degradation_rate": 0, "lifetime.battery_end_of_life_fraction": 1}


def house(folder, seed=0, step_minutes=60, years=1, **changes):
    write_series(folder / "year.csv", step_minutes, "2021-01-01", **random_year(seed, step_minutes, years))
    return project(
        folder,
        load={"file": "year.csv", "column": "load", "unit": "kW"},
        economics={"years": 3},
        pv={"roof": PROFILE | {"column": "sun", "kw": {"choices": [0, 40, 120]}}},
        wind={"mast": PROFILE | {"column": "wind", "kw": 15}},
        battery={"bank": {"kwh": 1, "initial_soc": 1}},
    ).with_values({key.replace("__", "."): value for key, value in changes.items()})


def assert_least(base, limit=0.0):
    """Simulates every year in turn, with the battery found and with one a little smaller."""
    found = sunvane.min_storage(base)
    for row in found.rows:
        sizes = {"battery.bank.kwh": [row.min_kwh, row.min_kwh * 0.9999]}
        enough, less = sunvane.evaluate(base.with_values(row.design | NO_AGEING), pl.DataFrame(sizes))["unmet_fraction"]
        assert enough <= limit + 1e-9 < less
    return found


@pytest.mark.parametrize(
    ("changes", "is_exact"),
    [
        ({}, True),
        ({"step_minutes": 15}, True),
        ({"years": 2}, True),
        ({"battery__bank__initial_soc": 0.25}, True),
        ({"converter__one__kw": 30, "pv__roof__bus": "dc", "battery__bank__c_rate": 5}, True),
        ({"battery__bank__c_rate": 0.001}, False),
        ({"battery__bank__model": "kinetic"}, False),
        ({"battery__bank__self_discharge_per_month": 0.02}, False),
        ({"generator__diesel__kw": 5}, False),
    ],
)
def test_the_battery_found_is_enough_and_a_smaller_one_is_not(tmp_path, changes, is_exact):
    assert all(row.is_exact for row in assert_least(house(tmp_path, **changes)).rows) == is_exact


@settings(max_examples=10)
@given(seed=st.integers(0, 99), kw=st.floats(0, 150), min_soc=st.floats(0, 0.6), efficiency=st.floats(0.6, 1))
def test_one_pass_holds_for_any_plain_battery(tmp_path_factory, seed, kw, min_soc, efficiency):
    battery = {"battery__bank__min_soc": min_soc, "battery__bank__charge_efficiency": efficiency}
    assert_least(house(tmp_path_factory.mktemp("house"), seed, pv__roof__kw=kw, **battery))


def test_a_stated_limit_is_met_just(tmp_path):
    assert_least(house(tmp_path, constraints__max_unmet_fraction=0.01), 0.01)


def test_without_sources_the_first_charge_carries_all_the_years(tmp_path):
    found = sunvane.min_storage(house(tmp_path, wind__mast__kw=0))
    assert found.rows[0].min_kwh == pytest.approx(3 * random_year(0)["load"].sum() / 0.95 / 0.8)
    assert [row.drains_first_charge for row in found.rows] == [True, True, False]
    assert "draining the first charge" in told(found)


def test_no_battery_is_needed_or_none_is_enough(tmp_path):
    assert {row.min_kwh for row in sunvane.min_storage(house(tmp_path, generator__diesel__kw=50)).rows} == {0}
    assert sunvane.min_storage(house(tmp_path, converter__one__kw=1)).rows[0].min_kwh is None
    assert sunvane.min_storage(house(tmp_path, battery__bank__kw=1)).rows[0].min_kwh is None


def test_the_cheapest_cell_is_the_optimum_of_a_search(tmp_path):
    bank = {"count": {"min": 0, "max": 3000}, "unit_ah": 100, "unit_v": 48, "initial_soc": 1, "cost": {"capital": 900}}
    sizes = {"min": 60, "max": 200, "step": 20}
    base = house(tmp_path, battery__bank=bank, pv__roof__kw=sizes, pv__roof__cost={"capital": 1000})
    base = base.with_values({"economics.salvage": False})
    cheapest, best = sunvane.min_storage(base).cheapest, sunvane.optimise(base.with_values(NO_AGEING)).best
    assert (cheapest.design["pv.roof.kw"], cheapest.units) == (
        best.design["pv.roof.kw"],
        best.design["battery.bank.count"],
    )
    assert cheapest.npc == pytest.approx(best.economics.npc)


def test_the_knees_of_the_afyon_table():
    table = pl.read_csv(shared("data/papers/afyon_min_batteries.csv"))
    knees = [knee(table["panels"].to_list(), column.to_list(), 3) for column in table.drop("panels")]
    assert knees == [24, 24, 24, 23, 23, 22, 21, 19]


@pytest.mark.parametrize(
    "changes",
    [
        {"constraints.max_unmet_fraction": 0.01},
        {"lifetime": {}},
        {"economics.years": 1},
        {"battery.bank.self_discharge_per_month": 0.03, "economics.years": 12},
    ],
)
def test_a_cell_is_flagged_just_where_a_search_would_refuse_it(tmp_path, changes):
    base = house(tmp_path, battery__bank__initial_soc=None, pv__roof__kw={"choices": [15, 120]}).with_values(changes)
    poor, rich = sunvane.min_storage(base).rows
    assert (poor.feasible, poor.drains_first_charge) == (False, poor.min_kwh is not None)
    assert (rich.feasible, rich.drains_first_charge) == (True, False)
    sizes = pl.DataFrame({"pv.roof.kw": 120, "battery.bank.kwh": [rich.min_kwh, rich.min_kwh * 0.999]})
    enough, less = sunvane.evaluate(base, sizes)["unmet_fraction"]
    assert enough <= changes.get("constraints.max_unmet_fraction", 0) + 1e-9 < less


def test_the_cheapest_cell_keeps_the_other_constraints(tmp_path):
    prices = {"pv__roof__cost": {"capital": 100}, "battery__bank__cost": {"capital": 400}}
    base = house(tmp_path, pv__roof__kw={"choices": [80, 120]}, **prices)
    found = [sunvane.min_storage(base.with_values({"constraints.max_installed_kw": kw})) for kw in (200, 100)]
    assert [one.cheapest.design["pv.roof.kw"] for one in found] == [120, 80]

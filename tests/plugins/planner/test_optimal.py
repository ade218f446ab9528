"""The planner against a linear programme that shares no code with it."""

import numpy as np
import polars as pl
import pytest

import sunvane
from tests.builders import told
from tests.plugins.planner.cases import ANNUITY, CAPITAL, KEYS, TARIFFS, grid_problem
from tests.plugins.planner.linear_programme import programme, solved

pytestmark = pytest.mark.slow

SIZES = (30, 5, 60, 15)
TERMS = [
    {},
    {"grid_charging": False, "export_limit": 6.0, "min_soc": 0.45},
    {"battery_export": True, "import_limit": 17.0, "generator": (5.0, 0.3), "export_limit": 10.0},
]
slow = pytest.mark.slow
DISPATCH = [
    *((tariff, seed, 60) for seed, tariff in enumerate(TARIFFS)),
    *(pytest.param(tariff, seed + 7, 60, marks=slow) for seed, tariff in enumerate(TARIFFS)),
    pytest.param("two demand charges", 0, 15, marks=slow),
    pytest.param("spot", 1, 15, marks=slow),
]


@pytest.mark.parametrize(("tariff", "seed", "step_minutes"), DISPATCH)
def test_dispatch_costs_what_the_linear_programme_does(tmp_path, tariff, seed, step_minutes):
    sizes = (70, *SIZES[1:]) if tariff == "net metering" else SIZES
    case, project = grid_problem(tmp_path, tariff, seed, step_minutes, sizes, **TERMS[seed % 3])
    result, least = sunvane.simulate(project), solved(programme(case, sizes))[0]
    assert least * (1 - 1e-7) <= result.economics.operating_per_year <= least * 1.0002
    assert result.energy.battery_start_kwh == pytest.approx(result.energy.battery_end_kwh, abs=1e-4)
    trace = result.trace.with_columns(made=pl.col("pv.roof_kw") + pl.col("wind.mast_kw") + 1e-6)
    assert case.battery_export or (trace["export_kw"] <= trace["made"]).all()
    assert case.grid_charging or (trace["battery_charge_kw"] <= trace["made"]).all()


def ranges(step):
    return {key: {"min": 0, "max": 2000} | ({"step": step} if step else {}) for key in KEYS} | {KEYS[1]: 5}


@slow
@pytest.mark.parametrize(("tariff", "seed"), [("two demand charges", 1), ("tiers", 4)])
def test_sizing_meets_the_linear_programme(tmp_path, tariff, seed):
    case, project = grid_problem(tmp_path, tariff, seed, **TERMS[1])
    least = solved(programme(case, [None, 5, None, None], [one / ANNUITY for one in CAPITAL.values()]))[0] * ANNUITY
    for step in (None, 0.5):
        found = sunvane.optimise(project.with_values(ranges(step)))
        assert (found.search.method, found.search.proven_optimal) == ("planner", True)
        assert least * (1 - 1e-7) <= found.best.economics.npc <= least * 1.001
        assert step or found.search.lower_bound <= least * (1 + 1e-7)


def span(step, count):
    return {"min": 0, "max": step * count, "step": step}


COARSE = {KEYS[0]: span(25, 3), KEYS[1]: 0, KEYS[2]: span(30, 3), KEYS[3]: span(8, 2)}
WEAR = {"battery.bank.cycle_life": 2500, "battery.bank.cost.life_years": 15}
DIESEL = {"kw": span(4, 1), "min_load": 0.3, "fuel_l_per_rated_kw_hour": 0.05, "fuel_price_per_l": 0.9}
TWISTS = {
    "fixed costs": {"battery.bank.cost.fixed": 30_000, "pv.roof.cost.fixed": 9000},
    "a budget": {"constraints.max_capital": 50_000},
    "wear": WEAR,
    "auto, starting full": {"dispatch": {"rule": "auto"}, "battery.bank.initial_soc": 1},
    "power tied to energy": {KEYS[3]: None, "battery.bank.c_rate": 0.25},
    "a generator": {"generator.g": DIESEL | {"cost": {"capital": 300, "om_per_hour": 0.01}}},
    "kinetic": {"battery.bank.model": "kinetic"},
    "a minimum bill": {"grid.tariff.minimum_per_month": 550},
    "a renewable share": {"constraints.min_renewable_fraction": 0.66},
}


@pytest.mark.parametrize("twist", [pytest.param(name, marks=[slow] * bool(n)) for n, name in enumerate(TWISTS)])
def test_a_bound_is_never_above_exhaustive_search_and_a_proof_equals_it(tmp_path, twist):
    project = grid_problem(tmp_path, "time-of-use", 3)[1].with_values(COARSE).with_values(TWISTS[twist])
    best = sunvane.optimise(project, "exhaustive").best.economics.npc
    found = sunvane.optimise(project, "branch-and-bound")
    assert found.search.lower_bound <= best * (1 + 1e-9)
    assert found.search.proven_optimal or "There is no proof" in told(found)
    assert found.best.economics.npc <= best * (1.0001 if found.search.proven_optimal else 1.01)
    assert found.search.proven_optimal or twist not in ("fixed costs", "a budget", "power tied to energy")


def test_a_battery_does_not_wear_itself_out_for_a_small_spread(tmp_path):
    """A cycle costs about 260 / 1,000 a kWh, and earns under 0.1."""
    tariff = {"model": "time-of-use", "price_per_kwh": 0.1, "periods": [{"hours": [16, 21], "price_per_kwh": 0.2}]}
    project = grid_problem(tmp_path, "flat", 0, sizes=(0, 0, 40, 12))[1].with_values({"grid.tariff": tariff})
    free, worn = (
        sunvane.simulate(project.with_values(more)) for more in ({}, WEAR | {"battery.bank.cycle_life": 1000})
    )
    assert free.energy.battery_cycles > 250
    assert worn.energy.battery_cycles == pytest.approx(1000 / 15, rel=0.02)  # those that the calendar would take anyway


def test_outages_come_unforeseen(tmp_path):
    project = grid_problem(tmp_path, "time-of-use", 0, sizes=SIZES)[1]
    plain = sunvane.simulate(project).trace["battery_stored_kwh"]
    cut = sunvane.simulate(project.with_values({"grid.outages": [{"start": "03-01 21:00", "duration_h": 5}]}))
    first = 59 * 24 + 21
    np.testing.assert_allclose(cut.trace["battery_stored_kwh"][:first], plain[:first], atol=1e-6)
    assert cut.trace["import_kw"][first : first + 5].sum() == 0
    assert cut.trace["battery_discharge_kw"][first : first + 5].sum() > 0  # backup_soc is for this


STAND_INS = {
    "falling tiers": {
        "grid.tariff": {"model": "tiered", "tiers": [{"price_per_kwh": 0.3, "up_to_kwh": 900}, {"price_per_kwh": 0.1}]}
    },
    "dear export": {"grid.tariff.export_price_per_kwh": 0.6},
    "converter": {"converter.main": {"kw": 12}, "pv.roof.bus": "dc"},
}


@pytest.mark.parametrize("name", STAND_INS)
def test_a_stand_in_says_so_and_proves_nothing(tmp_path, name):
    project = grid_problem(tmp_path, "time-of-use", 0, sizes=SIZES)[1].with_values(STAND_INS[name])
    result = sunvane.simulate(project)
    assert "convex stand-in" in told(result)
    assert result.energy.unmet_kwh == 0
    assert result.economics.npc - 18_600 < sunvane.simulate(project, {KEYS[2]: 0, KEYS[3]: 0}).economics.npc
    with pytest.raises(sunvane.InputError, match="no valid bound"):
        sunvane.optimise(project.with_values(COARSE), "branch-and-bound")


def test_a_planner_needs_a_grid(tmp_path):
    with pytest.raises(sunvane.InputError, match="needs a grid"):
        sunvane.simulate(grid_problem(tmp_path, "flat", 0)[1].with_values({"grid": None}))

import polars as pl
import pytest

import sunvane
from tests.builders import hybrid, told

FUEL, PV_PRICE = "generator.diesel.fuel_price_per_l", "pv.roof.cost.capital"


def test_swings_match_the_closed_form_and_are_ranked(tmp_path):
    base = hybrid(tmp_path, generator__diesel__kw=15)
    found, annuity = sunvane.sensitivity(base), sum(1.06**-year for year in range(1, 26))
    swings = dict(found.tornado.select("key", "swing").rows())
    assert swings[PV_PRICE] == pytest.approx(0.4 * 1200 * 40)
    assert swings[FUEL] == pytest.approx(0.4 * 1.4 * sunvane.simulate(base).energy.fuel_l * annuity)
    assert found.tornado["swing"].is_sorted(descending=True)


def test_a_grid_equals_one_simulation_at_each_point(tmp_path):
    base = hybrid(tmp_path, constraints__max_unmet_fraction=0.02)
    vary = {"load.scale": [1, 2], "dispatch.rule": ["load-following", "cycle-charging"], "battery.bank.kwh": [0, 150]}
    found = sunvane.sensitivity(base, vary, grid=True)
    assert found.points.height == 8
    assert "fails the constraints" in told(found)
    for point in found.points.rows(named=True):
        alone = sunvane.simulate(base.with_values({key: point[key] for key in vary}))
        assert (point["npc"], point["feasible"]) == (pytest.approx(alone.economics.npc), not alone.violations)


def test_reoptimising_shows_where_the_architecture_changes(tmp_path):
    fixed = {"wind__mast__kw": 0, "battery__bank__kwh": 0, "generator__diesel__kw": 15}
    base = hybrid(tmp_path, pv__roof__kw={"min": 0, "max": 60, "step": 5}, **fixed)
    vary = {FUEL: [0.01, 0.05, 2, 3]}
    held, searched = (sunvane.sensitivity(base, vary, reoptimise=again) for again in (False, True))
    assert searched.switches.rows() == [(FUEL, "0.05", "2", "generator", "PV + generator", "")]
    assert (searched.points["npc"] <= held.points["npc"] + 1e-6).all()
    assert held.switches.is_empty()
    assert searched.points["npc"][3] == pytest.approx(sunvane.optimise(base.with_values({FUEL: 3})).best.economics.npc)


def test_a_point_without_a_feasible_design_does_not_end_the_study(tmp_path):
    base = hybrid(tmp_path, generator__diesel__kw={"choices": [9, 15]})
    found = sunvane.sensitivity(base, {"load.scale": [1, 9]}, reoptimise=True)
    assert found.points["feasible"].to_list() == [True, False]
    assert found.switches["to"][0] == "none feasible"


def test_the_base_is_on_the_same_draws_as_the_points(tmp_path):
    found = sunvane.sensitivity(hybrid(tmp_path, risk={"replications": 2, "in_search": True}), {FUEL: [1.4]})
    assert found.points.select(pl.col("npc")).item() == pytest.approx(found.npc)


@pytest.mark.parametrize("vary", [{"pv.roof.kww": [1]}, {"pv.roof.kww": ["+5%"]}, {FUEL: []}, {FUEL: [-1]}])
def test_bad_keys_and_values_are_refused(tmp_path, vary):
    with pytest.raises(sunvane.InputError):
        sunvane.sensitivity(hybrid(tmp_path), vary)


def test_points_are_judged_as_a_search_judges(tmp_path):
    base = hybrid(tmp_path, generator__diesel__kw=15)
    assert sunvane.sensitivity(base, {"load.scale": [1, 2]}).points["feasible"].to_list() == [True, False]
    full = base.with_values({"battery.bank.kwh": 20_000, "battery.bank.initial_soc": 1})
    found = sunvane.sensitivity(full, {"load.scale": [0.1, 2]})
    assert found.points["drains_first_charge"].to_list() == [False, True]
    assert "At 1 of 2 points the battery ends the year lower" in told(found)

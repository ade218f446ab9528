"""Sizing without foresight, and the truth that is told beside a result that rests on it."""

import re

import numpy as np
import polars as pl
import pytest

import sunvane
from sunvane_report import words
from tests.builders import project, told
from tests.plugins.planner.cases import TARIFFS, grid_problem
from tests.plugins.planner.sites import DEMAND, TIME_OF_USE, site

pytestmark = pytest.mark.slow

REAL = {"dispatch": {"rule": "auto", "foresight": False}}


def amount(pattern, text):
    return float(re.search(pattern, text)[1].replace(",", ""))


@pytest.fixture
def dear_battery(tmp_path):
    """A random load under a demand charge, where only a controller that knows each peak can pay for the battery."""
    cost = {"capital": 750, "capital_per_kw": 400, "om_per_year": 6, "life_years": 15}
    bank = {"kwh": {"min": 0, "max": 60, "step": 10, "default": 20}, "c_rate": 0.5, "min_soc": 0.1, "cost": cost}
    built = site(tmp_path, {"shape": "house", "day_noise": 0.2, "step_noise": 0.1}, DEMAND | {"demand_per_kw": 15})
    return built.with_values(
        {
            "battery.bank": bank,
            "pv.roof.cost": {"capital": 1500},
            "economics.discount_rate": 0.05,
            "dispatch.rule": "auto",
        }
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_search_is_as_good_as_an_exhaustive_one_and_its_bound_holds(tmp_path, seed):
    """With the work to prove its answer, and with too little."""
    random = np.random.default_rng(seed)
    built = grid_problem(tmp_path, TARIFFS[seed], seed)[1].with_values(
        REAL
        | {"pv.roof.kw": {"min": 0, "max": 40, "step": 10}, "pv.roof.cost.capital": random.uniform(700, 1500)}
        | {"battery.bank.kwh": {"min": 0, "max": 75, "step": 5}, "battery.bank.cost.capital": random.uniform(100, 300)}
        | {"battery.bank.cycle_life": 5000, "battery.bank.cost.life_years": 15}
    )
    least = sunvane.optimise(built, "exhaustive").best.economics.npc
    for work in (800_000, 60_000):
        found = sunvane.optimise(built.with_values({"search": {"exhaustive_up_to": 0, "max_work": work}}))
        assert found.search.method == "planner"
        assert found.search.lower_bound <= least <= found.best.economics.npc <= least * 1.0005
        assert found.search.proven_optimal or (work < 800_000 and found.search.bound_has_foresight)
        assert "optimal" not in {*found.ranking["dispatch.rule"], *found.architectures["dispatch.rule"]}


def test_a_gap_is_to_the_optimum_with_foresight_and_says_so():
    shop = sunvane.load_project("example:shop")
    found, ideal = sunvane.optimise(shop), sunvane.optimise(shop.with_values({"dispatch.foresight": True}))
    assert found.best.design["dispatch.rule"] == "forecast"
    assert found.search.lower_bound == pytest.approx(ideal.best.economics.npc, rel=2e-4)
    assert found.with_foresight.design == ideal.best.design
    assert found.with_foresight.gain == pytest.approx(found.best.economics.npc - ideal.best.economics.npc)
    assert "Even with foresight" in words.verdict(found)
    assert f"would save {found.with_foresight.gain:,.0f} USD more" in words.perfect_controller(found)
    # The sizes and the cost of 0.2.0.
    assert list(ideal.best.design.values()) == [120, 230, 50, "optimal"]
    assert ideal.best.economics.npc == pytest.approx(772_341, abs=1)
    assert "foresight" not in " ".join(ideal.warnings)
    assert any(one.startswith("A battery pays") for one in words.what_pays(ideal))


def test_a_battery_that_pays_only_with_foresight_is_warned_of_with_the_amount(dear_battery):
    found, real = sunvane.optimise(dear_battery), sunvane.optimise(dear_battery.with_values(REAL))
    kwh = found.best.design["battery.bank.kwh"]
    same, none = (sunvane.simulate(dear_battery.with_values(REAL), {"battery.bank.kwh": one}) for one in (kwh, 0))
    assert kwh > real.best.design["battery.bank.kwh"] == 0
    assert found.best.without_foresight.npc == pytest.approx(same.economics.npc)
    assert found.best.baseline.savings_with_forecast == pytest.approx(same.baseline.savings)
    for outcome in (found, sunvane.simulate(dear_battery, {"battery.bank.kwh": kwh})):
        lost = amount(r"it loses ([\d,]+) USD", " ".join(outcome.warnings))
        assert lost == pytest.approx(same.economics.npc - none.economics.npc, abs=1)
    assert words.what_pays(found) == [
        "A battery is worth its cost only with perfect foresight, which no controller has."
    ]
    assert words.what_pays(real)[0].startswith("A battery does not pay")
    assert real.with_foresight.design == found.best.design


def test_a_battery_whose_gain_is_mostly_foresight_is_warned_of(dear_battery):
    result = sunvane.simulate(dear_battery, {"battery.bank.kwh": 30, "battery.bank.cost.capital": 370})
    assert "Most of the battery's gain needs foresight" in told(result)


def test_under_an_npv_objective_the_amount_is_the_owners(dear_battery):
    owned = dear_battery.with_values({"finance": {"tax_rate": 0.02}, "search.objective": "npv"})
    found = sunvane.optimise(owned)
    same, none = (
        sunvane.simulate(owned.with_values(REAL), {"battery.bank.kwh": kwh})
        for kwh in (found.best.design["battery.bank.kwh"], 0)
    )
    assert amount(r"it loses ([\d,]+) USD", told(found)) == pytest.approx(none.finance.npv - same.finance.npv, abs=1)
    assert "foresight" not in told(same)


def test_a_limit_that_only_foresight_keeps_is_warned_of_and_dropped_load_is_no_saving(tmp_path):
    tariff = TIME_OF_USE | {"periods": [{"hours": [7, 12], "price_per_kwh": 0.3}]}
    built = site(tmp_path, {"daily_kw": [20] * 24}, tariff)
    load = np.where(np.isin(np.arange(8760), [24 * day + 12 for day in (70, 170, 270)]), 50.0, 20.0)
    (tmp_path / "load.csv").write_text("load_kw\n" + "\n".join(map(str, load)))
    built = built.with_values(
        {"load": {"file": "load.csv"}, "pv.roof.kw": 0, "grid.import_limit_kw": 30, "dispatch.rule": "optimal"}
    )
    result, real = sunvane.simulate(built), sunvane.simulate(built.with_values({"dispatch.rule": "forecast"}))
    assert (result.energy.unmet_kwh, real.energy.unmet_kwh) == pytest.approx((0, 60), abs=0.1)
    assert (result.without_foresight.hours_short, result.without_foresight.rule) == (3, "forecast")
    assert "needs foresight to keep its limits" in told(result)
    assert "short for 3 hours" in " ".join(words.without_foresight(result))
    annuity = (1 - 1.06**-25) / 0.06
    dropped = real.energy.unmet_kwh * 0.3 * annuity
    assert result.baseline.savings_with_forecast == pytest.approx(real.baseline.savings - dropped)
    assert sunvane.simulate(built.with_values(REAL)).energy.unmet_kwh == 0


def test_behind_a_weak_connection_the_design_really_serves_all(tmp_path):
    tariff = {"model": "time-of-use", "price_per_kwh": 0.1, "periods": [{"hours": [7, 12], "price_per_kwh": 0.3}]}
    built = project(
        tmp_path,
        weather={"sample": "greensboro"},
        load={"shape": "office", "annual_kwh": 200000, "day_noise": 0.1, "step_noise": 0.1},
        economics={"years": 20, "discount_rate": 0.06},
        pv={"roof": {"kw": 100, "cost": {"capital": 1400, "om_per_year": 15, "life_years": 25}}},
        battery={
            "bank": {"kwh": {"min": 0, "max": 600, "step": 20}, "c_rate": 0.5}
            | {"cost": {"capital": 400, "life_years": 15}}
        },
        grid={"import_limit_kw": 30, "tariff": tariff},
        dispatch={"rule": "auto"},
    )
    ideal, real = sunvane.optimise(built), sunvane.optimise(built.with_values(REAL))
    assert ideal.best.economics.npc == pytest.approx(328_897, abs=1)
    more = amount(r"it costs ([\d,]+) USD more", told(ideal))
    assert more == pytest.approx(ideal.best.without_foresight.npc - 328_897, abs=2)
    assert real.best.reliability.hours_short == 0
    assert 328_897 < real.best.economics.npc <= 394_864  # which peak shaving at the limit reaches


def test_every_study_and_a_batch_rest_on_the_run_without_foresight(dear_battery, tmp_path):
    built = dear_battery.with_values(REAL | {"battery.bank.kwh": 40, "risk.replications": 2, "finance": {}})
    result, named = sunvane.simulate(built), built.with_values({"dispatch.rule": "forecast"})
    assert result.design["dispatch.rule"] == "forecast"
    assert result.finance.cash_flow.equals(sunvane.simulate(named).finance.cash_flow)
    assert sunvane.evaluate(built, pl.DataFrame({"pv.roof.kw": [60.0]}))["npc"][0] == pytest.approx(
        result.economics.npc
    )
    assert sunvane.sensitivity(built, {"pv.roof.kw": [60, 70]}).points["npc"][0] == pytest.approx(result.economics.npc)
    assert sunvane.risk(built).summary.equals(sunvane.risk(named).summary)
    assert sunvane.outage(built).probability.equals(sunvane.outage(named).probability)
    (tmp_path / "sites.csv").write_text("site,pv.roof.kw\nhere,60\n")
    built.save()
    batch = sunvane.batch(tmp_path / "sites.csv", sunvane.load_project(tmp_path), tmp_path / "out", workers=1)
    assert batch.totals.savings == batch.totals.savings_with_forecast == pytest.approx(result.baseline.savings)


def test_a_rule_that_knows_the_future_may_be_named_over_the_setting_but_not_written_beside_it(dear_battery):
    real = dear_battery.with_values(REAL)
    named = sunvane.simulate(real.with_values({"dispatch.rule": "optimal"}))
    assert named.economics.npc == sunvane.simulate(real, {"dispatch.rule": "optimal"}).economics.npc
    assert named.without_foresight.npc == sunvane.simulate(real).economics.npc
    assert real.with_values({"dispatch.rule": "load-following"}).values()["dispatch.foresight"] is False
    with pytest.raises(sunvane.InputError, match="knows the future"):
        real.with_values({"dispatch": {"rule": "optimal", "foresight": False}})


@pytest.mark.parametrize("foresight", [False, True])
def test_where_no_rule_serves_all_behind_a_limit_the_least_shortfall_wins(foresight):
    shop = sunvane.load_project("example:shop", {"grid.import_limit_kw": 31, "dispatch.foresight": foresight})
    result, planned = (sunvane.simulate(shop, design) for design in ({}, {"dispatch.rule": "forecast"}))
    assert 0 < result.energy.unmet_kwh <= planned.energy.unmet_kwh + 1e-6
    assert "more are served than with the grid alone" in told(result)


def test_a_baseline_loses_its_foresight_too():
    shop = sunvane.load_project("example:shop", {"dispatch.foresight": True})
    same = {"design": {"pv.roof.kw": 100, "battery.bank.kwh": 200, "battery.bank.kw": 50}, "already_built": True}
    assert sunvane.simulate(shop.with_values({"baseline": same})).baseline.savings_with_forecast == pytest.approx(
        0, abs=1e-6
    )

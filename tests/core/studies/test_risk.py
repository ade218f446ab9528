import numpy as np
import polars as pl
import pytest
from scipy import stats

import sunvane
from tests.builders import hybrid, project, told

SHORT = {"genetic": {"generations": 5}}
SIZES = {"min": 0, "max": 20, "step": 0.05}


def uniform_load(folder, kw=8, **tables):
    """A load uniform from 0 to 10 kW, of which a generator of 8 kW leaves 2²/2/10 = 0.2 kW unmet."""
    (folder / "load.csv").write_text('quantity,month,hour_start,distribution\nload_kw,,,"UNIF(0, 10)"\n')
    generator = {"diesel": {"kw": kw, "fuel_price_per_l": 0, "cost": {"capital": 1000}}}
    return project(folder, load={"distribution_file": "load.csv"}, generator=generator, **tables)


def row_of(found, measure):
    return found.summary.row(by_predicate=pl.col("measure") == measure, named=True)


@pytest.mark.slow
def test_intervals_cover_the_true_mean_at_their_stated_rate(tmp_path):
    base = uniform_load(tmp_path, risk={"replications": 4, "confidence": 0.8, "warm_up_h": 0})
    rows = [row_of(sunvane.risk(base.with_values({"risk.seed": seed})), "autonomy") for seed in range(450)]
    covered = sum(row["low"] <= 0.8 <= row["high"] for row in rows)
    assert stats.binomtest(covered, len(rows), 0.8).pvalue > 0.01


def test_summary_agrees_with_the_closed_form_and_with_its_draws(tmp_path):
    found = sunvane.risk(uniform_load(tmp_path, risk={"replications": 10, "years": 4}))
    unmet, autonomy, draws = row_of(found, "unmet_fraction"), row_of(found, "autonomy"), found.draws
    assert unmet["low"] < 0.2 / 5 < unmet["high"]
    means = draws.group_by("replication").mean()["unmet_fraction"]
    assert (unmet["low"], unmet["high"]) == pytest.approx(stats.t.interval(0.95, 9, means.mean(), stats.sem(means)))
    assert unmet["p50"] < unmet["p90"] < unmet["worst"] == found.worst_year["unmet_fraction"]
    assert (draws["unmet_fraction"] <= unmet["p90"]).mean() == 0.9
    assert autonomy["worst"] < autonomy["p90"] < autonomy["p50"]
    assert draws["unmet_fraction"].n_unique() == 40
    assert found.by_year.height == 4


@pytest.mark.parametrize("step_minutes", [60, 20])
def test_recorded_years_are_resampled_around_their_own_result(tmp_path, step_minutes):
    base = hybrid(tmp_path, 1, step_minutes, risk__replications=20)
    plain, found = sunvane.simulate(base), sunvane.risk(base)
    assert row_of(found, "pv_kwh")["mean"] == pytest.approx(plain.energy.production_kwh["pv.roof"], rel=0.03)
    assert row_of(found, "npc")["mean"] == pytest.approx(plain.economics.npc, rel=0.05)
    assert found.draws["pv_kwh"].n_unique() == 20
    assert "understate a bad year" in told(found)
    unmoved = sunvane.risk(base.with_values({"risk.window_days": 0}))
    assert row_of(unmoved, "npc")["worst"] == pytest.approx(plain.economics.npc, rel=1e-3)


def test_the_warm_up_forgets_the_first_charge(tmp_path):
    base = uniform_load(tmp_path, kw=0, battery={"bank": {"kwh": 3000, "min_soc": 0}}, risk={"replications": 2})
    assert row_of(sunvane.risk(base), "unmet_fraction")["mean"] == pytest.approx(1)
    cold = sunvane.risk(base.with_values({"risk.warm_up_h": 0}))
    assert row_of(cold, "unmet_fraction")["mean"] == pytest.approx(1)
    stated = sunvane.risk(base.with_values({"risk.warm_up_h": 0, "battery.bank.initial_soc": 1}))
    assert row_of(stated, "unmet_fraction")["mean"] == pytest.approx(1 - 3000 * 0.95 / 43_800, abs=0.003)


def test_every_design_meets_the_same_draws_on_any_threads(tmp_path):
    base = hybrid(tmp_path, risk__replications=3, risk__years=2, risk__in_search=True)
    designs = pl.DataFrame({"battery.bank.kwh": np.linspace(0, 300, 200)})
    one, two = (sunvane.evaluate(base, designs, threads=threads) for threads in (1, 2))
    assert one.equals(two)
    for row in (0, 150):
        alone = sunvane.risk(base, designs.row(row, named=True))
        assert one["npc"][row] == pytest.approx(row_of(alone, "npc")["mean"])


@pytest.mark.parametrize("method", ["auto", "exhaustive", "heuristic", "genetic", "pareto", "response-surface"])
def test_every_method_finds_the_least_expected_cost(tmp_path, method):
    # 1,000 x + 876 (10 − x)² / 20 × 10 years is least at x = 10 − 1,000 / 876.
    economics = {"years": 10, "discount_rate": 0, "unmet_cost_per_kwh": 0.1}
    risk = {"replications": 4, "in_search": True}
    base = uniform_load(tmp_path, SIZES | {"min": 6, "max": 10}, economics=economics, risk=risk)
    found = sunvane.optimise(base.with_values({"search": {"method": method} | SHORT.get(method, {})}))
    assert found.best.design["generator.diesel.kw"] == pytest.approx(10 - 1000 / 876, abs=0.11)
    fresh = row_of(found.confirmation, "npc")["mean"]
    assert fresh != found.ranking["npc"][0]
    assert fresh == pytest.approx(found.ranking["npc"][0], rel=0.01)


@pytest.mark.slow
def test_a_limit_in_a_share_of_years_needs_more_than_one_on_average(tmp_path):
    risk = {"replications": 40, "in_search": True}
    base = uniform_load(
        tmp_path, {"min": 7.5, "max": 8.5, "step": 0.01}, constraints={"max_unmet_fraction": 0.04}, risk=risk
    )
    on_average, mostly = (sunvane.optimise(base.with_values(more)) for more in ({}, {"risk.share_of_years": 0.9}))
    kw = mostly.best.design["generator.diesel.kw"]
    assert on_average.best.design["generator.diesel.kw"] == pytest.approx(8, abs=0.06)
    assert kw > on_average.best.design["generator.diesel.kw"] + 0.02
    shares = [
        (sunvane.risk(base, {"generator.diesel.kw": size}).draws["unmet_fraction"] <= 0.04).mean()
        for size in (kw - 0.01, kw)
    ]
    assert shares[0] < 0.9 <= shares[1]
    assert ("On fresh draws" in told(mostly)) == (mostly.confirmation.reliable_year_fraction < 0.9)

"""What varies from one drawn year to the next, and what a replication starts with."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import stats

import sunvane
from sunvane_report import write_report
from tests.builders import hybrid, project, told, write_series

STEADY = {"daily_kw": [1] * 24}
POLAR_SUN = [0, 0.02, 0.8, 2.8, 5, 5.6, 4.6, 2.8, 1.1, 0.15, 0, 0]


@pytest.mark.parametrize(
    ("per_year", "mean_h", "risk"), [(2, 8, {"years": 20}), (0.4, 3, {"years": 20}), (30, 0.3, {})]
)
def test_outages_are_poisson_in_number_and_exponential_in_length(tmp_path, per_year, mean_h, risk):
    grid = {"tariff": {"price_per_kwh": 0.1}, "outages_per_year": per_year, "mean_outage_h": mean_h}
    draws = sunvane.risk(project(tmp_path, load=STEADY, grid=grid, risk={"replications": 20} | risk)).draws
    down = draws["hours_short"]
    assert down.mean() == pytest.approx(per_year * mean_h, abs=3.5 * math.sqrt(2 * per_year / len(down)) * mean_h)
    if risk:  # an outage longer than L comes at the rate λ exp(−L / mean)
        none_longer = math.exp(-per_year * math.exp(-4.5 / mean_h))
        assert stats.binomtest((draws["longest_shortfall_h"] <= 4).sum(), len(down), none_longer).pvalue > 0.001
        assert draws.filter(replication=1)["hours_short"].n_unique() > 2


def polar(folder, latitude, **tables):
    sun = POLAR_SUN if latitude > 0 else [0.9 * one for one in POLAR_SUN[6:] + POLAR_SUN[:6]]
    return project(
        folder,
        site={"latitude": latitude, "longitude": 15},
        weather={"monthly": {"ghi_kwh_m2_day": sun, "temperature_c": [-5] * 12}, "sun_variability": 0},
        load={"daily_kw": [0.01] * 24},
        pv={"a": {"model": "rated", "kw": 0.3, "tilt_deg": 60}},
        **tables,
    )


@pytest.mark.parametrize(("latitude", "bank"), [(78.2, {}), (78.2, {"initial_soc": 1}), (-78.2, {})])
def test_no_replication_lives_on_its_first_charge(tmp_path, latitude, bank):
    base = polar(tmp_path, latitude, battery={"b": {"kwh": 27}}, risk={"replications": 3, "in_search": True})
    sizes = pl.DataFrame({"battery.b.kwh": [0, 1, 27, 27, 5000], "pv.a.kw": [0.3, 0.3, 0.3, 0, 0.03]})
    plain = sunvane.evaluate(base.with_values({"risk.in_search": False}), sizes)["unmet_fraction"]
    drawn = sunvane.evaluate(base.with_values({f"battery.b.{key}": it for key, it in bank.items()}), sizes)
    assert drawn["unmet_fraction"].to_list() == pytest.approx(plain.to_list(), abs=0.02)
    assert plain[2] > 0.1


def test_monthly_means_vary_from_year_to_year(tmp_path):
    means = {"ghi_kwh_m2_day": [4] * 12, "temperature_c": [20] * 12, "wind_speed_m_s": [6] * 12}
    turbine = {"model": "parametric", "count": 1, "rated_kw": 5, "hub_height_m": 20}
    base = project(
        tmp_path,
        site={"latitude": -5, "longitude": 30},
        weather={"monthly": means},
        pv={"a": {"model": "area", "area_m2": 1, "efficiency": 0.2, "tilt_deg": 0}},
        wind={"a": turbine},
        risk={"replications": 40},
    )
    draws, plain = sunvane.risk(base).draws, sunvane.simulate(base).energy.production_kwh
    assert draws["pv_kwh"].mean() == pytest.approx(plain["pv.a"], rel=0.015)
    assert draws["pv_kwh"].std() / plain["pv.a"] == pytest.approx(0.1 / math.sqrt(12), rel=0.35)
    assert draws["wind_kwh"].std() / plain["wind.a"] > 0.04


def test_a_long_record_keeps_its_bad_years_its_loads_and_its_weekdays(tmp_path):
    days = np.arange(3 * 8760) // 24
    is_weekend, year = (days + 4) % 7 >= 5, days // 365  # 2021 starts on a Friday
    write_series(tmp_path / "a.csv", 60, "2021-01-01", load=(1.0 + year) * is_weekend, sun=0.2 + 0.2 * year)
    weekends = {"model": "time-of-use", "price_per_kwh": 0, "periods": [{"price_per_kwh": 1, "days": "weekends"}]}
    base = project(
        tmp_path,
        load={"file": "a.csv", "column": "load", "unit": "kW"},
        pv={"a": {"model": "profile", "file": "a.csv", "column": "sun", "kw": 1e-6}},
        grid={"tariff": weekends},
        risk={"replications": 20},
    )
    draws = sunvane.risk(base).draws
    drawn_year = np.rint(draws["pv_kwh"].to_numpy() / 8760e-6 / 0.2)
    assert set(drawn_year) == {1, 2, 3}
    np.testing.assert_allclose(draws["bill_per_year"], drawn_year * 104 * 24, rtol=0.08)


def test_noise_in_the_load_differs_in_each_year_of_a_replication(tmp_path):
    load, generator = STEADY | {"day_noise": 0.2}, {"g": {"kw": 1.2}}
    found = sunvane.risk(project(tmp_path, load=load, generator=generator, risk={"replications": 2, "years": 4}))
    assert found.draws["unmet_fraction"].n_unique() == 8


@pytest.mark.slow
def test_after_a_search_on_replications_the_headline_is_theirs(tmp_path, cli):
    grid = {"tariff": {"price_per_kwh": 0.2}, "outages_per_year": 0.4, "mean_outage_h": 100}
    base = hybrid(tmp_path, grid=grid, generator=None, risk={"replications": 12, "in_search": True})
    base = base.with_values({"battery.bank.kwh": {"choices": [10, 50]}, "constraints.max_unmet_fraction": 0.1})
    found = sunvane.optimise(base)
    best, row = found.best, found.ranking.row(0, named=True)
    assert sunvane.simulate(base, best.design).reliability.unmet_fraction == 0 < row["unmet_fraction"]
    assert best.reliability.unmet_fraction == pytest.approx(row["unmet_fraction"])
    costs = [best.economics.npc, best.economics.costs["total"].sum(), best.economics.cash_flow["discounted"].sum()]
    assert costs == pytest.approx([row["npc"]] * 3)
    assert best.monthly["unmet_kwh"].sum() == pytest.approx(row["unmet_kwh"])
    write_report(base, found, tmp_path / "report.html")
    assert f"{row['npc']:,.0f}" in cli("optimise", base.save()).stdout.partition("Unmet load")[0]
    assert f"{row['npc']:,.0f}" in (page := (tmp_path / "report.html").read_text())
    assert f"{round(row['npc'], -3):,.0f}" in page.partition("The site and the load")[0]


@pytest.mark.slow
def test_a_plain_run_that_contradicts_the_replications_is_told(tmp_path):
    grid = {"tariff": {"price_per_kwh": 0.2}, "outages_per_year": 1, "mean_outage_h": 20}
    risk = {"replications": 20, "in_search": True, "share_of_years": 0.2}
    bank = {"kwh": {"min": 0, "max": 50, "step": 5}, "cost": {"capital": 400, "life_years": 12}}
    found = sunvane.optimise(project(tmp_path, load=STEADY, grid=grid, battery={"b": bank}, risk=risk))
    assert "contradicts the replications: 0.23% of the load is unmet; the limit is 0%" in told(found)

"""Monthly bills against SAM's Utilityrate5."""

import copy
import json

import numpy as np
import polars as pl
import pytest
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

import sunvane
from tests.builders import project, random_year, shared

RATES = ["urdb_kwh_per_kw_tiers", "urdb_multi_tier_daily_fixed", "urdb_sce_gs2_tou", "urdb_v7_tiered_tou_demand"]
DAY = [0] * 7 + [1] * 9 + [2] * 5 + [1] * 3
OWN = {
    "energyratestructure": [
        [
            {"max": 400, "rate": 0.06 + step, "adj": 0.01, "unit": "kWh daily"},
            {"rate": 0.09 + step, "unit": "kWh daily"},
        ]
        for step in (0, 0.05, 0.2)
    ],
    "energyweekdayschedule": [DAY[:] for _ in range(12)],
    "energyweekendschedule": [[0] * 24 for _ in range(12)],
    "flatdemandstructure": [[{"rate": 3}], [{"rate": 2, "max": 50}, {"rate": 5}]],
    "flatdemandmonths": [0] * 6 + [1] * 6,
    "fixedchargefirstmeter": 240,
    "fixedchargeunits": "$/year",
    "mincharge": 900,
    "minchargeunits": "$/month",
}


def sam_bills(rate, load_kw, net_kw, export, *, without_double_charge=True, **more):
    rate = copy.deepcopy(rate)
    # SAM wants the same tiers in every period, so a period with one price gets it once for each tier.
    for periods in (rate.get("demandratestructure", []), rate["energyratestructure"]):
        longest = max(periods, key=len, default=[])
        periods[:] = [[like | one[0] for like in longest] if len(one) < len(longest) else one for one in periods]
    rates = URDBv8_to_ElectricityRates(rate)
    # SAM's converter drops these older keys.
    older = {
        "fixedmonthlycharge": "ur_monthly_fixed_charge",
        "minmonthlycharge": "ur_monthly_min_charge",
        "annualmincharge": "ur_annual_min_charge",
    }
    rates |= {theirs: rate[ours] for ours, theirs in older.items() if ours in rate}
    rates["ur_metering_option"] = 0 if export == "net-metering" else 2
    rates["ur_ec_tou_mat"] = [[*row[:5], 0.03 * (export == "net-billing")] for row in rates["ur_ec_tou_mat"]]
    rates |= {
        "rate_escalation": [0],
        "ur_nm_yearend_sell_rate": 0.03,
        "ur_nm_credit_month": 11,
        "ur_nm_credit_rollover": 0,
    }
    model = Utilityrate5.new()
    model.ElectricityRates.assign(rates | more)
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": list(load_kw - net_kw), "degradation": [0]})
    model.Load.assign({"load": list(load_kw)})
    model.execute()
    outputs = model.Outputs
    with_system, added = np.array([outputs.year1_monthly_utility_bill_w_sys, outputs.year1_monthly_minimum_with_system])
    if without_double_charge:  # a top-up can be no more than what the standing charge leaves of the minimum
        room = rates.get("ur_monthly_min_charge", 0) - np.array(outputs.year1_monthly_fixed_with_system)
        with_system -= (added - room.clip(0)).clip(0) * (not rates.get("ur_annual_min_charge"))
    return with_system, np.array(outputs.year1_monthly_utility_bill_wo_sys)


@pytest.mark.parametrize(("pv_kw", "step_minutes"), [(150, 60), (600, 30), (1100, 60)])
@pytest.mark.parametrize("export", ["net-metering", "net-billing", "none"])
@pytest.mark.parametrize("name", [*RATES, "own"])
def test_monthly_bills_with_and_without_the_system(tmp_path, name, export, pv_kw, step_minutes):
    text = json.dumps(OWN) if name == "own" else shared(f"data/tariffs/{name}.json").read_text()
    (tmp_path / "rate.json").write_text(text)
    rate = json.loads(text)
    rate = json.loads(rate) if isinstance(rate, str) else rate
    year = random_year(3, step_minutes)
    np.savetxt(tmp_path / "load.txt", year["load"] * 10)
    np.savetxt(tmp_path / "sun.txt", year["sun"])
    built = project(
        tmp_path,
        load={"file": "load.txt", "unit": "kW"},
        pv={"a": {"model": "profile", "file": "sun.txt", "kw": pv_kw}},
        battery={"b": {"kwh": 80}},
        grid={"tariff": {"model": "urdb", "file": "rate.json", "export": export, "export_price_per_kwh": 0.03}},
    )
    result = sunvane.simulate(built)
    net_kw = (result.trace["import_kw"] - result.trace["export_kw"]).to_numpy()
    with_system, without = sam_bills(rate.get("items", [rate])[0], year["load"] * 10, net_kw, export)
    np.testing.assert_allclose(result.monthly["baseline_bill"], without, rtol=1e-3)
    np.testing.assert_allclose(result.monthly["bill"], with_system, rtol=1e-3)
    assert result.economics.bill_per_year == pytest.approx(with_system.sum(), rel=1e-3)
    assert (result.energy.exported_kwh == 0) == (export == "none")


@pytest.mark.parametrize(("months", "counted"), [(11, range(12)), (4, range(12)), (11, (5, 6, 7))])
def test_ratchets(tmp_path, months, counted):
    rate = OWN | {"lookbackpercent": 0.85, "lookbackrange": months, "lookbackmonths": [m in counted for m in range(12)]}
    (tmp_path / "rate.json").write_text(json.dumps(rate))
    load = random_year(3)["load"] * (8 - 5 * np.cos(np.arange(8760) / 1400 - 0.4))
    np.savetxt(tmp_path / "load.txt", load)
    tariff = {"model": "urdb", "file": "rate.json"}
    ours = sunvane.simulate(project(tmp_path, load={"file": "load.txt", "unit": "kW"}, grid={"tariff": tariff}))
    last_year = ours.trace.group_by_dynamic("time", every="1mo").agg(pl.col("load_kw").max())["load_kw"].to_list()
    shares = [[85 * (month in counted), 1] for month in range(12)]  # SAM's converter gives all months the same
    looking_back = {"ur_billing_demand_lookback_percentages": shares, "ur_yearzero_usage_peaks": last_year}
    theirs, first = sam_bills(rate, load, load, "none", **looking_back)[1], months * (months < 11)
    # Where it reaches into the year before, SAM looks back one month more than it is told to.
    np.testing.assert_allclose(ours.monthly["bill"][first:], theirs[first:], rtol=1e-3)
    assert ours.economics.bill_per_year > 1.005 * sam_bills(OWN, load, load, "none")[1].sum()


@pytest.mark.parametrize(("export", "more_in_sam"), [("net-metering", 0), ("net-billing", 120)])
@pytest.mark.parametrize("key", ["minmonthlycharge", "annualmincharge"])
def test_sams_net_billing_adds_the_standing_charge_to_a_minimum(tmp_path, key, export, more_in_sam):
    rate = {"energyratestructure": [[{"rate": 0.2, "unit": "kWh"}]], "fixedmonthlycharge": 10, key: 300}
    rate |= {f"energy{days}schedule": [[0] * 24 for _ in range(12)] for days in ("weekday", "weekend")}
    (tmp_path / "rate.json").write_text(json.dumps(rate))
    np.savetxt(tmp_path / "ones.txt", ones := np.ones(8760))
    built = project(
        tmp_path,
        load={"file": "ones.txt", "unit": "kW"},
        pv={"a": {"model": "profile", "file": "ones.txt", "kw": 10}},
        grid={"tariff": {"model": "urdb", "file": "rate.json", "export": export, "export_price_per_kwh": 0.03}},
    )
    theirs = sam_bills(rate, ones, -9 * ones, export, without_double_charge=False)[0].sum()
    assert sunvane.simulate(built).economics.bill_per_year == pytest.approx(theirs - more_in_sam)

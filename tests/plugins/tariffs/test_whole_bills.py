"""Ratchets, windows, coincident peaks, the true-up and tax, against closed forms."""

import json

import numpy as np
import polars as pl
import pytest

import sunvane
from tests.builders import project, shared, told, write_series
from tests.plugins.planner.cases import grid_problem
from tests.plugins.planner.linear_programme import programme, solved

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH, HOURS = np.repeat(np.arange(12), DAYS * 24), np.arange(8760)


def billed(folder, tariff, load_kw=None, step_minutes=60, sun=None, **tables):
    write_series(folder / "load.csv", step_minutes, kW=np.ones(8760) if load_kw is None else load_kw)
    if sun is not None:
        write_series(folder / "sun.csv", sun=sun)
        tables["pv"] = {"a": {"model": "profile", "file": "sun.csv", "kw": 10}}
    return sunvane.simulate(project(folder, load={"file": "load.csv"}, grid={"tariff": tariff}, **tables))


def by_kind(result):
    return dict(result.bills.group_by("charge").agg(pl.col("bill").sum()).rows())


def test_a_ratchet_looks_back_round_the_year(tmp_path):
    tariff = {"price_per_kwh": 0, "demand_per_kw": 1, "ratchet_fraction": 0.8, "ratchet_months": 3}
    result = billed(tmp_path, tariff, np.where(MONTH == 10, 100.0, 10))
    assert result.monthly["bill"].to_list() == pytest.approx([80, 80, *[10] * 8, 100, 80])


@pytest.mark.parametrize(("window", "peak_kw"), [(None, 40), (15, 20), (30, 15), (20, 17.5)])
def test_demand_is_the_mean_over_its_window(tmp_path, window, peak_kw):
    tariff = {"price_per_kwh": 0, "demand_per_kw": 1} | ({"demand_window_minutes": window} if window else {})
    result = billed(tmp_path, tariff, np.tile([10.0] * 145 + [40] + [10] * 142, 365), 5)
    assert result.economics.bill_per_year == pytest.approx(12 * peak_kw)
    assert "hide peaks" not in told(result)
    assert ("hide peaks" in told(billed(tmp_path, tariff))) == bool(window)


def test_a_battery_shaves_only_what_the_window_bills(tmp_path):
    """The spike adds 10 kW to its quarter of an hour, which 4 kW of battery cut to 6."""
    tariff = {"price_per_kwh": 0, "demand_per_kw": 1, "demand_window_minutes": 15}
    load = np.tile([10.0] * 145 + [40] + [10] * 142, 365)
    result = billed(tmp_path, tariff, load, 5, battery={"b": {"kwh": 8, "kw": 4}}, dispatch={"rule": "optimal"})
    assert result.economics.bill_per_year == pytest.approx(12 * 16, rel=2e-4)


def test_coincident_peaks_and_the_tax(tmp_path):
    peak = {"months": [7], "day_of_month": 15, "hours": [17, 18], "per_kw_year": 60}
    tariff = {"price_per_kwh": 0.1, "fixed_per_month": 5, "coincident_peaks": [peak], "export_price_per_kwh": 0.04}
    load, sun = 1.0 + 2 * (HOURS == 195 * 24 + 17) + 8 * (HOURS == 9), 0.2 * (HOURS % 24 == 12)
    result = billed(tmp_path, tariff | {"tax_fraction": 0.2}, load, sun=sun)
    charges = {"energy": 0.1 * (8770 - 365), "coincident": 180, "fixed": 60}
    assert by_kind(result) == pytest.approx(charges | {"export": -0.04 * 365, "tax": 0.2 * sum(charges.values())})
    for name in ("bill", "baseline_bill"):
        sums = result.bills.group_by("month", maintain_order=True).agg(pl.col(name).sum())[name]
        assert sums.to_list() == pytest.approx(result.monthly[name].to_list())


def test_the_true_up_and_the_limit_of_net_metering(tmp_path):
    """Summer's surplus covers the winter only if it is carried across New Year."""
    tariff, sun = {"price_per_kwh": 0.2, "export": "net-metering"}, 0.3 * np.isin(MONTH, range(3, 9))
    assert billed(tmp_path, tariff, sun=sun).economics.bill_per_year == pytest.approx(0.2 * 90 * 24)
    assert billed(tmp_path, tariff | {"true_up_month": 3}, sun=sun).economics.bill_per_year == pytest.approx(0)
    limited = tariff | {"true_up_month": 3, "export_price_per_kwh": 0.01}
    over, under = (billed(tmp_path, limited | {"net_metering_limit_kw": kw}, sun=sun) for kw in (9, 10))
    assert over.economics.bill_per_year == pytest.approx(0.2 * 182 * 24 - 0.01 * 2 * 183 * 24)
    assert under.economics.bill_per_year == pytest.approx(-0.01 * (2 * 183 - 182) * 24)


def test_the_planner_takes_in_ratchet_coincident_peak_and_tax(tmp_path):
    sizes = (30, 5, 60, 15)
    case, built = grid_problem(tmp_path, "two demand charges", 1, sizes=sizes)
    monthly = [
        (price, sum(0.9 * (k < m or k > m + 6) * (k == MONTH) for k in range(12)) + mask)
        for m, (price, mask) in enumerate(case.demand[:12])
    ]
    peak = (MONTH == 6) & (HOURS % 24 == 18)
    case.demand = [(1.1 * price, mask) for price, mask in (*monthly, *case.demand[12:], (50, peak))]
    case.buy = 1.1 * case.buy
    terms = {"ratchet_fraction": 0.9, "ratchet_months": 5, "tax_fraction": 0.1}
    terms["coincident_peaks"] = [{"months": [7], "hours": [18, 19], "per_kw_year": 50}]
    result = sunvane.simulate(built.with_values({f"grid.tariff.{key}": value for key, value in terms.items()}))
    assert result.economics.bill_per_year == pytest.approx(solved(programme(case, sizes))[0], rel=2e-4)


def test_the_planner_follows_the_true_up(tmp_path):
    sizes = (70, 5, 60, 15)
    case, built = grid_problem(tmp_path, "net metering", 0, sizes=sizes)
    case.lapsing = [(price, masks[8:] + masks[:8]) for price, masks in case.lapsing]
    result = sunvane.simulate(built.with_values({"grid.tariff.true_up_month": 8}))
    assert result.economics.bill_per_year == pytest.approx(solved(programme(case, sizes))[0], rel=2e-4)


def test_urdb_fields_are_honoured_or_named(tmp_path):
    rate = {"energyratestructure": [[{"rate": 0.1}]], "usenetmetering": True, "surcharge": 3, "utility": "U"}
    rate |= {"coincidentratestructure": [[{"rate": 0}], [{"rate": 7}]], "coincidentrateschedule": [[0] * 23 + [1]] * 12}
    (tmp_path / "rate.json").write_text(json.dumps(rate))
    result = billed(
        tmp_path, {"model": "urdb", "file": "rate.json"}, 1.0 + (HOURS % 24 == 3), sun=0.5 * (HOURS % 24 == 12)
    )
    assert by_kind(result) == pytest.approx({"energy": 0.1 * 20 * 365, "coincident": 84})
    assert "surcharge: no field of URDB" in told(result)
    assert "utility" not in told(result)


@pytest.mark.parametrize(
    ("case", "changes", "bill"),
    [
        ("price_weekdays", {}, pytest.approx(18_792, rel=0.005)),
        ("demand_window", {}, pytest.approx(2400)),
        ("tou_clock_time", {"grid.tariff.daylight_saving": True}, pytest.approx(3431, abs=1)),
        ("true_up", {"grid.tariff.true_up_month": 3}, pytest.approx(0, abs=1e-6)),
    ],
)
def test_the_published_cases(case, changes, bill):
    built = sunvane.load_project(shared(f"faults/grid/{case}.toml"))
    result = sunvane.simulate(built.with_values(changes))
    assert result.economics.bill_per_year == bill
    assert "daylight_saving" not in told(result)
    assert ("daylight_saving" in "".join(sunvane.simulate(built).warnings)) == (case == "tou_clock_time")

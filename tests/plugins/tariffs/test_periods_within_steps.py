"""Periods that begin or end within a step."""

import numpy as np
import pytest

import sunvane
from tests.builders import project, random_year, told, write_series
from tests.plugins.planner.cases import grid_problem
from tests.plugins.planner.linear_programme import programme, solved
from tests.plugins.tariffs.test_whole_bills import HOURS, MONTH, billed, by_kind

TIME_OF_USE = {"model": "time-of-use", "price_per_kwh": 0.1, "daylight_saving": False}
PERIODS = [
    {"price_per_kwh": 0.4, "hours": [17.25, 19.75], "days": "weekdays", "export_price_per_kwh": 0.09},
    {"price_per_kwh": 0.2, "hours": [11.5, 23.5]},
]
PEAKS = {
    "demand_periods": [{"per_kw": 7, "hours": [9.5, 12.25]}, {"per_kw": 3, "hours": [12.25, 0.5], "days": [5]}],
    "coincident_peaks": [{"per_kw_year": 40, "hours": [16.75, 17.25], "months": [7], "day_of_month": 19}],
}


@pytest.mark.parametrize("step_minutes", [60, 30, 20, 15])
@pytest.mark.parametrize(
    ("spans", "dear_h"),
    [([[9.5, 13], [18.5, 22]], 7), ([[9.1, 9.2]], 0.1), ([[23.9, 0.37]], 0.47), ([[9.2, 9.7], [9.5, 10.01]], 0.81)],
)
def test_energy_is_shared_by_time(tmp_path, step_minutes, spans, dear_h):
    tariff = TIME_OF_USE | {"periods": [{"price_per_kwh": 0.3, "hours": hours} for hours in spans]}
    result = billed(tmp_path, tariff, np.ones(8760 * 60 // step_minutes), step_minutes)
    expected = 365 * (dear_h * 0.3 + (24 - dear_h) * 0.1)  # 1,387 for the first
    assert result.economics.bill_per_year == pytest.approx(expected)
    assert result.trace["import_price_per_kwh"].mean() * 8760 == pytest.approx(expected)


def test_a_peak_counts_in_every_period_that_its_step_touches(tmp_path):
    spans = {1: [0, 9.1], 10: [9.1, 9.2], 100: [9.2, 10], 1000: [10, 24]}
    tariff = {"price_per_kwh": 0, "demand_periods": [{"per_kw": price, "hours": it} for price, it in spans.items()]}
    tariff["coincident_peaks"] = [{"per_kw_year": 3, "hours": [9.9, 11]}]
    result = billed(tmp_path, tariff, 1.0 + 4 * (HOURS % 24 == 9))
    assert by_kind(result) == pytest.approx({"demand": 12 * (5 * 111 + 1000), "coincident": 15})


def test_a_rounded_third_of_an_hour_does_not_touch_the_step_before(tmp_path):
    tariff = {"price_per_kwh": 0, "demand_periods": [{"per_kw": 1, "hours": [9.333, 12]}]}
    load = 1.0 + 4 * (np.arange(3 * 8760) % 72 == 27)
    assert billed(tmp_path, tariff, load, 20).economics.bill_per_year == pytest.approx(12)


def test_half_an_hour_of_daylight_saving(tmp_path):
    """On Lord Howe Island, 18:00 in January is 17:30 standard time."""
    tariff = TIME_OF_USE | {"periods": [{"price_per_kwh": 0.3, "hours": [18, 19]}], "daylight_saving": True}
    prices = billed(tmp_path, tariff, site={"timezone": "Australia/Lord_Howe"}).trace["import_price_per_kwh"]
    assert prices.to_numpy().reshape(365, 24)[[0, 180], 17:19].ravel() == pytest.approx([0.2, 0.2, 0.1, 0.3])


@pytest.mark.parametrize(
    "tariff",
    [
        TIME_OF_USE | {"periods": PERIODS, "export": "net-billing"},
        TIME_OF_USE | {"periods": PERIODS, "export": "net-metering", "daylight_saving": True, "holidays": "US"},
        TIME_OF_USE | {"periods": PERIODS, "demand_window_minutes": 60},
        {"model": "tiered", "tiers": [{"price_per_kwh": 0.1, "up_to_kwh": 200}, {"price_per_kwh": 0.3}]},
        {"model": "price-series", "file": "spot.csv", "export": "net-metering", "daylight_saving": True},
    ],
)
def test_hours_and_their_quarters_give_one_bill(tmp_path, tariff):
    year, site = random_year(1), {"timezone": "America/New_York"}
    write_series(tmp_path / "spot.csv", price=0.1 + year["wind"])
    hours, quarters = (
        by_kind(
            billed(tmp_path, tariff | PEAKS, np.repeat(year["load"] / 6, count), 60 // count, year["sun"], site=site)
        )
        for count in (1, 4)
    )
    assert hours == pytest.approx(quarters, rel=1e-9)
    assert hours.keys() >= {"energy", "demand", "coincident"}


def test_likely_hours_bear_the_charge_by_time(tmp_path):
    from sunvane.authoring.bench import southern_site
    from sunvane.sdk import Calendar, Clock

    peak = {"per_kw_year": 730, "hours": [17, 17.5], "day_of_month": 3, "likely": {"hours": [16.5, 18.5]}}
    built = project(tmp_path, load={"daily_kw": [1] * 24}, grid={"tariff": {"price_per_kwh": 0}})
    tariff = sunvane.installed_plugins().models["tariff"]["flat"](price_per_kwh=0, coincident_peaks=[peak])
    clock = Clock.of_year()
    risk = tariff.billing(Calendar(clock, clock.weekdays), southern_site()).risk_per_kwh
    assert risk[15:20] == pytest.approx([0, 0.5, 1, 0.5, 0])
    late = built.with_values({"grid.tariff.coincident_peaks": [peak | {"hours": [18, 18.6]}]})
    assert "outside its likely hours" in told(sunvane.simulate(late))


@pytest.mark.parametrize("export", ["net-billing", "net-metering"])
def test_the_optimal_plan_is_the_linear_programmes(tmp_path, export):
    sizes, hour = (30, 5, 60, 15), HOURS % 24
    case, built = grid_problem(tmp_path, "time-of-use", 1, sizes=sizes)
    dear = 0.5 * (hour == 16) + ((hour > 16) & (hour < 20)) + 0.25 * (hour == 20)
    case.buy = 0.1 + 0.2 * dear
    case.sell = case.buy if export == "net-metering" else 0 * dear  # each period uses more than it exports
    case.demand = [(9, (month == MONTH) & (hour >= 8) & (hour < 12)) for month in range(12)]
    tariff = {
        "price_per_kwh": 0.1,
        "periods": [{"price_per_kwh": 0.3, "hours": [16.5, 20.25]}],
        "demand_periods": [{"per_kw": 9, "hours": [8.75, 11.1]}],
        "export": export,
        "export_price_per_kwh": 0,
    }
    values = {f"grid.tariff.{key}": value for key, value in tariff.items()}
    if export == "net-metering":
        sizes, values = (10, 5, 10, 5), values | {"pv.roof.kw": 10, "battery.bank.kwh": 10, "battery.bank.kw": 5}
    result = sunvane.simulate(built.with_values(values))
    assert result.economics.bill_per_year == pytest.approx(solved(programme(case, sizes))[0], rel=2e-4)

"""Holidays are priced as Sundays."""

import json
from datetime import date

import numpy as np
import pytest

import sunvane
from tests.builders import project, told, write_series
from tests.plugins.tariffs.test_whole_bills import HOURS, billed

WEEKDAYS = {"model": "time-of-use", "price_per_kwh": 0, "periods": [{"price_per_kwh": 1, "days": "weekdays"}]}


def typical(folder, holidays, step_minutes=60):
    """On the calendar of 2018, in which each of 261 weekdays adds 12 to 8,760."""
    periods = [{"price_per_kwh": 0.3, "hours": [14, 20], "days": "weekdays"}]
    tariff = {"model": "time-of-use", "price_per_kwh": 0.1, "periods": periods, "holidays": holidays}
    tables = {"load": {"daily_kw": [10] * 24}, "simulation": {"step_minutes": step_minutes}}
    return sunvane.simulate(project(folder, grid={"tariff": tariff}, **tables))


@pytest.mark.parametrize("step_minutes", [60, 15])
@pytest.mark.parametrize(
    ("holidays", "on_weekdays"),
    [
        (["01-01", "05-28", "07-04", "09-03", "11-22", "12-25"], 6),  # 11,820
        (["01-06", "02-29", "12-25", "2018-12-25"], 1),
        ([date(2018, 3, 30)], 1),
        (["2021-01-01", "2021-05-19", "2021-12-25", "2021-12-31"], 3),  # 19 May is a Saturday in 2018
        ("US", 10),
        ("DE", 9),
        ("de-nw", 11),
    ],
)
def test_in_a_typical_year(tmp_path, step_minutes, holidays, on_weekdays):
    result = typical(tmp_path, holidays, step_minutes)
    assert result.economics.bill_per_year == pytest.approx(11_892 - 12 * on_weekdays)
    assert "calendar of 2018" in told(result)
    result.save(tmp_path / "saved")
    assert sunvane.load_result(tmp_path / "saved").economics.bill_per_year == result.economics.bill_per_year


def test_a_dated_load_takes_only_its_own_dates(tmp_path):
    """2023 has 260 weekdays."""
    result = billed(tmp_path, WEEKDAYS | {"holidays": ["2023-04-07", "2024-03-29"]})
    assert result.economics.bill_per_year == pytest.approx(259 * 24)
    assert "left out: 2024-03-29" in told(result)


@pytest.mark.parametrize("holidays", ["US", ["2023-11-23"]])
def test_a_load_that_repeats_takes_its_holidays_along(tmp_path, holidays):
    """It runs only on Thanksgiving of 2023, and on the day after."""
    write_series(tmp_path / "pv.csv", 60, "2013-01-01", pv=np.full(3 * 8760, 0.5))
    load, pv = 1.0 * np.isin(HOURS // 24, (326, 327)), {"a": {"model": "profile", "file": "pv.csv", "kw": 0}}
    result = billed(tmp_path, WEEKDAYS | {"holidays": holidays}, load, pv=pv)
    assert result.economics.bill_per_year == pytest.approx(24)
    assert "calendar of 2023." in told(result)


def test_a_holiday_begins_at_midnight_on_the_tariffs_clock(tmp_path):
    tariff = WEEKDAYS | {"holidays": ["07-04"], "daylight_saving": True}
    prices = billed(tmp_path, tariff, site={"timezone": "America/New_York"}).trace["import_price_per_kwh"]
    assert prices[184 * 24 - 2 : 185 * 24].to_list() == [1, *[0] * 24, 1]


def test_urdb_and_demand_periods(tmp_path):
    rate = {"energyratestructure": [[{"rate": 0}], [{"rate": 1}]]}
    rate |= {"energyweekdayschedule": [[1] * 24] * 12, "energyweekendschedule": [[0] * 24] * 12}
    (tmp_path / "rate.json").write_text(json.dumps(rate))
    result = billed(tmp_path, {"model": "urdb", "file": "rate.json", "holidays": ["07-04"]})
    assert result.economics.bill_per_year == pytest.approx(259 * 24)
    write_series(tmp_path / "spot.csv", price=np.full(8760, 0.1))
    tariff = {"model": "price-series", "file": "spot.csv", "demand_periods": [{"per_kw": 1, "days": "weekdays"}]}
    result = billed(tmp_path, tariff | {"holidays": ["07-04"]}, 1.0 + 9 * (HOURS == 184 * 24 + 12))
    assert result.economics.bill_per_year == pytest.approx(876.9 + 12)


def test_holidays_that_change_nothing_are_warned_of(tmp_path):
    assert "holidays has no effect" in told(billed(tmp_path, {"price_per_kwh": 0.2, "holidays": "US"}))


@pytest.mark.parametrize(
    ("holidays", "message"),
    [
        (["25-12"], "'25-12' is no date"),
        (["2023-02-29"], "is no date"),
        (["20231225"], "is no date"),
        ([1225], "is no date"),
        (["US"], "is no date"),
        ("12-25", "neither a list of dates nor"),
        ("Germany", "neither a list of dates nor"),
        (True, "neither a list of dates nor"),
        ("XX", "country 'XX'"),
        ("DE-XX", "no region 'XX'(.|\n)*BY"),
    ],
)
def test_bad_values(tmp_path, holidays, message):
    with pytest.raises(sunvane.InputError, match=f"holidays.*{message}"):
        typical(tmp_path, holidays)

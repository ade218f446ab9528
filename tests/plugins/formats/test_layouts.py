"""Layouts that utilities, loggers and other tools export, read with no options."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sunvane
from tests.builders import project, shared, stamps, told

HOURS = stamps(8760)
SUN = np.round(np.maximum(np.sin((np.arange(8760) % 24 - 5.5) * np.pi / 12), 0) * 600)


def inspected(folder, lines, name="file.csv", *arguments):
    (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return sunvane.inspect_file(folder / name, *arguments)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pvsyst.csv", {"ghi_kwh_m2": 1409.0}),
        ("cams_15min.csv", {"ghi_kwh_m2": 1408.4, "utc_offset_h": 0, "latitude": 30}),
        ("knmi.csv", {"ghi_kwh_m2": 1060.5, "temperature_mean_c": 13.75, "wind_mean_m_s": {"10": 5.022}}),
        ("nsrdb_older_header.csv", {"latitude": 35, "wind_mean_m_s": {"2": 3}}),
        ("toa5_panel.dat", {"temperature_mean_c": 12}),
        ("open_meteo_unix.csv", {"utc_offset_h": 0, "start": "2023-06-01 06:00"}),
        ("dates_with_spaces.csv", {"step_minutes": 10, "start": "2023-01-13 00:00"}),
        ("dwd_try.dat", {"ghi_kwh_m2": 1078.4, "wind_mean_m_s": {"10": 3}}),
        ("meteonorm.dat", {"ghi_kwh_m2": 1150.4}),
        ("era5.csv", {"wind_mean_m_s": {"100": 5}, "utc_offset_h": 0}),
        ("enedis.csv", {"load_kwh": 24, "peak_kw": 0.5}),
        ("esb.csv", {"load_kwh": 24, "peak_kw": 0.5}),
        *((name, {"load_kwh": 24}) for name in ("dsmr.csv", "fluvius_en.csv", "day_totals.csv", "id_column.csv")),
        ("green_button.xml", {"load_kwh": 24}),
        ("shelly.csv", {"load_kwh": 29.4}),
        ("home_assistant.csv", {"load_kwh": 36.114}),
        ("turbine.wtg", {"peak_kw": 10, "rows": 23}),
    ],
)
def test_samples(name, expected):
    found = sunvane.inspect_file(shared(f"faults/files/{name}"))
    for key, value in expected.items():
        assert getattr(found, key) == (value if isinstance(value, str) else pytest.approx(value, rel=1e-4)), key


def test_null_intervals_are_missing():
    assert sunvane.inspect_file(shared("faults/files/nem12_nulls.csv")).columns[0].missing == 24


def test_two_registers_are_refused_with_advice_that_works():
    file = shared("faults/files/register_and_flag.csv")
    with pytest.raises(sunvane.InputError, match="`where`") as refusal:
        sunvane.inspect_file(file)
    assert "clock" not in str(refusal.value)
    assert sunvane.inspect_file(file, "load", ["where.code=ellm"]).load_kwh == pytest.approx(23.875)


@pytest.mark.parametrize(("name", "bill"), [("entsoe_finland", 182.5), ("nordpool", 543.12)])
def test_market_prices(name, bill):
    result = sunvane.simulate(sunvane.load_project(shared(f"faults/files/{name}.toml")))
    assert result.bills["bill"].sum() == pytest.approx(bill, abs=0.005)


LAYOUTS = {
    "unit above": lambda: (["Unit;Wh"], "Time;Value", lambda kwh: [f"{kwh * 1000:.0f}"]),
    "unit in cells": lambda: ([], "Time;Value;Unit", lambda kwh: [f"{kwh * 1000:.0f};Wh"]),
    "scaled unit": lambda: ([], "Time;Load (0.1 kWh)", lambda kwh: [f"{kwh * 10:.2f}"]),
    "long": lambda: ([], "Time;Kind;Energy (kWh)", lambda kwh: [f"Import;{kwh}", "Export;7", "Gas;3"]),
    "long tariffs": lambda: ([], "Time;Register;Energy (kWh)", lambda kwh: [f"T1;{kwh / 2}", f"T2;{kwh / 2}"]),
    "phases": lambda: ([], "Time;L1 (kWh);L2 (kWh);L3 (kWh)", lambda kwh: [f"{kwh / 2};{kwh / 4};{kwh / 4}"]),
    "flows": lambda: ([], "Time;A- (kWh);A+ (kWh)", lambda kwh: [f"{kwh / 2};{kwh}"]),
    "own use": lambda: ([], "Time;Import (kWh);Consumption (kWh)", lambda kwh: [f"{kwh / 2};{kwh}"]),
    "bystanders": lambda: ([], "Time;Meter no;Flag;Spare (kWh);Wert (kWh)", lambda kwh: [f"4711000;0;0;{kwh}"]),
    "account": lambda: (["Account;12345", "Duration;3 days", ""], "Time;Usage (kWh)", lambda kwh: [f"{kwh}"]),
    "Polish": lambda: ([], "Czas;Oddanie (kWh);Zużycie (kWh)", lambda kwh: [f"{kwh / 2};{kwh}"]),
    "Turkish": lambda: ([], "Tarih;Üretim (kWh);Tüketim (kWh)", lambda kwh: [f"{kwh / 2};{kwh}"]),
    "Russian": lambda: ([], "Время;Цена;Потребление (кВтч)", lambda kwh: [f"{kwh / 2};{kwh}"]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=6)
@given(
    step=st.sampled_from([60, 30, 15]),
    spelling=st.sampled_from(["{0:%Y-%m-%d %H:%M}", "{0:%d %m %Y %H:%M}", "{0:%d.%m.%Y %H:%M} - {1:%H:%M}"]),
    decimal=st.sampled_from(".,"),
    seed=st.integers(0, 9),
)
def test_random_layouts_read_back(tmp_path, layout, step, spelling, decimal, seed):
    kwh, (above, header, cells) = np.round(np.random.default_rng(seed).random(4320 // step), 2), LAYOUTS[layout]()
    rows = [
        f"{spelling.format(at, at + timedelta(minutes=step))};{row.replace('.', decimal)}"
        for at, one in zip(stamps(len(kwh), step, "2023-02-13"), kwh, strict=True)
        for row in cells(one)
    ]
    found = inspected(tmp_path, [*above, header, *rows])
    assert (found.start, found.step_minutes) == ("2023-02-13 00:00", step)
    assert found.load_kwh == pytest.approx(kwh.sum())


@given(seed=st.integers(0, 1000))
def test_a_register_at_uneven_steps_keeps_its_energy(tmp_path, seed):
    random = np.random.default_rng(seed)
    minutes, readings = np.cumsum(random.integers(3, 50, 200)), np.cumsum(random.integers(1, 90, 200)) / 100 + 500
    times = np.datetime64("2023-02-13T00:00") + minutes
    found = inspected(tmp_path, ["time,reading (kWh)", *map("{},{:.2f}".format, times, readings)])
    assert found.load_kwh == pytest.approx(readings[-1] - readings[0])


def test_a_power_logged_at_two_steps_keeps_its_energy(tmp_path):
    rows = [f"{at},2" for at in stamps(48, 60, "2023-02-13")] + [f"{at},4" for at in stamps(384, 15, "2023-02-15")]
    assert inspected(tmp_path, ["time,load (kW)", *rows]).load_kwh == pytest.approx(2 * 48 + 4 * 96)


def test_several_columns_add_up(cli_json, tmp_path):
    inspected(tmp_path, ["time,load (kW),pump (kW),oven (kW)", *(f"{at},1,2,4" for at in HOURS[:10])])
    found = cli_json("inspect", tmp_path / "file.csv", "--column", "pump (kW)", "--column", "4")
    assert found["load_kwh"] == 60


def test_a_date_that_cannot_be_read_is_an_error(tmp_path):
    with pytest.raises(sunvane.InputError, match="looks like a date"):
        inspected(tmp_path, ["when,load (kW)", *(f"{at:%Y~%m~%d~%H},1" for at in HOURS)])


@pytest.mark.parametrize(
    ("heading", "values", "words"),
    [
        ("load (kW)", SUN * 0, "zero throughout"),
        ("load", SUN + 300, "GWh a year"),
        ("GHI (W/m²)", SUN / 4, "energy per step"),
        ("wind speed 10 m (m/s)", SUN / 200 + 16, "no site has"),
        ("wind speed 10 m (m/s)", np.where(np.arange(8760) == 99, 100, SUN / 200 + 4), "count as missing"),
    ],
)
def test_a_total_that_no_site_has_is_a_warning(tmp_path, heading, values, words):
    found = inspected(tmp_path, [f"time,{heading}", *map("{},{}".format, HOURS, values)])
    assert words in " ".join(found.warnings)


@pytest.mark.parametrize("other", ["Global tilted", "Clearsky GHI", "GlobInc", "Global irradiance south 30 deg"])
def test_other_light_is_never_ghi(tmp_path, other):
    header = f"time,{other} (W/m²),Globalstrålning (W/m²),Module temperature (°C),Lufttemperatur (°C)"
    found = inspected(tmp_path, [header, *map("{},{},{},40,9".format, HOURS, SUN * 1.2, SUN)])
    assert (found.ghi_kwh_m2, found.temperature_mean_c) == pytest.approx((SUN.sum() / 1000, 9))


def solcast():
    yield "air_temp,ghi,gti,wind_speed_10m,period_end,period"
    yield from (
        f"9,{w},{w * 1.2},4,{at + timedelta(hours=1):%FT%T}+00:00,PT60M" for at, w in zip(HOURS, SUN, strict=True)
    )


def solargis():
    yield from ("#Solargis time series", "#Latitude: 20.0", "#Longitude: 0.0", "#Time reference: UTC+0", "#Columns:")
    yield from ("#GHI - Global horizontal irradiation [Wh/m2]", "#TEMP - Air temperature at 2 m [deg. C]", "#Data:")
    yield "Date;Time;GHI;GTI;SE;SA;TEMP;WS"
    yield from (f"{at:%d.%m.%Y;%H}:30;{w};{w * 1.2};10;20;9.0;4.0" for at, w in zip(HOURS, SUN, strict=True))


@pytest.mark.parametrize("lines", [solcast, solargis])
def test_satellite_services(tmp_path, lines):
    found = inspected(tmp_path, lines())
    assert (found.format.lower(), found.utc_offset_h, found.warnings) == (lines.__name__, 0, [])
    assert (found.ghi_kwh_m2, found.temperature_mean_c) == pytest.approx((SUN.sum() / 1000, 9))


def pvwatts():
    yield from (
        "PVWatts Hourly PV Performance Data,",
        "Latitude (DD),20",
        "Longitude (DD),0",
        "DC System Size (kW),4",
        "",
    )
    yield "Month,Day,Hour,Beam Irradiance (W/m2),Cell Temperature (C),DC Array Output (W),AC System Output (W)"
    yield from (f"{at.month},{at.day},{at.hour},{w},30,{w * 5},{w * 4}" for at, w in zip(HOURS, SUN, strict=True))
    yield "Totals, , ,1,1,1,1"


def pvsyst():
    yield from ("PVSYST V7.2", "Project;Roof", "", "date;GlobInc;E_Grid;PR", ";W/m²;kW;ratio", "")
    yield from (f"{at:%d/%m}/90 {at:%H:%M};{w * 1.25};{w * 0.05:.2f};0.8" for at, w in zip(HOURS, SUN, strict=True))


@pytest.mark.parametrize("lines", [pvwatts, pvsyst])
def test_a_pv_tool_gives_a_profile_per_kw(tmp_path, lines):
    inspected(tmp_path, lines())
    result = sunvane.simulate(
        project(tmp_path, load={"daily_kw": [9] * 24}, pv={"a": {"model": "profile", "file": "file.csv", "kw": 2}})
    )
    assert result.energy.served_kwh == pytest.approx(2 * SUN.sum() / 1000), told(result)


def test_knmi_with_a_damaged_date_is_refused(tmp_path):
    rows = [f"260,20230101,{hour},50" for hour in range(1, 25)]
    assert inspected(tmp_path, ["# stn,yyyymmdd,hh,ff", *rows]).wind_mean_m_s == pytest.approx({"10": 5})
    with pytest.raises(sunvane.InputError, match=r"line 26.*20240131"):
        inspected(tmp_path, ["# STN,YYYYMMDD,HH,FF", *rows, "260,2.02301e7,1,50"])


def test_a_pow_curve(tmp_path):
    found = inspected(tmp_path, ["A turbine", "30 12", "1.0 1000.0", "3 0", "8 6.5", "12 15", "25 15"], "a.pow")
    assert (found.rows, found.peak_kw) == (4, 15)


def test_xml_with_entities_is_refused(tmp_path):
    lines = [
        '<?xml version="1.0"?>',
        '<!DOCTYPE f [<!ENTITY a "1">]>',
        "<feed><IntervalReading>&a;</IntervalReading></feed>",
    ]
    with pytest.raises(sunvane.InputError, match="entities"):
        inspected(tmp_path, lines, "a.xml")

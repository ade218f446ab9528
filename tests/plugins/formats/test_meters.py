from datetime import timedelta

import numpy as np
import polars as pl
import pytest
import xlsxwriter

import sunvane
from tests.builders import project, stamps, told, write_series

KW = np.round(1 + np.random.default_rng(0).random(8760) + (np.arange(8760) % 24 > 16), 2)
STARTS = stamps(8760)
HOUR = timedelta(hours=1)


def clock_times(zone, standard_h, times=STARTS):
    return (times - timedelta(hours=standard_h)).dt.replace_time_zone("UTC").dt.convert_time_zone(zone).to_list()


def simulate(folder, lines, site=None, **keys):
    (folder / "meter.csv").write_text("\n".join(lines), encoding="utf-8")
    return sunvane.simulate(project(folder, site=site, load={"file": "meter.csv"} | keys))


def green_button():
    yield from ("Name,A HOUSEHOLD", 'Address,"1 Road, Town"', "Account Number,12345", "")
    yield "TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES"
    for time, kw in zip(clock_times("America/Los_Angeles", -8), KW, strict=True):
        yield f"Electric usage,{time:%Y-%m-%d,%H:00,%H:59},{kw},kWh,$0.15,"


def am_pm_newest_first():
    yield "Interval start,Demand (W)"
    yield from (
        f"{t.month}/{t.day}/{t:%y} {t.hour % 12 or 12}:00 {t:%p},{kw * 1000:.0f}"
        for t, kw in zip(STARTS[::-1], KW[::-1], strict=True)
    )


def ends_with_hour_24():
    yield "Fecha;Hora;Consumo (Wh)"
    yield from (f"{t:%d/%m/%Y};{t.hour + 1:02}:00;{kw * 1000:.0f}" for t, kw in zip(STARTS, KW, strict=True))


def ends_in_clock_time():
    yield "Zeitpunkt bis;Verbrauch kWh"
    yield from (
        f"{t:%d.%m.%Y %H:%M};{kw}" for t, kw in zip(clock_times("Europe/Vienna", 1, STARTS + HOUR), KW, strict=True)
    )


def hours_numbered_up_to_25():
    yield "CUPS;Fecha;Hora;Consumo_kWh;Metodo"
    counts = {}
    for time, kw in zip(clock_times("Europe/Madrid", 1), KW, strict=True):
        counts[time.date()] = counts.get(time.date(), 0) + 1
        yield f"ES001;{time:%d/%m/%Y};{counts[time.date()]};{kw};R".replace(".", ",")


def a_range_in_one_cell():
    yield "MTU,Load [MW]"
    yield from (f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M},{kw / 1000}" for t, kw in zip(STARTS, KW, strict=True))


def registers_of_two_tariffs_beside_export():
    yield "time,Import T1 kWh,Import T2 kWh,Export kWh"
    is_day = np.arange(8760) % 24 > 7
    day, night = (5000 + np.cumsum([0, *(KW * share)]) for share in (is_day, ~is_day))
    yield from (f"{t},{a:.3f},{b:.3f},{i}" for i, (t, a, b) in enumerate(zip(stamps(8761), day, night, strict=True)))


def import_and_export_rows():
    yield "Van datum;Van tijdstip;Tot datum;Tot tijdstip;Register;Volume;Eenheid"
    for t, kw in zip(STARTS, KW, strict=True):
        yield from (
            f"{t:%d-%m-%Y;%H:%M};{t + HOUR:%d-%m-%Y;%H:%M};{row};kWh" for row in (f"Afname Dag;{kw}", "Injectie Dag;9")
        )


def a_row_a_day():
    yield "Date," + ",".join(f"{hour + 1:02}:00" for hour in range(24)) + ",Total (kWh)"
    yield from (
        f"{t:%d %b %Y}," + ",".join(map(str, [*day, day.sum()]))
        for t, day in zip(STARTS[::24], KW.reshape(-1, 24), strict=True)
    )


def a_row_a_day_with_25_hours():
    yield "Giorno;" + ";".join(f"H{hour + 1}" for hour in range(25))
    days = {}
    for time, kw in zip(clock_times("Europe/Rome", 1), KW, strict=True):
        days.setdefault(time.date(), []).append(str(kw))
    yield from (";".join([f"{day:%d/%m/%Y}", *values, *[""] * (25 - len(values))]) for day, values in days.items())


def nem12():
    yield "100,NEM12,202401010000,MDA,"
    for stream, share in (("B1", 5), ("E1", 0.75), ("E2", 0.25)):
        yield f"200,NMI1,B1E1E2,{stream},{stream},{stream},SERIAL,Wh,30,"
        for t, day in zip(STARTS[::24], KW.reshape(-1, 24), strict=True):
            yield (
                f"300,{t:%Y%m%d},"
                + ",".join(f"{wh:.2f}" for wh in np.repeat(day * 500 * share, 2))
                + ",A,,,20240101000000,"
            )
    yield "900"


def unix_seconds():
    yield "timestamp,power_kw"
    yield from (f"{seconds},{kw}" for seconds, kw in zip(STARTS.dt.epoch("s"), KW, strict=True))


def a_bare_column_with_decimal_commas():
    yield from (str(kw).replace(".", ",") for kw in KW)


def numbered_hours():
    yield "Hour,Electric Load (kW)"
    yield from (f"{hour},{kw}" for hour, kw in enumerate(KW, 1))


@pytest.mark.parametrize(
    "writer",
    [
        green_button, am_pm_newest_first, ends_with_hour_24, ends_in_clock_time, hours_numbered_up_to_25,
        a_range_in_one_cell, registers_of_two_tariffs_beside_export, import_and_export_rows, a_row_a_day,
        a_row_a_day_with_25_hours, nem12, unix_seconds, a_bare_column_with_decimal_commas, numbered_hours,
    ],
    ids=lambda writer: writer.__name__,
)  # fmt: skip
def test_every_hour_lands_in_its_place(tmp_path, writer):
    result = simulate(tmp_path, writer(), use_export=False)
    load = result.trace["load_kw"].to_numpy()
    np.testing.assert_allclose(load.reshape(8760, -1).mean(axis=1), KW, atol=1e-6)
    assert result.period.start.endswith("-01-01 00:00")
    assert "filled" not in told(result)


def test_daylight_saving_south_of_the_equator(tmp_path):
    lines = [
        "time,kW",
        *(f"{t:%Y-%m-%d %H:%M},{kw}" for t, kw in zip(clock_times("Australia/Sydney", 10), KW, strict=True)),
    ]
    for keys in ({"stamps": "start"}, {"timezone": "Australia/Sydney", "stamps": "start"}):
        result = simulate(tmp_path, lines, {"timezone": "Australia/Sydney"}, **keys)
        np.testing.assert_allclose(result.trace["load_kw"], KW)
        assert result.period.start == "2023-01-01 00:00"


def test_a_workbook_with_real_dates_and_a_cover_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "meter.xlsx") as book:
        book.add_worksheet("Cover").write(0, 0, "Readings")
        sheet, day, hour = (
            book.add_worksheet("Data"),
            book.add_format({"num_format": 14}),
            book.add_format({"num_format": 20}),
        )
        sheet.write_row(2, 1, ["Date", "Time", "Load (kW)"])
        for row, (time, kw) in enumerate(zip(STARTS, KW, strict=True), 3):
            sheet.write_datetime(row, 1, time.date(), day)
            sheet.write_datetime(row, 2, time.time(), hour)
            sheet.write(row, 3, kw)
    np.testing.assert_allclose(sunvane.simulate(project(tmp_path, load={"file": "meter.xlsx"})).trace["load_kw"], KW)


@pytest.mark.parametrize(("count", "step"), [(8760, 60), (8784, 60), (35_040, 15)])
def test_a_bare_column_is_one_year(tmp_path, count, step):
    result = simulate(tmp_path, ["2.5"] * count, unit="kWh")
    assert (result.period.step_minutes, result.energy.load_kwh) == (step, 2.5 * count)


def with_gap(folder, rows, **keys):
    write_series(folder / "load.csv", **{"Load (kW)": np.where(np.isin(np.arange(8760), rows), np.nan, KW)})
    return sunvane.simulate(project(folder, load={"file": "load.csv"} | keys))


def test_short_gaps_are_filled_and_told(tmp_path):
    result = with_gap(tmp_path, [100, 500, 501, 502, 503])
    assert result.trace["load_kw"][100] == pytest.approx((KW[99] + KW[101]) / 2)
    np.testing.assert_allclose(result.trace["load_kw"][500:504], KW[500 - 168 : 504 - 168])
    assert "filled 5 missing values" in result.warnings[0]


def test_long_gaps_need_a_way_to_fill_them(tmp_path):
    with pytest.raises(sunvane.InputError, match=r"from 2023-02-01 00:00 to 2023-02-11 00:00 .*fill_gaps"):
        with_gap(tmp_path, range(744, 984))
    np.testing.assert_allclose(
        with_gap(tmp_path, range(744, 984), fill_gaps="copy").trace["load_kw"][744:984], KW[408:648]
    )
    assert with_gap(tmp_path, range(744, 984), fill_gaps="zero").energy.load_kwh == pytest.approx(
        KW.sum() - KW[744:984].sum()
    )
    with pytest.raises(sunvane.InputError, match="50% of"):
        with_gap(tmp_path, range(0, 8760, 2), max_gap_hours=6)


def test_a_part_year_is_refused_or_repeated_by_weekday(tmp_path):
    times = stamps(45 * 24, start="2023-03-08")
    write_series(tmp_path / "load.csv", 60, "2023-03-08", kW=times.dt.weekday().cast(float))
    with pytest.raises(sunvane.InputError, match=r"2023-03-08 00:00 to 2023-04-22 00:00, which is 45\.0 days"):
        sunvane.simulate(project(tmp_path, load={"file": "load.csv"}))
    trace = sunvane.simulate(project(tmp_path, load={"file": "load.csv", "fill_gaps": "copy"})).trace
    assert trace.select((pl.col("time").dt.weekday() == pl.col("load_kw")).all()).item()


def test_a_register_keeps_its_energy_across_dropouts_and_lost_rows(tmp_path):
    readings = 1000 + np.cumsum([0, *KW])
    readings[[50, 700]] = 0, 5e6
    lines = [
        f"{time},{value:.2f}"
        for row, (time, value) in enumerate(zip(stamps(8761), readings, strict=True))
        if row not in (9, 10)
    ]
    result = simulate(tmp_path, ["time,Reading (kWh)", *lines])
    assert result.energy.load_kwh == pytest.approx(KW.sum())
    assert result.trace["load_kw"].max() == pytest.approx(KW.max())


def test_a_ramp_each_day_is_no_register(tmp_path):
    assert simulate(tmp_path, map(str, np.arange(8760) % 24 + 1.0), unit="kWh").energy.load_kwh == 365 * 300


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2023-01-05 03:00,-2", "line 101: -2 kW .* impossible"),
        ("2023-01-05 03:00,1O", "line 101: '1O' .* not a number"),
        ("2023-01-05 03:00,1,5", "line 101: the row has more"),
        ("2023-01-05 02:00,77", "line 101: 2023-01-05 02:00 already stands on line 100"),
        ("2023-01-05 03:20,1", "line 101: .* off the file's step"),
        ("2023-01-35 03:00,1", "line 101: .* not a date"),
        ("oops,1", "line 101: 'oops' stands where a date"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, expected):
    lines = ["time,kW", *(f"{time:%Y-%m-%d %H:%M},{kw}" for time, kw in zip(STARTS, KW, strict=True))]
    lines[100] = row
    with pytest.raises(sunvane.InputError, match=expected):
        simulate(tmp_path, lines)


def test_doubt_is_never_settled_in_silence(tmp_path):
    with pytest.raises(sunvane.InputError, match=r"which column.*Kitchen, Ward"):
        simulate(tmp_path, ["time,Kitchen,Ward", *(f"{time},1,2" for time in STARTS)])
    with pytest.raises(sunvane.InputError, match=r"1,250 .* could be a decimal"):
        simulate(tmp_path, ["time\tkW", *(f"{time}\t1,250" for time in STARTS)])
    assert (
        simulate(tmp_path, ["time\tkW", *(f"{time}\t1,250" for time in STARTS)], decimal=".").energy.load_kwh
        == 1250 * 8760
    )

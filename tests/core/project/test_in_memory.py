"""Data in memory gives what the same data gives from a file."""

import gc
import pickle
import tomllib

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pvlib import iotools

import sunvane
from sunvane_report import write_report
from tests.builders import PVLIB_DATA
from tests.plugins.formats import writers

KW = 1.0 + np.arange(8760) % 24
HOURS = pd.date_range("2025-01-01", periods=8760, freq="h")
BARE = {"load": {"daily_kw": [1] * 24}, "grid": {"tariff": {"price_per_kwh": 0.2}}}
SUN_AND_WIND = {
    "pv": {"west": {"kw": 1, "tilt_deg": 60, "azimuth_deg": 270}},
    "wind": {"mast": {"count": 1, "hub_height_m": 30, "curve": [[3, 0], [12, 5], [25, 5]]}},
    "load": {"daily_kw": [1] * 24},
}


@pytest.mark.parametrize(
    "load",
    [
        KW,
        KW[:, None],
        list(KW),
        np.repeat(KW, 4),
        pd.Series(KW),
        pd.Series(KW, HOURS),
        pd.Series(KW, HOURS.to_period()),
        pd.Series(KW, HOURS).astype("Float64").astype(object),
        pd.Series(KW * 1000, HOURS, name="power_w"),
        pd.Series(np.repeat(KW, 4) / 4, pd.date_range("2025", periods=35040, freq="15min"), name="kWh"),
        pd.DataFrame({"Time": HOURS, "Load (kW)": KW, "Voltage (V)": 230}),
        pl.Series(KW),
        pl.DataFrame({"when": HOURS.to_numpy(), "site": KW}),
        {"time": HOURS, "load_kw": KW},
    ],
    ids=lambda load: type(load).__name__,
)
def test_every_kind_of_load(load):
    result = sunvane.simulate(sunvane.load_project(BARE).with_series(load=load))
    assert result.energy.load_kwh == pytest.approx(300 * 365)
    assert result.trace["load_kw"][0] == pytest.approx(1)
    assert not [one for one in result.notices if one.code.startswith("unit")]


@pytest.mark.parametrize("zone", ["UTC", "Australia/Sydney", "America/St_Johns"])
@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_zone_is_honoured(zone, library):
    times = HOURS.tz_localize("Etc/GMT-10").tz_convert(zone)  # Sydney's standard time
    load = (
        pd.Series(KW, times) if library == "pandas" else pl.DataFrame({"time": list(times.to_pydatetime()), "kw": KW})
    )
    project = sunvane.load_project(BARE | {"site": {"timezone": "Australia/Sydney"}, "load": load})
    assert sunvane.simulate(project).trace["load_kw"].to_numpy() == pytest.approx(KW)


def _written(folder, writer):
    lines = writers.text(writer).splitlines()
    if writer is writers.epw:  # pvlib wants all eight lines of the header, and all 35 fields
        lines[3:] = [*["COMMENTS 2,"] * 4, lines[3], *(line + ",0" * (34 - line.count(",")) for line in lines[4:])]
    (folder / "weather.txt").write_text("\n".join(lines))
    return folder / "weather.txt"


@pytest.mark.parametrize(
    ("file", "read"),
    [
        (lambda _: PVLIB_DATA / "723170TYA.CSV", iotools.read_tmy3),
        (lambda _: PVLIB_DATA / "703165TY.csv", lambda file: iotools.read_tmy3(file, coerce_year=2021)),
        (lambda _: PVLIB_DATA / "723170TYA.CSV", lambda file: iotools.read_tmy3(file, map_variables=False)),
        (lambda _: PVLIB_DATA / "12839.tm2", iotools.read_tmy2),
        (lambda folder: _written(folder, writers.epw), iotools.read_epw),
        (lambda folder: _written(folder, writers.nsrdb_in_utc), iotools.read_nsrdb_psm4),
        (lambda folder: _written(folder, writers.nsrdb_in_utc), lambda file: iotools.read_nsrdb_psm4(file, False)),
    ],
    ids=["tmy3", "tmy3 in one year", "tmy3 unmapped", "tmy2", "epw", "nsrdb", "nsrdb unmapped"],
)
def test_a_frame_from_pvlib_gives_what_its_file_gives(tmp_path, file, read):
    from_file = sunvane.simulate(sunvane.load_project(SUN_AND_WIND | {"weather": {"file": file(tmp_path)}}))
    in_memory = sunvane.simulate(sunvane.load_project(SUN_AND_WIND | {"weather": read(file(tmp_path))}))
    assert in_memory.energy.production_kwh == pytest.approx(from_file.energy.production_kwh, rel=1e-3)
    assert set(in_memory.warnings) <= set(from_file.warnings)


def test_weather_of_another_place_is_refused():
    project = sunvane.load_project(SUN_AND_WIND | {"site": {"latitude": -36, "longitude": -80}})
    with pytest.raises(sunvane.InputError, match=r"site\.latitude: it is -36, and the weather is for 36\.1"):
        project.with_series(weather=iotools.read_tmy3(PVLIB_DATA / "723170TYA.CSV"))


@pytest.mark.parametrize(("name", "factor"), [(None, 1), ("EUR/MWh", 1000), ("price_eur_mwh", 1000)])
def test_prices_and_profiles(name, factor):
    pv = {"roof": {"kw": 2, "tilt_deg": 30, "cost": {"capital": 100}}}
    project = sunvane.load_project(BARE | {"pv": pv, "grid.tariff.tax_fraction": 0.1}).with_series(
        prices=pd.Series(KW / 100 * factor, HOURS, name=name), profiles={"pv.roof": np.full(8760, 0.25)}
    )
    result = sunvane.simulate(project)
    assert result.economics.bill_per_year == pytest.approx(0.5 * 3 * 365 * 1.1)
    assert result.economics.capital == 200


@pytest.mark.parametrize(
    ("load", "told"),
    [
        (np.where(np.arange(8760) // 100 == 3, np.nan, KW), "the series for load: .* has no values .*100 hours"),
        ([*KW[:300], "much", *KW[301:]], "the series for load, row 301"),
        (KW[:1000], "the series for load"),
        ([], "load: it is empty"),
        (np.ones((8760, 3)), "no single column"),
        ([[1, 2], [3]], "no single column"),
        (pd.Series(KW[:4000], HOURS[:4000]), "fill_gaps"),
    ],
)
def test_it_is_checked_like_a_file(load, told):
    with pytest.raises(sunvane.InputError, match=told):
        sunvane.simulate(sunvane.load_project(BARE).with_series(load=load))


def test_a_dictionary_is_the_same_project_as_its_file(tmp_path):
    for name in sunvane.installed_plugins().examples:
        example = sunvane.load_project(sunvane.load_project(f"example:{name}").save(tmp_path / f"{name}.toml"))
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(tmp_path)
            assert sunvane.load_project(tomllib.loads(example.text)).data == example.data
    with pytest.raises(sunvane.InputError, match=r"the dictionary, pv\.a\.kws: unknown key"):
        sunvane.load_project(BARE | {"pv": {"a": {"kws": np.float64(1)}}})
    with pytest.raises(sunvane.InputError, match="it has no file yet"):
        sunvane.load_project(BARE).save()


def test_it_is_saved_whole_and_leaves_nothing_behind(tmp_path):
    (tmp_path / "load.csv").write_text("theirs")
    project = sunvane.load_project(BARE, {"load": KW * 7}).with_values({"load.scale": 2})
    held = project.data["load"]["file"]
    project.save(tmp_path / "project.toml")
    del project
    gc.collect()
    assert not (tmp_path / held).exists()
    assert (tmp_path / "load.csv").read_text() == "theirs"
    assert sunvane.simulate(sunvane.load_project(tmp_path)).energy.load_kwh == pytest.approx(14 * 300 * 365)


def test_a_series_leaves_no_keys_to_misread_the_next_file(tmp_path):
    (tmp_path / "de.csv").write_text("Zeit;kW\n" + "".join(f"{at:%d.%m.%Y %H:%M};3,100\n" for at in HOURS))
    project = sunvane.load_project(SUN_AND_WIND | {"load.scale": 2, "weather": {"sample": "greensboro"}})
    for name in ("723170TYA.CSV", "703165TY.csv"):  # a continent apart
        project = project.with_series(load=np.full(8760, 1.234), weather=iotools.read_tmy3(PVLIB_DATA / name))
    saved = sunvane.load_project(project.save(tmp_path / "project.toml"))
    assert (saved.data["weather"], saved.data.get("site")) == ({"file": "weather.csv"}, None)
    assert sunvane.inspect_file(tmp_path / "weather.csv").latitude == pytest.approx(55.317)
    assert sunvane.simulate(saved).energy.load_kwh == pytest.approx(2 * 1.234 * 8760)
    assert sunvane.simulate(saved.with_values({"load.file": "de.csv"})).energy.load_kwh == pytest.approx(6.2 * 8760)


@pytest.mark.parametrize(("name", "kw", "is_guessed"), [("consumption", 4, True), ("load", 1, True), (None, 1, False)])
def test_a_name_that_may_mean_energy_is_read_as_a_heading(name, kw, is_guessed):
    load = pd.Series(np.repeat(KW, 4), pd.date_range("2025", periods=35040, freq="15min"), name=name)
    result = sunvane.simulate(sunvane.load_project(BARE).with_series(load=load))
    assert result.energy.load_kwh == pytest.approx(kw * 300 * 365)
    assert any(one.code == "unit-guessed" for one in result.notices) == is_guessed


@pytest.mark.parametrize("name", [None, "timestamp"])
def test_an_index_of_unix_seconds_holds_times(name):
    seconds = pd.Index(1_751_328_000 + 3600 * np.arange(8760), name=name)  # from 1 July 2025
    load = pd.Series(np.where(np.arange(8760) < 744, 2.0, 1.0), seconds)
    result = sunvane.simulate(sunvane.load_project(BARE | {"site": {"timezone": "UTC"}}).with_series(load=load))
    assert result.monthly["load_kwh"].gather([0, 6]).to_list() == pytest.approx([744, 1488])


def test_prices_drop_no_other_charge_unseen():
    periods = [{"price_per_kwh": 0.3, "export_price_per_kwh": 0.2, "hours": [16, 21]}]
    tariff = {"model": "time-of-use", "price_per_kwh": 0.1, "periods": periods}
    with pytest.raises(sunvane.InputError, match=r"grid\.tariff: a series of prices would drop"):
        sunvane.load_project(BARE | {"grid": {"tariff": tariff}}).with_series(prices=KW / 100)


def test_a_pickle_outlasts_the_files():
    pickled = pickle.dumps(sunvane.load_project(BARE, {"load": KW * 13}))
    gc.collect()
    assert sunvane.simulate(pickle.loads(pickled)).energy.load_kwh == pytest.approx(13 * 300 * 365)


def test_what_takes_only_files_says_so(tmp_path):
    project, load = sunvane.load_project(BARE), pd.Series(KW)
    for call in (
        lambda: sunvane.inspect_file(load),
        lambda: sunvane.fit(load, "load"),
        lambda: sunvane.batch(load.to_frame(), project, tmp_path),
        lambda: sunvane.sensitivity(project, {"load.file": [load, load * 2]}),
    ):
        with pytest.raises(sunvane.InputError, match="it takes a file"):
            call()


def test_a_report_lists_the_inputs_that_ran(tmp_path):
    project = sunvane.load_project(SUN_AND_WIND | {"weather": {"sample": "greensboro"}, "load": KW * 17})
    result, moved = sunvane.simulate(project), sunvane.load_project(project.save(tmp_path / "project.toml"))
    changed = project.with_series(load=KW).with_values({"pv.west.tilt_deg": 81, "client": "The cooperative"})
    write_report(changed, result, tmp_path / "a.html")
    assert "60°" in (page := (tmp_path / "a.html").read_text(encoding="utf-8"))
    assert "81°" not in page
    assert "The cooperative" in page
    del project
    gc.collect()
    write_report(moved, result, tmp_path / "a.html")
    with pytest.raises(sunvane.InputError, match="made from other inputs"):
        write_report(changed, result, tmp_path / "a.html")


@pytest.mark.slow
def test_it_is_cached_and_sent_to_workers(tmp_path, monkeypatch):
    monkeypatch.setenv("SUNVANE_CACHE_DIR", str(tmp_path / "cache"))
    counts = []
    for factor in (11, 11, 12):
        sunvane.simulate(sunvane.load_project(BARE, {"load": KW * factor}))
        gc.collect()
        counts.append(sunvane.disk_cache().usage()[0])
    assert counts == [1, 1, 2]
    (tmp_path / "sites.csv").write_text("site,load.scale\na,1\nb,2\n")
    project = sunvane.load_project(BARE | {"load": KW, "generator": {"spare": {"kw": 0, "cost": {"capital": 1}}}})
    done = sunvane.batch(tmp_path / "sites.csv", project, tmp_path / "out", workers=2)
    assert done.failed == 0, done.results.rows()
    assert done.totals.load_kwh == pytest.approx(3 * 300 * 365)

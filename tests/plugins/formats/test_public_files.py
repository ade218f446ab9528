"""Every weather and load file of the manifest gives its totals."""

import json

import pytest

import sunvane
from tests.builders import PVLIB_DATA, ROOT, project, shared, told

MANIFEST = ROOT.parent / "shared/data/manifest.json"
ENTRIES = json.loads(MANIFEST.read_text(encoding="utf-8"))["files"] if MANIFEST.exists() else [{"file": "load/none"}]
SERIES = [entry for entry in ENTRIES if not entry["file"].startswith(("turbines", "tariffs"))]
OURS = {
    "step_min": "step_minutes",
    "temp_mean_c": "temperature_mean_c",
    "total_kwh": "load_kwh",
    "electricity_kwh": "output_kwh",
}
SAME = ("rows", "latitude", "longitude", "ghi_kwh_m2", "poa_kwh_m2", "peak_kw")


@pytest.mark.parametrize("entry", SERIES, ids=lambda entry: entry["file"].rpartition("/")[2])
def test_totals(entry):
    name = entry["file"]
    file = PVLIB_DATA / name.rpartition("/")[2] if "pvlib" in name else shared(f"data/{name}")
    found, expected = sunvane.inspect_file(file), entry["expected"]
    wanted = {
        OURS.get(key, key): value for key, value in expected.items() if key in (*OURS, *SAME) and value is not None
    }
    assert {key: getattr(found, key) for key in wanted} == pytest.approx(wanted, rel=0.005)
    assert (found.ghi_kwh_m2 is None) == (expected.get("ghi_kwh_m2") is None)
    winds = {f"{float(height.rstrip('m')):g}": mean for height, mean in expected.get("wind_mean_by_height", {}).items()}
    if expected.get("wind_mean_m_s"):
        winds[f"{expected['wind_height_m'] or 10:g}"] = expected["wind_mean_m_s"]
    assert {height: found.wind_mean_m_s.get(height) for height in winds} == pytest.approx(winds, rel=0.005)
    assert "clock looks wrong" not in told(found)
    assert "daylight saving." not in " ".join(found.warnings)


def east_kwh(folder, name, **keys):
    array = {"kw": 1, "tilt_deg": 60, "azimuth_deg": 90} | keys
    built = project(folder, weather={"file": str(shared(f"data/weather/{name}"))}, pv={"a": array})
    return sunvane.simulate(built).energy.production_kwh["pv.a"]


def test_pvgis_gives_one_yield_in_three_formats(tmp_path):
    csv, *others = (
        east_kwh(tmp_path, name) for name in ("pvgis_tmy_45n_8e.csv", "pvgis_tmy_45n_8e.json", "epw_pvgis_45n_8e.epw")
    )
    assert others == pytest.approx([csv, csv], rel=0.001)


def test_clear_sky_is_refused_as_sun(tmp_path):
    with pytest.raises(sunvane.InputError, match=r"clear-sky.*ALLSKY_SFC_SW_DWN"):
        east_kwh(tmp_path, "nasa_power_chicago_no_allsky_ghi.csv")


@pytest.mark.parametrize(
    ("name", "tilt", "kwh_m2"), [("valencia_2015", 36, 2052.56), ("pennsylvania_components", 45, 1716.07)]
)
def test_light_on_a_plane_serves_only_that_plane(tmp_path, name, tilt, kwh_m2):
    assert 0.72 < east_kwh(tmp_path, f"pvgis_hourly_{name}.csv", tilt_deg=tilt, azimuth_deg=180) / kwh_m2 < 0.83
    with pytest.raises(sunvane.InputError, match=f"only on a plane tilted {tilt}°"):
        east_kwh(tmp_path, f"pvgis_hourly_{name}.csv")


def test_sun_from_one_file_and_wind_from_another(tmp_path):
    """The .srw is in local time and the WIND Toolkit file in UTC; on one clock they are the same wind."""

    def simulate(wind):
        weather = {"file": str(shared("data/weather/nsrdb_psm3_amarillo_2012.csv"))}
        weather["wind"] = {"file": str(shared(f"data/weather/{wind}"))}
        turbine = {"turbine": "V90/2000", "count": 1, "hub_height_m": 100}
        return sunvane.simulate(project(tmp_path, weather=weather, pv={"a": {"kw": 1}}, wind={"a": turbine})).trace

    import numpy as np

    srw, toolkit = (
        simulate(name)["wind.a_kw"].to_numpy() for name in ("srw_amarillo_2012.srw", "wtk_amarillo_2012_utc.csv")
    )
    assert srw.sum() == pytest.approx(toolkit.sum(), rel=0.01)
    fit = {lag: np.corrcoef(srw[:1300], np.roll(toolkit, lag)[:1300])[0, 1] for lag in range(-8, 9)}
    assert abs(max(fit, key=fit.get)) <= 1


def test_a_meter_year_from_september_with_both_clock_changes(tmp_path):
    load = {"file": str(shared("data/load/xlsx_pt_eredes_year.xlsx"))}
    result = sunvane.simulate(project(tmp_path, weather={"sample": "miami"}, load=load, pv={"a": {"kw": 1}}))
    assert result.energy.load_kwh == pytest.approx(12_632.109, rel=1e-6)
    assert (result.period.steps, result.period.start) == (35_040, "2024-09-12 23:00")
    assert "filled" not in told(result)


def test_a_masts_long_gap_is_refused_with_its_dates(tmp_path):
    weather = {"file": str(shared("data/weather/mast_windographer_year_TRIMMED.txt"))}
    built = project(tmp_path, weather=weather, wind={"a": {"turbine": "E-53/800", "count": 1, "hub_height_m": 73}})
    with pytest.raises(sunvane.InputError, match=r"no values from 2016-05-\d\d .* to 2016-05-\d\d .*fill_gaps"):
        sunvane.simulate(built)
    assert "from neighbouring days" in told(sunvane.simulate(built.with_values({"weather.fill_gaps": "copy"})))


def test_ninjas_output_is_a_profile(tmp_path):
    profile = {
        "model": "profile",
        "file": str(shared("data/weather/ninja_pv_nottingham.csv")),
        "kw": 7,
        "scale": 1 / 3.5,
    }
    result = sunvane.simulate(project(tmp_path, pv={"a": profile}))
    assert result.energy.production_kwh["pv.a"] == pytest.approx(2 * 3763.437)
    assert result.warnings == []

import numpy as np
import pvlib
import pytest

import sunvane
from sunvane_solar.array import row_pitch
from sunvane_solar.heat import muzathik_c
from tests.builders import PVLIB_DATA, project, write_series
from tests.references.test_pvwatts import our_output, sam_output

BARE = {"losses": 0, "inverter_efficiency": 1}


def in_steady_light(folder, **keys):
    """800 W/m² on the plane, at 20 °C in a wind of 2 m/s."""
    write_series(
        folder / "lab.csv",
        **{name: np.full(8760, value) for name, value in (("POA", 800), ("Temp", 20), ("Wind 2m (m/s)", 2))},
    )
    site = {"latitude": 30, "longitude": 0}
    return sunvane.simulate(
        project(folder, site=site, weather={"file": "lab.csv"}, pv={"a": BARE | {"tilt_deg": 30} | keys})
    )


def watts(result):
    return result.energy.production_kwh["pv.a"] / 8.76


@pytest.mark.parametrize("power", [{"rated_w": 325}, {"fill_factor": 0.80036}])
def test_the_afyon_panel(tmp_path, power):
    panel = {"model": "datasheet", "count": 2, "voc_v": 41.1, "isc_a": 9.88, "noct_c": 44} | power
    assert watts(in_steady_light(tmp_path, **panel)) / 2 == pytest.approx(245.18, abs=0.005)


@pytest.mark.parametrize(
    ("model", "cell_c"),
    [("noct", 45), ("muzathik", 0.943 * 20 + 15.6 - 3.056 + 0.3529), ("faiman", 20 + 800 / (25 + 6.84 * 2))],
)
def test_rated_power_with_each_cell_temperature(tmp_path, model, cell_c):
    result = in_steady_light(tmp_path, model="rated", kw=1, cell_temperature=model)
    assert watts(result) == pytest.approx(800 * (1 - 0.0037 * (cell_c - 25)))


def test_muzathiks_check_value():
    assert muzathik_c(800, 25, 2) == pytest.approx(36.4719)


def test_area_with_an_efficiency_for_each_month(tmp_path):
    efficiency = [0.17, 0.17, 0.1, 0.1, 0.1, 0.07, 0.07, 0.07, 0.13, 0.13, 0.13, 0.17]
    result = in_steady_light(tmp_path, model="area", area_m2=4, efficiency=efficiency)
    np.testing.assert_allclose(result.monthly["pv.a_kwh"][[0, 5]], [744 * 3.2 * 0.17, 720 * 3.2 * 0.07])


def test_a_cec_module_by_name(tmp_path):
    listed = pvlib.pvsystem.retrieve_sam("CECMod")["Canadian_Solar_Inc__CS6K_300MS"]
    result = in_steady_light(tmp_path, module="canadian solar inc cs6k 300ms", count=1)
    diode = pvlib.pvsystem.calcparams_cec(
        800, listed.T_NOCT, *listed[["alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust"]]
    )
    assert watts(result) == pytest.approx(pvlib.pvsystem.max_power_point(*diode)["p_mp"], rel=0.01)
    assert result.energy.area_m2 == listed.A_c


@pytest.mark.parametrize(
    ("ours", "theirs"), [("isotropic", "isotropic"), ("hay-davies", "haydavies"), ("perez", "perez")]
)
def test_skies_against_a_plain_pvlib_chain(tmp_path, ours, theirs):
    year, about = pvlib.iotools.read_tmy3(PVLIB_DATA / "723170TYA.CSV")
    middles = year.index - np.timedelta64(30, "m")
    sun = pvlib.solarposition.get_solarposition(middles, about["latitude"], about["longitude"]).set_index(year.index)
    extra = pvlib.irradiance.get_extra_radiation(middles.day_of_year.to_numpy())
    plane = pvlib.irradiance.get_total_irradiance(
        50, 200, sun.apparent_zenith, sun.azimuth, year.dni, year.ghi, year.dhi, extra, albedo=0.2, model=theirs
    )
    array = BARE | {"model": "area", "area_m2": 5, "efficiency": 0.2, "tilt_deg": 50, "azimuth_deg": 200, "sky": ours}
    result = sunvane.simulate(project(tmp_path, weather={"sample": "greensboro"}, pv={"a": array}))
    assert result.energy.production_kwh["pv.a"] == pytest.approx(plane["poa_global"].sum() / 1000, rel=0.002)


def test_a_tracker_against_sam(tmp_path):
    ours = our_output(tmp_path, "greensboro", tracking="single-axis").energy.production_kwh["pv.a"]
    assert ours == pytest.approx(sam_output("723170TYA.CSV", 180, array_type=2).sum(), rel=0.02)


def test_row_pitch_and_land(tmp_path):
    assert row_pitch(2, 30, 30) == pytest.approx(2 * 3**0.5)
    result = in_steady_light(tmp_path, model="rated", kw=2, module_efficiency=0.2, spaced_rows=True)
    assert result.energy.area_m2 == pytest.approx(10 * (0.866025 + 0.5 / np.tan(np.radians(36.56))), rel=1e-6)


def test_the_catalogue_command(cli, cli_json):
    found = cli_json("catalogue", "bergey", "excel")
    assert [one["name"] for one in found["products"]] == ["Bergey Excel 10", "Bergey Excel 15"]
    assert all("turbine-models" in one["source"] for one in found["products"])
    assert 'product = "Generic LFP"' in cli("catalogue", "--kind", "battery").stdout
    assert "more match" in cli("catalogue", "canadian").stdout

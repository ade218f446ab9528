import numpy as np
import pandas as pd
import pvlib
import pytest

import sunvane
from tests.builders import project, told, write_series

SANTIAGO = {"latitude": -33.4, "longitude": -70.7, "timezone": "UTC-4"}


def clear_sky(step_minutes):
    middles = pd.date_range("2023-01-01", periods=525_600 // step_minutes, freq=f"{step_minutes}min", tz="Etc/GMT+4")
    sky = pvlib.location.Location(-33.4, -70.7).get_clearsky(
        middles + pd.Timedelta(minutes=step_minutes / 2), linke_turbidity=3
    )
    return {name: sky[name].to_numpy() for name in ("ghi", "dni", "dhi")}


def simulate(folder, step_minutes=60, columns=("ghi", "dni", "dhi"), **keys):
    sky = clear_sky(step_minutes)
    write_series(
        folder / "sky.csv", step_minutes, **{name: sky[name] for name in columns}, temp_air=np.full(len(sky["ghi"]), 15)
    )
    return sunvane.simulate(
        project(folder, site=SANTIAGO, weather={"file": "sky.csv"}, pv={"a": {"kw": 1, "tilt_deg": 33} | keys})
    )


def kwh(result):
    return result.energy.production_kwh["pv.a"]


def test_south_of_the_equator_an_array_faces_north(tmp_path):
    default, south = simulate(tmp_path), simulate(tmp_path, azimuth_deg=180)
    assert kwh(default) == kwh(simulate(tmp_path, azimuth_deg=0)) > 1.7 * kwh(south)
    assert default.warnings == []
    assert "faces away from the equator" in told(south)


@pytest.mark.parametrize("step_minutes", [60, 10])
def test_under_a_clear_sky_east_equals_west(tmp_path, step_minutes):
    east, west = (kwh(simulate(tmp_path, step_minutes, azimuth_deg=azimuth)) for azimuth in (90, 270))
    assert east == pytest.approx(west, rel=0.003)


def test_the_inverter_clips_at_its_rating(tmp_path):
    assert simulate(tmp_path, dc_ac_ratio=2).trace["pv.a_kw"].max() == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("columns", "tolerance"),
    [(("dni", "dhi"), 0.001), (("ghi", "dni"), 0.001), (("ghi", "dhi"), 0.005), (("ghi",), 0.04)],
)
def test_missing_components_of_sunlight_are_derived(tmp_path, columns, tolerance):
    assert kwh(simulate(tmp_path, columns=columns)) == pytest.approx(kwh(simulate(tmp_path)), rel=tolerance)


def test_pv_without_sun_or_coordinates_says_what_to_add(tmp_path):
    with pytest.raises(sunvane.InputError, match=r"pv.a: this model needs global .* Add a \[weather\]"):
        sunvane.simulate(project(tmp_path, pv={"a": {"kw": 1}}))
    write_series(tmp_path / "sky.csv", ghi=clear_sky(60)["ghi"])
    with pytest.raises(sunvane.InputError, match="Add latitude and longitude"):
        sunvane.simulate(project(tmp_path, weather={"file": "sky.csv"}, pv={"a": {"kw": 1}}))


def test_a_profile_in_watts_is_refused(tmp_path):
    write_series(tmp_path / "pv.csv", output=clear_sky(60)["ghi"])
    with pytest.raises(sunvane.InputError, match=r"pv.a.scale.*0.001"):
        sunvane.simulate(project(tmp_path, pv={"a": {"model": "profile", "file": "pv.csv", "kw": 1}}))

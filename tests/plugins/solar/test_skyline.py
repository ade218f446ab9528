"""A horizon's share of the diffuse light, against closed forms and a sum over the sky."""

import numpy as np
import pytest

import sunvane
from sunvane.sdk import Clock
from sunvane_solar.plane import transposed
from sunvane_solar.sky import Sky
from sunvane_solar.skyline import behind_horizon, sky_shares, sky_within, uneven_light
from sunvane_solar.sun import Sun
from tests.builders import project, write_series

LOSSLESS = {"model": "rated", "kw": 1, "losses": 0, "inverter_efficiency": 1, "temperature_coefficient_per_k": 0}
HILLS = np.array([[0, 35], [90, 50], [180, 8], [270, 0]])


def ring(elevation_deg):
    return np.array([[0, elevation_deg], [180, elevation_deg]])


def overcast_kwh(folder, latitude=36, step_minutes=60, **keys):
    """Under 100 W/m² of even light, from 10:00 to 14:00."""
    light = 100.0 * np.isin(np.arange(8760 * 60 // step_minutes) * step_minutes // 60 % 24, range(10, 14))
    write_series(folder / "sky.csv", step_minutes, ghi=light, dhi=light, temperature=20 + 0 * light)
    site, array = {"latitude": latitude, "longitude": 0, "timezone": "UTC"}, LOSSLESS | {"sky": "isotropic"} | keys
    built = project(folder, site=site, weather={"file": "sky.csv"}, pv={"a": array})
    return sunvane.simulate(built).energy.production_kwh["pv.a"]


@pytest.mark.parametrize(("latitude", "step_minutes"), [(36, 60), (-36, 30)])
def test_level_and_upright_panels_in_a_ring(tmp_path, latitude, step_minutes):
    top, keys = np.radians(40), {"horizon": ring(40).tolist(), "latitude": latitude, "step_minutes": step_minutes}
    level = 146 * np.cos(top) ** 2
    assert overcast_kwh(tmp_path, tilt_deg=0, **keys) == pytest.approx(level)
    upright = 146 * (np.pi / 2 - top - np.sin(2 * top) / 2) / np.pi
    assert overcast_kwh(tmp_path, tilt_deg=90, albedo=0.3, **keys) == pytest.approx(upright + 0.3 * level / 2, rel=1e-4)


@pytest.mark.parametrize("latitude", [36, -36])
def test_a_tracker_in_a_deep_ring_sees_a_cap_of_sky(tmp_path, latitude):
    """While the whole cap is in front of it, a plane gets cos(tilt) of what level ground does."""
    keys = {"tracking": "single-axis", "max_rotation_deg": 5, "albedo": 0, "horizon": ring(60).tolist()}
    assert overcast_kwh(tmp_path, latitude, **keys) == pytest.approx(146 / 4 * np.cos(np.radians(5)), rel=1e-3)


def test_a_ring_of_80_degrees_leaves_3_per_cent_of_the_sky(tmp_path):
    array = LOSSLESS | {"tilt_deg": 0, "sky": "isotropic", "horizon": ring(80).tolist()}
    result = sunvane.simulate(project(tmp_path, weather={"sample": "greensboro"}, pv={"a": array}))
    assert result.energy.production_kwh["pv.a"] == pytest.approx(682 * np.cos(np.radians(80)) ** 2, rel=1e-3)


def test_any_plane_against_a_sum_over_the_sky():
    east, north, up = np.random.default_rng(0).normal(size=(3, 2_000_000))
    rays = np.array([east, north, abs(up)]) / np.sqrt(east**2 + north**2 + up**2)
    shows = np.degrees(np.arcsin(rays[2])) > np.interp(np.degrees(np.arctan2(east, north)), *HILLS.T, period=360)
    tilts, azimuths = np.array([[0, 30, 30, 60, 60, 90], [0, 180, 0, 90, 270, 135]], dtype=float)
    tilt, azimuth = np.radians([tilts, azimuths])
    light = (np.array([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)]).T @ rays).clip(0)
    expected = light @ shows / light.sum(axis=1)
    assert sky_shares(tilts, azimuths, HILLS)[0] == pytest.approx(expected, abs=2e-3)
    assert [sky_shares(*one, HILLS)[0] for one in zip(tilts, azimuths, strict=True)] == pytest.approx(
        expected, abs=2e-3
    )


def bright_sky():
    """The sun 50° high, and then 20°, with half of the light above the air in its beam."""
    zenith, ones = np.array([40.0, 70.0]), np.ones(2)
    ghi = 100 + 680 * np.cos(np.radians(zenith))
    return Sky(Clock.of_year(), Sun(zenith, 180 * ones, 1360 * ones), ghi, 680 * ones, 100 * ones)


def test_circumsolar_light_goes_with_the_beam():
    """Hay and Davies put half of this sky's light round the sun."""
    sky, left = bright_sky(), sky_within(bright_sky(), ring(30), "haydavies")
    assert left.dhi == pytest.approx([50 + 50 * 0.75, 50 * 0.75])
    assert left.ghi == pytest.approx(left.dhi + (sky.ghi - sky.dhi) * [1, 0])


def test_perez_loses_its_band_and_keeps_all_without_a_horizon():
    from pvlib import atmosphere, irradiance

    sky = bright_sky()
    plane, uneven = transposed(sky, 25.0, 180.0, 0.2, "perez"), uneven_light(sky, 25.0, 180.0, "perez")
    air_mass = atmosphere.get_relative_airmass(sky.sun.zenith_deg)
    parts = irradiance.perez(25, 180, sky.dhi, sky.dni, 1360, *sky.sun[:2], air_mass, return_components=True)
    cap = 0.75 * np.cos(np.radians(25)) / np.cos(np.radians(12.5)) ** 2
    parts = {name.removeprefix("poa_"): light for name, light in parts.items()}
    expected = parts["isotropic"] * cap + parts["circumsolar"] * [1, 0]
    assert behind_horizon(plane, sky.sun, 180.0, ring(30), uneven).sky_diffuse == pytest.approx(expected)
    assert behind_horizon(plane, sky.sun, 180.0, ring(-2), uneven).total == pytest.approx(plane.total)


def test_the_back_of_a_module_loses_light_too(tmp_path):
    assert overcast_kwh(tmp_path, bifaciality=0.8, ground_coverage=0.4, horizon=ring(90).tolist()) == pytest.approx(0)

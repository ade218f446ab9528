import json

import numpy as np
import pytest

import sunvane
from tests.builders import project, shared, told

POINTS = [[0, 3], [90, 40], [180, 5], [270, 0]]


def made(folder, weather=None, **keys):
    array = {"kw": 1, "tilt_deg": 25} | keys
    return sunvane.simulate(project(folder, weather=weather or {"sample": "greensboro"}, pv={"a": array}))


def kwh(folder, **keys):
    return made(folder, **keys).energy.production_kwh["pv.a"]


def test_a_hill_in_the_east_takes_the_morning_sun_and_a_little_sky(tmp_path):
    free, shaded = (made(tmp_path, **keys).trace for keys in ({}, {"horizon": [[45, 0], [90, 40], [170, 0]]}))
    lost = (free["pv.a_kw"] - shaded["pv.a_kw"]).to_numpy().reshape(365, 24).sum(axis=0)
    assert lost[:12].sum() > 50
    assert 0 < lost[13:].sum() < 0.2 * lost[:12].sum()


def test_pvgis_files_count_from_the_south(tmp_path):
    rows = [(azimuth - 180, height) for azimuth, height in [*POINTS, (360, 3)]]
    lines = "".join(f"{a}.0\t\t{h}.0\t\t0.0\t\t0.0\n" for a, h in rows)
    texts = {
        "h.csv": f"Latitude (deg.): 45.000\n\nA\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)\n{lines}\nA: Azimuth (0 = S)\n",
        "h.json": json.dumps({"outputs": {"horizon_profile": [{"A": a, "H_hor": h} for a, h in rows]}}),
        "h.txt": "3\n40\n5\n0\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
        result = made(tmp_path, horizon=name)
        assert result.energy.production_kwh["pv.a"] == pytest.approx(kwh(tmp_path, horizon=POINTS))
        assert name in result.provenance.checksums
    with pytest.raises(sunvane.InputError, match="no horizon"):
        made(tmp_path, horizon=[[90, 120]])


def test_weather_that_has_the_horizon_is_warned_of(tmp_path):
    pvgis = {"file": str(shared("data/weather/pvgis_tmy_45n_8e.csv"))}
    assert "horizon already" in told(made(tmp_path, pvgis, horizon=POINTS))
    assert "horizon already" not in told(made(tmp_path, horizon=POINTS))


def test_flat_rows_cast_no_shade_and_steep_ones_do_on_either_side_of_the_equator(tmp_path):
    assert kwh(tmp_path, tilt_deg=0, ground_coverage=0.95) == pytest.approx(kwh(tmp_path, tilt_deg=0))
    losses = []
    for latitude in (-35, 35):
        site = {"latitude": latitude, "longitude": 20}
        built = project(
            tmp_path,
            site=site,
            weather={"monthly": {"ghi_kwh_m2_day": [3] * 12, "temperature_c": [9] * 12}},
            pv={"a": {"kw": 1}},
        )
        free, packed = (
            sunvane.simulate(built, keys).energy.production_kwh["pv.a"] for keys in ({}, {"pv.a.ground_coverage": 0.8})
        )
        losses.append(1 - packed / free)
    assert 0.1 < losses[0] == pytest.approx(losses[1], rel=0.15)


def test_snow_takes_its_months(tmp_path):
    free, snowy = (made(tmp_path, **keys).monthly["pv.a_kwh"] for keys in ({}, {"monthly_losses": [1] + [0] * 11}))
    np.testing.assert_allclose(snowy, [0, *free[1:]])


def test_tilt_and_spacing_are_searched_together_on_a_full_roof(tmp_path):
    array = {
        "kw": {"min": 0, "max": 40, "step": 1},
        "tilt_deg": {"choices": [5, 35]},
        "ground_coverage": {"choices": [0.4, 0.9]},
    }
    built = project(
        tmp_path,
        weather={"sample": "greensboro"},
        pv={"a": array},
        constraints={"max_area_m2": 200},
        search={"objective": "energy"},
    )
    design = sunvane.optimise(built).best.design
    assert (design["pv.a.tilt_deg"], design["pv.a.ground_coverage"]) == (5, 0.9)

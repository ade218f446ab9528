import numpy as np
import pytest
from windpowerlib import wind_speed

import sunvane
from tests.builders import project, write_series

PROBE = {"curve": [[0, 0], [50, 50]]}
"""A turbine whose kW are the wind speed at its hub."""


def output_kw(folder, speeds, more=None, **keys):
    columns = {"Wind 10m (m/s)": speeds} | (more or {})
    write_series(
        folder / "wind.csv",
        **{name: np.resize(np.array(values, dtype=float), 8760) for name, values in columns.items()},
    )
    turbine = {"hub_height_m": 10, "density_correction": False} | ({} if "area_m2" in keys else {"count": 1}) | keys
    return (
        sunvane.simulate(project(folder, weather={"file": "wind.csv"}, wind={"a": turbine}))
        .trace["wind.a_kw"]
        .to_numpy()
    )


def test_the_hebron_turbine_in_a_rayleigh_wind(tmp_path):
    speeds = 3.5 * np.sqrt(-4 / np.pi * np.log1p(-(np.arange(8760) + 0.5) / 8760))
    turbine = {"model": "parametric", "shape": "quadratic", "rated_kw": 5, "rated_m_s": 8}
    assert output_kw(tmp_path, speeds, **turbine).sum() == pytest.approx(6770, abs=5)


def test_a_cubic_curve_with_standby(tmp_path):
    power = output_kw(tmp_path, [2, 6, 12, 20, 26] + [5] * 20, model="parametric", rated_kw=9, standby_kw=0.02)
    assert power[:5] == pytest.approx([-0.02, 9 * (216 - 27) / (1728 - 27), 9, 9, -0.02])


def test_swept_area(tmp_path):
    power = output_kw(tmp_path, [2, 6, 15], model="swept-area", area_m2=29.4, cp=[[4, 0.2], [8, 0.4], [12, 0.3]])
    assert power[:3] == pytest.approx(29.4 * 0.3 * 0.5 * 1.225 * np.array([0, 216, 1728]) / 1000)
    with pytest.raises(sunvane.InputError, match="Betz"):
        output_kw(tmp_path, [5], model="swept-area", area_m2=1, cp=35)


def test_the_corrected_e44(tmp_path):
    assert output_kw(tmp_path, [5, 8, 10, 12, 16], turbine="E-44")[:5] == pytest.approx(
        [50.7, 237.9, 468.7, 707.1, 900.9], abs=0.05
    )


def test_terrain_and_roughness(tmp_path):
    assert output_kw(tmp_path, [5], hub_height_m=160, terrain="woods", **PROBE)[0] == pytest.approx(10)
    expected = wind_speed.logarithmic_profile(5, 10, 45, 0.15)
    assert output_kw(tmp_path, [5], hub_height_m=45, roughness_length_m=0.15, **PROBE)[0] == pytest.approx(expected)
    with pytest.raises(sunvane.InputError, match="both shear_exponent and terrain"):
        output_kw(tmp_path, [5], terrain="woods", shear_exponent=0.2, **PROBE)


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ("overall", np.array([6, 8, 5, 0.5, 0]) * 19 / 15),
        ("per-step", [6 * 6 / 5, 8 * 8 / 5, 5, 0.5 * 19 / 15, 0]),
        ("per-sector", [6 * 1.4, 8 * 1.4, 5, 0.5 * 19 / 15, 0]),
    ],
)
def test_shear_from_two_heights_is_safe_in_calms(tmp_path, how, expected):
    more = {"Wind 20m (m/s)": [6, 8, 5, 0.5, 0], "Wind direction 20m": [355, 5, 180, 90, 90]}
    power = output_kw(tmp_path, [5, 5, 5, 0, 0.1], more, hub_height_m=40, measured_shear=how, **PROBE)
    assert power[:5] == pytest.approx(expected)

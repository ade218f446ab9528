import numpy as np
import pytest

import sunvane
from sunvane.sdk import Notices
from sunvane_wind.air import moist_air_density, saturation_pressure_pa
from sunvane_wind.curve import read_curve
from tests.builders import project, told, write_series

RAMP = "Wind speed (m/s),Power (kW)\n0,-0.1\n3,0\n13,10\n20,10\n"


def steady(folder, speed, air=None, **keys):
    """Simulates one turbine on the ramp, in a wind that never changes."""
    (folder / "curve.csv").write_text(RAMP)
    columns = {"Wind 10m (m/s)": speed} | (air or {})
    write_series(folder / "air.csv", **{name: np.full(8760, value) for name, value in columns.items()})
    turbine = {"curve_file": "curve.csv", "count": 1, "hub_height_m": 10, "density_correction": air is not None} | keys
    return sunvane.simulate(project(folder, weather={"file": "air.csv"}, wind={"a": turbine}))


def mean_kw(result):
    return result.energy.production_kwh["wind.a"] / 8760


@pytest.mark.parametrize(
    ("celsius", "pascal", "humidity", "expected"),
    [(15, 101_325, 0, 1.22498), (13.2, 89_500, 0.55, 1.08498), (30, 101_325, 0.8, 1.14962)],
)
def test_moist_air(celsius, pascal, humidity, expected):
    assert moist_air_density(celsius, pascal, humidity * saturation_pressure_pa(celsius)) == pytest.approx(
        expected, abs=6e-6
    )


def test_density_acts_on_power_for_stall_and_on_speed_for_pitch(tmp_path):
    air, ratio = {"Temperature (C)": 13.2, "Pressure (hPa)": 895, "Humidity (%)": 55}, 1.08498 / 1.225
    assert mean_kw(steady(tmp_path, 8, air, regulation="stall")) == pytest.approx(5 * ratio, rel=1e-5)
    assert mean_kw(steady(tmp_path, 8, air, regulation="pitch")) == pytest.approx(8 * ratio ** (1 / 3) - 3, rel=1e-5)


def test_without_air_data_the_standard_atmosphere_stands_in(tmp_path):
    steady(tmp_path, 15, {}, regulation="stall")
    high = sunvane.simulate(sunvane.load_project(tmp_path, {"site.elevation_m": 1990}))
    assert mean_kw(high) / 10 * 1.225 == pytest.approx(1.0065, rel=1e-3)  # ISA at 2,000 m


def test_shear_and_losses(tmp_path):
    assert mean_kw(steady(tmp_path, 4, hub_height_m=160, shear_exponent=0.25, losses=0.1)) == pytest.approx(5 * 0.9)
    assert mean_kw(steady(tmp_path, 0, losses=0.5)) == pytest.approx(-0.1)


def test_past_the_curves_end_the_rule_is_stated(tmp_path):
    silent = steady(tmp_path, 22)
    assert mean_kw(silent) == 0
    assert "ends at 20 m/s while still producing" in told(silent)
    assert mean_kw(steady(tmp_path, 22, cut_out_m_s=25)) == pytest.approx(10)
    assert mean_kw(steady(tmp_path, 19, cut_out_m_s=18)) == 0


def test_every_catalogue_entry_is_found_by_its_name_and_is_plausible():
    registry = sunvane.installed_plugins()
    assert len(registry.products("wind")) > 100
    for product in registry.products("wind"):
        keys = registry.product("wind", product.name.lower()).keys
        assert 0.8 < max(kw for _, kw in keys["curve"]) / keys["rated_kw"] < 1.8, product.name


@pytest.mark.parametrize(
    "name", ["bergey excel 10", "Skystream 3.7", "Pika T701", "Fortis Montana", "Swift", "SD6", "Excel 10"]
)
def test_usual_spellings_of_turbines(name):
    assert sunvane.installed_plugins().product("wind", name).keys["rated_kw"] < 10


@pytest.mark.parametrize(
    "text",
    [
        "3,0\n8,5\n13,10\n",
        "Windgeschwindigkeit [m/s];Leistung [W]\n3,0;0\n8,0;5000,0\n13,0;10000,0\n",
        "Our turbine\n\nCp\tPower (kW)\tSpeed (km/h)\n0.1\t10\t46.8\n0.3\t5\t28.8\n0\t0\t10.8\nmeasured in 2020\n",
        "v P\n3 0\n8 5\n13 10\n",
    ],
)
def test_curves_in_other_dialects(tmp_path, text):
    (tmp_path / "curve.txt").write_text(text)
    curve = read_curve(tmp_path / "curve.txt", Notices())
    np.testing.assert_allclose([curve.speeds_m_s, curve.power_kw], [[3, 8, 13], [0, 5, 10]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("speed,power\n3,0\n8,5\n8,6\n13,10\n", "line 4: 8 m/s stands twice"),
        ("speed,power\n3,0\n8,500000\n13,900000\n", 'curve_unit = "W"'),
        ("speed,Cp\n3,0\n8,0.4\n13,0.3\n", "is not a power"),
        ("speed,power\n3,0\n8,five\n13,10\n14,10\n15,10\n", "line 3: 'five'"),
    ],
)
def test_bad_curves(tmp_path, text, expected):
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(sunvane.InputError, match=expected):
        read_curve(tmp_path / "curve.csv", Notices())

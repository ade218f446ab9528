"""Wind yield against windpowerlib."""

import pvlib
import pytest
from windpowerlib import WindTurbine, density, power_output, temperature, wind_speed

import sunvane
from tests.builders import PVLIB_DATA, project, shared


@pytest.fixture(scope="module")
def weather():
    return pvlib.iotools.read_tmy3(PVLIB_DATA / "703165TY.csv")[0]


def our_kwh(folder, **keys):
    turbines = {"count": 2, "shear_exponent": 0.2, "density_correction": False} | keys
    result = sunvane.simulate(project(folder, weather={"sample": "sand-point"}, wind={"a": turbines}))
    return result.energy.production_kwh["wind.a"] / 2


@pytest.mark.parametrize(("name", "height"), [("E-53/800", 73), ("V90/2000", 105)])
def test_catalogue_turbines(tmp_path, weather, name, height):
    curve = WindTurbine(height, turbine_type=name).power_curve
    hub = wind_speed.hellman(weather["wind_speed"], 10, height, hellman_exponent=0.2)
    expected = power_output.power_curve(hub, curve["wind_speed"], curve["value"]).sum() / 1000
    assert our_kwh(tmp_path, turbine=name, hub_height_m=height) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", ["BergeyExcel10_8.9kW_7.csv", "Skystream3.7_2.1kW_3.7.csv"])
def test_measured_curves_with_standby_draw(tmp_path, weather, name):
    import pandas as pd

    file = shared(f"data/turbines/{name}")
    curve = pd.read_csv(file)
    hub = wind_speed.hellman(weather["wind_speed"], 10, 24, hellman_exponent=0.2)
    expected = power_output.power_curve(hub, curve.iloc[:, 0], curve.iloc[:, 1]).sum()
    assert our_kwh(tmp_path, curve_file=str(file), hub_height_m=24) == pytest.approx(expected, rel=1e-3)


def test_density_at_the_hub(tmp_path, weather):
    """windpowerlib's air is dry, so the comparison is on a file without humidity."""
    from tests.builders import write_series

    columns = {"Wind speed 10m (m/s)": "wind_speed", "Temperature 2m (C)": "temp_air", "Pressure 2m (hPa)": "pressure"}
    write_series(tmp_path / "dry.csv", **{title: weather[name].to_numpy() for title, name in columns.items()})
    curve = WindTurbine(60, turbine_type="E-53/800").power_curve
    hub = wind_speed.hellman(weather["wind_speed"], 10, 60, hellman_exponent=0.14)
    hub_kelvin = temperature.linear_gradient(weather["temp_air"] + 273.15, 2, 60)
    air = density.ideal_gas(weather["pressure"] * 100, 2, 60, hub_kelvin)
    expected = (power_output.power_curve(hub, curve["wind_speed"], curve["value"]) * air / 1.225).sum() / 1000

    turbine = {"turbine": "E-53/800", "count": 1, "hub_height_m": 60, "regulation": "stall"}
    result = sunvane.simulate(project(tmp_path, weather={"file": "dry.csv"}, wind={"a": turbine}))
    assert result.energy.production_kwh["wind.a"] == pytest.approx(expected, rel=1e-3)

import pytest

from tests.builders import PVLIB_DATA, write_series


def test_a_weather_file(cli, cli_json):
    found = cli_json("inspect", PVLIB_DATA / "703165TY.csv")
    assert (found["rows"], found["step_minutes"], found["latitude"], found["load_kwh"]) == (8760, 60, 55.317, None)
    assert found["wind_mean_m_s"] == pytest.approx({"10": 5.072}, abs=1e-3)
    assert "TMY3" in cli("inspect", PVLIB_DATA / "703165TY.csv").stdout


def test_each_guess_names_the_key_that_overrides_it(cli, cli_json, tmp_path):
    file = write_series(tmp_path / "m.csv", 15, A=[1.0, None, 3.0, 2.0] * 30, B=[3.0, 5.0, 4.0] * 40)
    assert "which column" in cli("inspect", file, code=2).stderr
    shown = cli("inspect", file, "--column", "A")
    assert all(key in shown.stderr for key in ("`unit`", "`stamps`", "`timezone`", "not a year"))
    assert "30; longest 0.25 h" in shown.stdout
    assert cli_json("inspect", file, "--as", "load", "--column", 3, "--unit", "kWh")["load_kwh"] == 480
    wind = ["--column", "wind_speed=B", "--unit", "wind_speed=km/h", "--set", "wind_height_m=30"]
    assert cli_json("inspect", file, "--as", "weather", *wind)["wind_mean_m_s"] == pytest.approx({"30": 4 / 3.6})
    assert "no file" in cli("inspect", tmp_path / "none.csv", code=2).stderr

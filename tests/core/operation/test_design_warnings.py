"""Defaults and gaps in the data that flatter a design are warned of, and only where they matter."""

import numpy as np
import pytest

import sunvane
from tests.builders import project, told, write_series

SUN = {"sample": "greensboro"}
HOUSE = {"shape": "house", "annual_kwh": 6000}
PRICE = {"capital": 400, "life_years": 12}
TURBINE = {"count": 1, "hub_height_m": 20, "curve": [[3, 0], [12, 5], [40, 5]], "cost": PRICE}


def warned(outcome):
    return "\n".join(outcome.warnings)


def test_wind_without_losses(tmp_path):
    base = project(tmp_path, weather=SUN, load=HOUSE, wind={"a": TURBINE}, battery={"b": {"kwh": 1}})
    base = base.with_values({"risk.replications": 2, "economics.years": 2})
    for study in (sunvane.simulate, sunvane.check, sunvane.mix, sunvane.risk, sunvane.min_storage):
        assert "wind.a: it has no losses" in warned(study(base))
    for change in ({"wind.a.losses": 0}, {"wind.a.count": 0}):
        assert "no losses" not in told(sunvane.simulate(base.with_values(change)))


@pytest.mark.parametrize(
    ("changes", "part"),
    [
        ({"converter.c": {"kw": {"min": 0, "max": 8, "step": 0.5}, "cost": PRICE}}, "converter.c at"),
        ({"battery.b.kw": {"min": 0, "max": 8, "step": 0.5}}, "battery.b at"),
        ({"battery": None, "generator.g": {"kw": {"min": 0, "max": 8, "step": 0.5}, "cost": PRICE}}, "generator.g at"),
    ],
)
def test_power_sized_on_a_smooth_load(tmp_path, changes, part):
    bank = {"kwh": 80, "cost": PRICE | {"capital_per_kw": 100}}
    base = project(tmp_path, weather=SUN, load=HOUSE, pv={"a": {"kw": 30}}, battery={"b": bank})
    assert "smooth load" not in told(sunvane.simulate(base))
    base = base.with_values(changes)
    assert f"The power of {part}" in warned(sunvane.optimise(base))
    assert "smooth load" not in told(sunvane.optimise(base.with_values({"load.peak_kw": 3})))
    stated = sunvane.optimise(base.with_values({"constraints.min_firm_kw": 6}))
    assert "smooth load" not in told(stated)
    assert stated.best.design[f"{part.split()[0]}.kw"] == 6


@pytest.mark.parametrize(("step_minutes", "held", "is_smooth"), [(60, 1, True), (10, 6, True), (10, 1, False)])
def test_readings_are_smooth_if_they_are_hourly(tmp_path, step_minutes, held, is_smooth):
    load = np.repeat(np.random.default_rng(0).random(8760 * 60 // step_minutes // held), held)
    write_series(tmp_path / "meter.csv", step_minutes, load_kw=load)
    result = sunvane.simulate(project(tmp_path, load={"file": "meter.csv"}, generator={"g": {"kw": 1}}))
    assert ("smooth load" in warned(result)) == is_smooth


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tracking": "single-axis"}, "would make 22% less"),  # 70,250 kWh in place of 89,768
        ({"tilt_deg": 30}, "need 1.7 times as much"),  # cos 30° + sin 30° / tan 30.5°
        ({"tilt_deg": 30, "ground_coverage": 0.9}, None),
        ({"tracking": "single-axis", "ground_coverage": 0.35}, None),
        ({"tilt_deg": 30, "sloping_roof": True}, None),
        ({"tilt_deg": 30, "spaced_rows": True}, None),
        ({"tilt_deg": 0}, None),
    ],
)
def test_land_without_room_between_rows(tmp_path, keys, words):
    base = project(tmp_path, weather=SUN, pv={"a": {"model": "rated", "kw": 50} | keys})
    assert not sunvane.simulate(base).warnings
    found = warned(sunvane.simulate(base.with_values({"constraints.max_area_m2": 900})))
    assert words in found if words else not found


def test_curves_above_betz_and_low_hubs(tmp_path):
    base = project(tmp_path, weather=SUN, wind={"a": {"count": 1, "hub_height_m": 150, "turbine": "E-44"}})
    names = [one.name for one in sunvane.installed_plugins().products("wind")]
    above = {name for name in names if "Betz" in warned(sunvane.check(base.with_values({"wind.a.turbine": name})))}
    assert above == {"Vestas V164/8000", "Senvion/REpower S152/6330", "Enercon E-101/3050"}
    assert "too low for blades of 22 m" in warned(sunvane.simulate(base.with_values({"wind.a.hub_height_m": 20})))

    # 5 kW at 8 m/s is 81% of what passes a 5 m rotor.
    own = base.with_values({"wind.a": TURBINE | {"curve": [[3, 0], [8, 5], [40, 5]]}})
    assert "Betz" not in warned(sunvane.simulate(own))
    assert "takes 81%" in warned(sunvane.simulate(own.with_values({"wind.a.rotor_diameter_m": 5})))
    assert "Betz" in warned(sunvane.simulate(own.with_values({"wind.a.curve": [[2, 0], [4, 5], [40, 5]]})))

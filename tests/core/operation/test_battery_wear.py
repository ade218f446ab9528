"""Depth and temperature, against a datasheet's own figures."""

import numpy as np
import pytest

import sunvane
from tests.builders import project

TABLE = [[0.25, 4000], [0.5, 1500], [0.8, 600]]
BANK = {"kwh": 24, "min_soc": 0, "charge_efficiency": 1, "discharge_efficiency": 1, "cost": {"capital": 200}}


def nightly(folder, depth, step_minutes=60, **keys):
    """The sun fills the bank each day, and the night takes it to this depth."""
    np.savetxt(folder / "sun.txt", np.tile([0] * 6 + [1] * 12 + [0] * 6, 365))
    return sunvane.simulate(
        project(
            folder,
            weather={"sample": "miami"},
            load={"daily_kw": [2 * depth] * 24},
            pv={"a": {"model": "profile", "file": "sun.txt", "kw": 9}},
            battery={"b": BANK | keys},
            simulation={"step_minutes": step_minutes},
        )
    )


@pytest.mark.parametrize(("depth", "cycles", "step_minutes"), [(0.25, 4000, 60), (0.5, 1500, 20), (0.8, 600, 60)])
def test_a_daily_cycle_lasts_as_the_datasheet_says(tmp_path, depth, cycles, step_minutes):
    result = nightly(tmp_path, depth, step_minutes, cycle_life_by_depth=TABLE)
    assert result.economics.life_years["battery.b"] == pytest.approx(cycles / 365)


def test_heat_shortens_the_calendar_life(tmp_path):
    lives = [
        nightly(tmp_path, 0.1, calendar_life_years=12, **room).economics.life_years["battery.b"]
        for room in (
            {"room_temperature_c": 15},
            {"room_temperature_c": 45},
            {"room_temperature_c": "weather", "room_warmer_by_k": 10},
        )
    ]
    assert lives[:2] == pytest.approx([12, 3])
    assert 5.5 < lives[2] < 6.5  # Miami's mean is 24 °C


def test_the_cold_locks_part_of_the_capacity(tmp_path):
    result = nightly(tmp_path, 0.9, room_temperature_c=-5, capacity_loss_per_k=0.01)
    assert result.energy.unmet_kwh == pytest.approx(365 * 24 * (0.9 - 0.7))


def test_depths_in_per_cent_are_refused(tmp_path):
    with pytest.raises(sunvane.InputError, match="for 50%"):
        nightly(tmp_path, 0.1, cycle_life_by_depth=[[50, 1500], [80, 600]])

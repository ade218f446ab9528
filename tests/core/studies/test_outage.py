import numpy as np
import pytest

import sunvane
from tests.builders import hybrid, project, random_year

GRID = {"tariff": {"price_per_kwh": 0.2}}
KEPT_FULL = {"rule": "self-consumption", "backup_soc": 1}
BANK = {"bank": {"kwh": 101, "min_soc": 0.2, "discharge_efficiency": 0.9}}
SLOW_BANK = {"bank": BANK["bank"] | {"kw": 10}}
SPINNING = {"generator": {"set": {"kw": 20, "min_load": 0.5}}, "reserve": {}}


@pytest.mark.parametrize(
    ("tables", "hours"),
    [
        ({}, 0),
        ({"battery": BANK, "dispatch": KEPT_FULL}, 7),
        ({"battery": BANK, "dispatch": KEPT_FULL, "simulation": {"step_minutes": 15}}, 7.25),
        ({"battery": BANK, "dispatch": KEPT_FULL, "outage": {"critical_fraction": 0.25}}, 29),
        ({"battery": BANK}, 0),  # ordinary running has emptied it
        ({"generator": {"set": {"kw": 12}}, "outage": {"fuel_l": 51}}, 20),
        ({"generator": {"set": {"kw": 12}}, "outage": {"max_hours": 48}}, 48),
        ({"generator": {"set": {"kw": 9}}}, 0),
        # The reserve keeps the generator running for 4 h. It carries the load, and then the full battery does.
        ({"battery": SLOW_BANK, "dispatch": KEPT_FULL, **SPINNING, "outage": {"fuel_l": 10}}, 4 + 7),
        ({"battery": SLOW_BANK, "dispatch": KEPT_FULL, **SPINNING, "outage": {"fuel_l": 0}}, 7),
    ],
)
def test_a_steady_load_lasts_as_long_as_the_store(tmp_path, tables, hours):
    found = sunvane.outage(project(tmp_path, load={"daily_kw": [10] * 24}, grid=GRID, **tables))
    assert found.starts.height == 8760
    assert set(found.starts["hours"]) == {hours}


def test_every_start_agrees_with_a_plain_loop(tmp_path):
    base = hybrid(tmp_path, grid=GRID, generator__diesel__kw=0, outage={"critical_fraction": 0.6, "max_hours": 72})
    year, stored = random_year(0), np.roll(sunvane.simulate(base).trace["battery_stored_kwh"].to_numpy(), 1)
    net, expected, alive = 40 * year["sun"] + 15 * year["wind"] - 0.6 * year["load"], np.zeros(8760), True
    for hour in range(72):
        now = np.roll(net, -hour)
        stored = np.minimum(stored + np.where(now > 0, np.minimum(now, 50) * 0.95, now / 0.95), 100)
        alive &= stored >= 20 - 1e-9
        expected += alive
    found = sunvane.outage(base)
    assert found.starts["hours"].to_list() == expected.tolist()
    assert len(set(expected)) > 20
    assert dict(found.probability.rows())[24] == np.mean(expected >= 24)


def test_it_needs_a_grid(tmp_path):
    with pytest.raises(sunvane.InputError, match="on the grid"):
        sunvane.outage(hybrid(tmp_path))

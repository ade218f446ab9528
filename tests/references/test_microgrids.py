"""Dispatch and economics against Microgrids.py 0.3.1."""

import microgrids
import numpy as np
import pytest

import sunvane
from tests.builders import hybrid, random_year, shared


def test_ouessant():
    result = sunvane.simulate(sunvane.load_project(shared("cases/ouessant.toml")))
    assert result.economics.npc == pytest.approx(28_551_225.81, rel=1e-6)
    assert result.economics.lcoe == pytest.approx(0.29900899, rel=1e-6)
    assert result.energy.production_kwh["generator.diesel"] == pytest.approx(4_145_377.62, rel=1e-6)
    assert result.energy.generator_hours == 5578
    assert result.energy.fuel_l == pytest.approx(994_890.63, rel=1e-6)
    assert result.energy.curtailed_kwh == pytest.approx(389_556.32, rel=1e-6)
    assert result.warnings == []


def test_ouessant_with_a_small_generator():
    result = sunvane.simulate(sunvane.load_project(shared("cases/ouessant.toml"), {"generator.diesel.kw": 900}))
    assert result.economics.npc == pytest.approx(23_737_346.59, rel=1e-6)
    assert result.economics.lcoe == pytest.approx(0.26396187, rel=1e-6)
    assert result.energy.unmet_kwh == pytest.approx(394_424.69, rel=1e-6)
    assert result.reliability.hours_short == 2045


@pytest.mark.parametrize("step_minutes", [60, 30])
@pytest.mark.parametrize("seed", range(8))
def test_random_systems(tmp_path, seed, step_minutes):
    draw = np.random.default_rng([seed, step_minutes]).uniform
    sizes = np.array([draw(5, 90), draw(2, 40), draw(10, 400), draw(3, 16)])
    if seed < 4:
        sizes[seed] = 0
    pv_kw, wind_kw, kwh, generator_kw = sizes
    loss, c_rate, min_soc, initial_soc = draw(0, 0.15), draw(0.1, 2), draw(0, 0.4), draw(0.4, 1)
    years, rate, cycles = int(draw(5, 40)), draw(0, 0.12), draw(500, 6000)

    year = random_year(seed, step_minutes)
    operation, costs = microgrids.Microgrid(
        microgrids.Project(years, rate, step_minutes / 60),
        year["load"],
        microgrids.DispatchableGenerator(generator_kw, 0.03, 0.25, 1.4, 500, 0.02, 15000),
        microgrids.Battery(kwh, 350, 5, 15, cycles, c_rate, c_rate, loss, min_soc, initial_soc),
        {
            "pv": microgrids.Photovoltaic(pv_kw, year["sun"], 1200, 20, 25, 1.0),
            "wind": microgrids.WindPower(wind_kw, year["wind"], 3500, 90, 20),
        },
    ).simulate()

    project = hybrid(tmp_path, seed, step_minutes).with_values(
        {
            "economics": {"years": years, "discount_rate": rate},
            "pv.roof.kw": pv_kw,
            "wind.mast.kw": wind_kw,
            "generator.diesel.kw": generator_kw,
            "generator.diesel.min_load": 0,
            "battery.bank.kwh": kwh,
            "battery.bank.charge_efficiency": 1 - loss,
            "battery.bank.discharge_efficiency": 1 / (1 + loss),
            "battery.bank.c_rate": c_rate,
            "battery.bank.min_soc": min_soc,
            "battery.bank.initial_soc": initial_soc,
            "battery.bank.cycle_life": cycles,
        }
    )
    result = sunvane.simulate(project)
    energy, reliability = result.energy, result.reliability
    pairs = {
        "npc": (result.economics.npc, costs.npc),
        "lcoe": (result.economics.lcoe, costs.lcoe),
        "replacement": (result.economics.costs["replacement"].sum(), costs.system.replacement),
        "salvage": (result.economics.costs["salvage"].sum(), costs.system.salvage),
        "unmet": (energy.unmet_kwh, operation.shed_energy),
        "curtailed": (energy.curtailed_kwh, operation.spilled_energy),
        "fuel": (energy.fuel_l, operation.gen_fuel),
        "generator hours": (energy.generator_hours, operation.gen_hours),
        "charged": (energy.battery_charged_kwh, operation.storage_char_energy),
        "renewable share": (energy.renewable_fraction, operation.renew_rate),
        "hours short": (reliability.hours_short, operation.shed_hours),
        "longest shortfall": (reliability.longest_shortfall_h, operation.shed_duration_max),
        "deepest shortfall": (reliability.peak_shortfall_kw, operation.shed_max),
    }
    ours, theirs = ({name: pair[side] for name, pair in pairs.items()} for side in (0, 1))
    assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-6)

"""Dispatch against two runs of HOMER Pro, exported in RadiantLabs' microgrid-appliance-analysis."""

import pytest

import sunvane
from tests.builders import shared


def result_of(name):
    return sunvane.simulate(sunvane.load_project(shared(f"references/{name}.toml")))


def test_fuel_with_a_reserve_on_two_buses():
    energy = result_of("homer_generator").energy
    assert (energy.fuel_l, energy.unmet_kwh) == (pytest.approx(399.1, rel=0.12), 0)


def test_a_kinetic_battery():
    result = result_of("homer_kinetic")
    figures = result.energy.unmet_kwh, result.reliability.hours_short, result.reliability.capacity_shortage_kwh
    assert figures == pytest.approx((138.123, 385, 205.115), abs=5e-4)

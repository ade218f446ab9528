"""A baseline must be able to serve a DC load, and have a generator to do it with."""

import pytest

import sunvane
from sunvane_report.advice import hardware
from tests.builders import project


@pytest.fixture
def mast(tmp_path):
    diesel = {"kw": 5, "min_load": 0, "fuel_price_per_l": 1, "cost": {"capital": 400}}
    load = {"daily_kw": [2.0] * 24, "bus": "dc"}
    return project(tmp_path, load=load, generator={"diesel": diesel}, converter={"main": {"kw": 5}})


@pytest.mark.parametrize("keys", [{"baseline.design": {"generator.diesel.kw": 5}}, {"generator.diesel.count": 0}])
def test_the_baseline_serves_the_load(mast, keys):
    assert sunvane.simulate(mast.with_values(keys)).baseline.unmet_kwh == pytest.approx(0, abs=1e-6)


def test_the_baselines_rectifier_carries_the_firm_power(mast):
    assert sunvane.simulate(mast.with_values({"constraints.min_firm_kw": 4})).baseline.design["converter.main.kw"] >= 4


def test_like_generators_are_named_once(mast):
    said = hardware(sunvane.simulate(mast.with_values({"generator.diesel.count": 2})))
    assert said.count("diesel") == 1
    assert "2 × 5 kW" in said

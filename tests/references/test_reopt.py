"""REopt's saved runs."""

import pytest

import sunvane
from tests.builders import shared

AFTER_TAX = 0.720702439
"""REopt's life-cycle cost over the NPC, with the tax folded into the case's prices."""


def test_the_hospital_gets_reopts_battery():
    sizes = {key: {"min": 0, "max": 1000} for key in ("wind.turbine.kw", "battery.bank.kw", "battery.bank.kwh")}
    changes = sizes | {"dispatch": {"rule": "optimal"}, "search": None}
    found = sunvane.optimise(sunvane.load_project(shared("references/reopt_hospital.toml"), changes))
    assert found.search.proven_optimal
    assert [found.best.design[key] for key in sizes] == pytest.approx([153.03, 7.04, 32.8], rel=0.15)
    assert found.best.economics.npc * AFTER_TAX == pytest.approx(1_132_998, rel=1e-3)


def test_the_retail_store_runs_as_it_stands():
    best = sunvane.optimise(sunvane.load_project(shared("references/reopt_retail.toml"))).best
    assert best.design["pv.roof.kw"] == pytest.approx(37.05, rel=0.01)
    assert best.economics.npc * 0.600585366 == pytest.approx(300_413, rel=1e-3)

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


def test_the_hospital_after_tax_with_its_own_two_schedules():
    """REopt replaces the battery once, in year 10, at a price of the day that it deducts at once.

    Here it is replaced half-way, and written off as the first was. So its price is moved to the same present value.
    """
    moved = 1.08**-10 / (1.08 / 1.025) ** -12.5
    battery = {"capital": 455, "capital_per_kw": 910, "life_years": 12.5, "depreciation": "macrs-7"}
    changes = {
        "wind.turbine.cost": {"capital": 3137, "om_per_year": 36, "depreciation": "macrs-5"},
        "battery.bank.cost": battery | {"replacement": 318 * moved, "replacement_per_kw": 715 * moved},
        "finance": {
            "tax_rate": 0.28,
            "tax_credit_fraction": 0.3,
            "bonus_fraction": 0.6,
            "write_off_replacements": True,
        },
        "dispatch": {"rule": "optimal"},
        "search": {"objective": "npv"},
    }
    sizes = {key: {"min": 0, "max": 1000} for key in ("wind.turbine.kw", "battery.bank.kw", "battery.bank.kwh")}
    found = sunvane.optimise(sunvane.load_project(shared("references/reopt_hospital.toml"), changes | sizes))
    assert found.search.proven_optimal
    assert [found.best.design[key] for key in sizes] == pytest.approx([153.03, 7.04, 32.8], rel=0.15)
    # REopt's life-cycle cost is the bill without the system, after tax, less the NPV. It raises that from year 1.
    assert found.best.baseline.npc * AFTER_TAX - found.best.finance.npv == pytest.approx(1_132_998, rel=1e-3)

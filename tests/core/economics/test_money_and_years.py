import numpy as np
import polars as pl
import pytest
from scipy.optimize import brentq

import sunvane
from tests.builders import hybrid
from tests.core.kernel.test_buses_and_grid import LOSSLESS, steady

GRID = {"tariff": {"price_per_kwh": 0.2}}


def solar(folder, cost, **tables):
    """100 kW of PV that make a steady 5 kW, for a load of 10."""
    tables["economics"] = {"years": 10, "discount_rate": 0} | tables.get("economics", {})
    return steady(folder, 10, [5], pv={"cost": {"capital": 400} | cost}, **tables)


@pytest.mark.parametrize(
    ("cost", "economics", "npc"),
    [
        ({"fixed": 500, "installation_fraction": 0.1}, {}, 44_500),
        ({"om_fraction_per_year": 0.02}, {"fixed_om_per_year": 10}, 48_100),
        ({}, {"fixed_cost": 500, "installation_fraction": 0.05}, 42_500),
        ({"life_years": 8, "replacement": 200}, {}, 60_000 - 15_000),
        ({"life_years": 8, "replacement": 200}, {"salvage": False}, 60_000),
        ({"salvage_fraction": 0.1}, {}, 36_000),
        ({"incentive_fraction": 0.3, "incentive": 50}, {}, 23_000),
        ({"incentive_per_kwh": 0.01, "incentive_years": 4}, {}, 40_000 - 4 * 438),
    ],
)
def test_costs_by_hand(tmp_path, cost, economics, npc):
    money = solar(tmp_path, cost, economics=economics).economics
    assert [money.npc, money.costs["total"].sum(), money.cash_flow["discounted"].sum()] == pytest.approx([npc] * 3)


def test_escalation_payback_and_return_against_the_grid(tmp_path):
    result = solar(tmp_path, {}, grid=GRID, economics={"discount_rate": 0.08, "tariff_escalation_rate": 0.03})
    years = np.arange(1, 11)
    saved = 8760 * 1.03 ** (years - 1)
    discounted = saved / 1.08**years
    assert result.economics.npc == pytest.approx(40_000 + discounted.sum())
    other = result.baseline
    assert (other.system, other.savings, other.savings_per_year) == (
        "the grid alone",
        pytest.approx(discounted.sum() - 40_000),
        pytest.approx(8760),
    )
    assert other.simple_payback_years == pytest.approx(np.interp(40_000, np.cumsum(saved), years))
    assert other.discounted_payback_years == pytest.approx(np.interp(40_000, np.cumsum(discounted), years))
    assert other.irr == pytest.approx(brentq(lambda rate: (saved / (1 + rate) ** years).sum() - 40_000, 0, 1))
    assert solar(tmp_path, {"capital": 4000}, grid=GRID).baseline.simple_payback_years is None


def test_off_the_grid_the_baseline_is_a_generator_for_the_peak(tmp_path):
    generator = {"kw": 5, "fuel_price_per_l": 1, "cost": {"capital": 500}}
    result = solar(tmp_path, {}, generator={"g": generator}, economics={"fuel_escalation_rate": 0.1})
    assert result.baseline.npc == pytest.approx(5000 + 87_600 * 0.25 * (1.1**10 - 1) / 0.1)


def test_a_lifetime_without_ageing_is_the_typical_year(tmp_path):
    typical = hybrid(tmp_path, grid=GRID | {"outages_per_year": 20}, economics__tariff_escalation_rate=0.02)
    lifetime = typical.with_values({"lifetime": {"pv_degradation_rate": 0, "battery_end_of_life_fraction": 1}})
    one, every = sunvane.simulate(typical).economics, sunvane.simulate(lifetime).economics
    assert (every.npc, every.lcoe) == pytest.approx((one.npc, one.lcoe), rel=1e-9)


def test_degradation_and_growth_in_closed_form(tmp_path):
    result = solar(
        tmp_path,
        {"life_years": 6, "replacement": 0},
        grid=GRID,
        lifetime={"pv_degradation_rate": 0.01, "load_growth_rate": 0.02},
    )
    age = np.arange(10)
    bought = 8760 * (10 * 1.02**age - 5 * 0.99 ** (age % 6))
    np.testing.assert_allclose(result.yearly["imported_kwh"], bought)
    np.testing.assert_allclose(result.economics.cash_flow["grid"][1:], 0.2 * bought)
    assert result.trace.height == 10 * 8760
    assert result.monthly["import_kwh"].sum() == pytest.approx(bought.mean())


def test_a_battery_fades_until_it_is_replaced(tmp_path):
    battery = LOSSLESS | {"kwh": 10, "cost": {"capital": 100, "life_years": 4}}
    result = steady(tmp_path, 1, [50] * 12 + [0] * 12, battery={"b": battery}, economics={"years": 6}, lifetime={})
    capacity = 10 * (1 - 0.05 * (np.arange(6) % 4))
    np.testing.assert_allclose(result.yearly["unmet_kwh"], 365 * (12 - capacity))
    assert result.reliability.worst_year_unmet_fraction == pytest.approx(3.5 / 24)
    assert result.economics.life_years["battery.b"] == pytest.approx(4)


def test_a_lifetime_batch_equals_single_runs(tmp_path):
    built = hybrid(
        tmp_path, years=2, lifetime={"load_growth_rate": 0.03}, economics__years=7, battery__bank__cycle_life=700
    )
    designs = pl.DataFrame({"battery.bank.kwh": [0.0, 40, 300], "pv.roof.kw": [30.0, 60, 0]})
    for row in sunvane.evaluate(built, designs).iter_rows(named=True):
        alone = sunvane.simulate(built, {key: row[key] for key in designs.columns})
        assert row["npc"] == pytest.approx(alone.economics.cash_flow["discounted"].sum())

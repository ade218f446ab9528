import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sunvane
from sunvane.accounting.accounts import Account, Stream
from sunvane.accounting.discounting import real_rate, series_factor
from sunvane.accounting.flows import Horizon, flows_of
from sunvane.accounting.statements import cash_flow, cost_table
from tests.builders import hybrid, project, told


def test_the_example_of_homers_manual(tmp_path):
    """Capital 96,000, replacement 48,000, life 3.52 years, O&M 2,471 and fuel 34,969 a year, at 6%."""
    cost = {"capital": 9600, "replacement": 4800, "om_per_year": 247.1, "life_hours": 3.52 * 8760}
    generator = {"kw": 10, "fuel_l_per_kwh": 1, "fuel_price_per_l": 34_969 / 8760, "cost": cost}
    built = project(
        tmp_path,
        load={"daily_kw": [1] * 24},
        economics={"years": 25, "discount_rate": 0.06},
        generator={"g": generator},
    )
    assert sunvane.simulate(built).economics.npc == pytest.approx(725_240, abs=10)


def test_rates():
    assert real_rate(0.08, 0.035) == pytest.approx(0.0435, abs=5e-5)
    assert 1 / series_factor(0.07, 1, 5) == pytest.approx(0.07 / (1 - 1.07**-5))
    assert series_factor(0.0, 1, 20) == 20


@given(
    life=st.one_of(st.floats(0.3, 60), st.sampled_from([1, 2.5, 5, 10, 25])),
    rate=st.one_of(st.floats(-0.05, 0.3), st.just(0.0)),
    years=st.integers(1, 50),
)
def test_both_statements_equal_a_sum_of_single_payments(life, rate, years):
    times = [life * k for k in range(1, 200) if life * k < years * (1 - 1e-12)]
    left = (len(times) + 1) - years / life
    expected = 1000 + sum(700 / (1 + rate) ** time for time in times) - 700 * left / (1 + rate) ** years
    expected += sum(30 / (1 + rate) ** year for year in range(1, years + 1))

    accounts = {"part": Account(1000.0, 700.0, life, {"om": Stream(30.0)})}
    horizon = Horizon(years, rate, 0.0)
    flows = {"part": flows_of(horizon, accounts["part"])}
    flow = cash_flow(horizon, accounts, flows)
    assert cost_table(horizon, flows)["total"].sum() == pytest.approx(expected, rel=1e-9, abs=1e-7)
    assert sum(flow["total"].to_numpy() / (1 + rate) ** np.arange(years + 1)) == pytest.approx(
        expected, rel=1e-9, abs=1e-7
    )
    assert flow["replacement"].sum() == pytest.approx(700 * len(times))


def test_unmet_energy_is_priced(tmp_path):
    free = sunvane.simulate(hybrid(tmp_path, generator__diesel__kw=0, economics__discount_rate=0))
    priced = sunvane.simulate(
        hybrid(tmp_path, generator__diesel__kw=0, economics__discount_rate=0, economics__unmet_cost_per_kwh=0.5)
    )
    assert free.energy.unmet_kwh > 100
    assert priced.economics.npc - free.economics.npc == pytest.approx(25 * 0.5 * free.energy.unmet_kwh)


def test_inflation_acts_through_the_real_rate(tmp_path):
    nominal = sunvane.simulate(hybrid(tmp_path, economics__discount_rate=0.1016, economics__inflation_rate=0.02))
    real = sunvane.simulate(hybrid(tmp_path, economics__discount_rate=0.08))
    assert nominal.economics.npc == pytest.approx(real.economics.npc)


def test_missing_prices_are_told(tmp_path):
    result = sunvane.simulate(hybrid(tmp_path, pv__roof__cost=None, generator__diesel__fuel_price_per_l=None))
    assert "pv.roof has no cost.capital" in told(result)
    assert "fuel counts as free" in told(result)

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sunvane
from sunvane.accounting.payback import internal_rate_of_return, payback_years
from tests.builders import hybrid, project, random_year, told
from tests.core.economics.test_money_and_years import GRID, solar

ALONE = {"pv.roof.kw": 0, "wind.mast.kw": 0, "battery.bank.kwh": 0}


@pytest.mark.parametrize(
    "changes",
    [
        {"constraints__max_unmet_fraction": 0.05},
        {"constraints__min_autonomy": 0.8, "step_minutes": 20},
        {"economics__unmet_cost_per_kwh": 1.5},
        {"constraints": {"max_capacity_shortage_fraction": 0.01}, "reserve": {}},
        {"constraints": {"max_unmet_fraction": 0.05, "min_firm_kw": 20}},
        {"constraints__max_worst_year_unmet_fraction": 0.05, "lifetime__load_growth_rate": 0.1, "economics__years": 4},
        {"constraints__max_unmet_fraction": 0.05, "risk": {"in_search": True, "replications": 2}},
    ],
)
def test_the_baseline_is_the_cheapest_generator_that_meets_the_constraints(tmp_path, changes):
    base = hybrid(tmp_path, generator__diesel__kw=30, **changes)
    sizes = ALONE | {"generator.diesel.kw": {"min": 5, "max": 25, "step": 0.02}}
    best, other = sunvane.optimise(base.with_values(sizes), "exhaustive").best, sunvane.optimise(base).best.baseline
    assert best.economics.npc * 0.997 <= other.npc <= best.economics.npc * (1 + 1e-9)
    assert other.design == {"generator.diesel.kw": pytest.approx(best.design["generator.diesel.kw"], abs=0.021)}
    assert f"{other.design['generator.diesel.kw']:.4g} kW generator" in other.system


def test_limits_that_no_generator_meets_do_not_apply_and_the_cheapest_make_counts(tmp_path):
    makes = [{"name": "dear", "default": True}, {"name": "cheap", "fuel_price_per_l": 0.5}]
    base = hybrid(tmp_path, constraints={"min_renewable_fraction": 0.5}, generator__diesel__alternatives=makes)
    other = sunvane.simulate(base).baseline
    assert other.design["generator.diesel.kw"] == pytest.approx(random_year(0)["load"].max())
    assert "(cheap)" in other.system


def test_dropped_load_is_no_silent_saving(tmp_path):
    assert "load that is dropped" in told(sunvane.simulate(hybrid(tmp_path, generator__diesel__kw=0)))
    assert "load that is dropped" not in told(sunvane.simulate(hybrid(tmp_path, generator__diesel__kw=15)))


def test_a_project_names_its_own_baseline(tmp_path):
    design = {"pv": {"roof": {"kw": 10}}, "generator.diesel.kw": 20}
    base = hybrid(tmp_path, baseline={"name": "what is there", "design": design})
    there = sunvane.simulate(base, ALONE | {"pv.roof.kw": 10, "generator.diesel.kw": 20}).economics.npc
    result = sunvane.simulate(base)
    assert (result.baseline.system, result.baseline.npc) == ("what is there", pytest.approx(there))
    assert result.baseline.savings == pytest.approx(there - result.economics.npc)
    # The design keeps the PV, so that its price cancels, and buys a generator where the old one is paid for.
    built = sunvane.simulate(base.with_values({"baseline.already_built": True})).baseline
    assert built.cash_flow["saved"][0] == pytest.approx(10 * 1200 - result.economics.capital)
    with pytest.raises(sunvane.InputError, match=r"baseline.design.pv.shed.kw"):
        sunvane.check(base.with_values({"baseline.design": {"pv.shed.kw": 1}}))


@pytest.mark.parametrize(
    ("savings", "years"),
    [
        ([-10, 4, 4, 4], 2.5),
        ([-10, 8, 8, -10, 2, 4], 4.5),
        ([-10, 8, 8, -10, 2], None),
        ([5, -10, 10], 1.5),
        ([0, 0], 0),
        ([5, -6], None),
    ],
)
def test_payback_is_the_last_turn(savings, years):
    assert payback_years(np.array(savings, dtype=float)) == years


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=12), st.floats(0, 0.2))
def test_no_payback_or_return_is_promised_beside_a_loss(later, rate):
    savings = np.array([-60.0, *later])
    if (years := payback_years(savings)) is not None:
        assert (np.cumsum(savings)[int(np.ceil(years)) :] >= 0).all()
    assert (years is None) == (savings.sum() < 0)
    if (irr := internal_rate_of_return(savings, rate)) is not None and irr > rate + 1e-6:
        assert savings @ (1 + rate) ** -np.arange(len(savings)) > 0


def test_unpaid_export_does_not_lower_the_headline(tmp_path, cli):
    tariff = {"price_per_kwh": 0.2, "export": "net-billing", "export_price_per_kwh": 0}
    base = hybrid(tmp_path, grid={"tariff": tariff}, pv__roof__kw=300)
    sold, kept = (sunvane.simulate(one).economics for one in (base, base.with_values({"grid.tariff.export": "none"})))
    assert sold.cost_per_kwh_served == pytest.approx(kept.lcoe)
    assert sold.lcoe < 0.5 * kept.lcoe
    assert f"{kept.lcoe:.3f} USD/kWh served" in cli("simulate", base.save()).stdout
    sizes = base.with_values({"pv.roof.kw": {"min": 0, "max": 300, "step": 20}})
    by_lcoe, by_served = (
        sunvane.optimise(sizes.with_values({"search.objective": name})) for name in ("lcoe", "cost_per_kwh_served")
    )
    assert "counts exported energy" in told(by_lcoe)
    assert by_served.best.design == sunvane.optimise(sizes).best.design != by_lcoe.best.design


@pytest.mark.parametrize(
    ("cost", "salvage"),
    [
        ({"life_years": 100, "incentive_fraction": 0.4}, 24_000),
        ({"life_years": 20, "incentive_fraction": 0.4}, 20_000),
        ({"life_years": 20, "replacement": 1000}, 40_000),
        ({"salvage_fraction": 0.9, "incentive": 100}, 30_000),
        ({"life_years": 8, "incentive_fraction": 1}, 30_000),  # of the replacement, which had no grant
    ],
)
def test_salvage_never_exceeds_what_was_paid(tmp_path, cost, salvage):
    assert -solar(tmp_path, cost, grid=GRID).economics.costs["salvage"].sum() == pytest.approx(salvage)


def test_catalogue_batteries_age_and_long_lives_are_warned_of(tmp_path):
    for name in sunvane.search_catalogue("generic", "battery").products["name"]:
        bank = {"product": name, "kwh": 900, "cost": {"capital": 300}}
        idle = project(tmp_path, load={"daily_kw": [1] * 24}, battery={"b": bank}, grid=GRID)
        assert 10 <= sunvane.simulate(idle).economics.life_years["battery.b"] <= 20
        assert "implausible" not in told(sunvane.simulate(idle))
    aged = sunvane.evaluate(idle.with_values({"lifetime": {}}), pl.DataFrame({"battery.b.kwh": [900]}))
    assert aged["npc"][0] == pytest.approx(sunvane.simulate(idle).economics.npc)
    assert "lasts 60 years here" in told(sunvane.simulate(idle.with_values({"battery.b.cost.life_years": 60})))
    unused = hybrid(tmp_path, grid=GRID)
    assert "generator.diesel never wears out" in told(sunvane.simulate(unused))

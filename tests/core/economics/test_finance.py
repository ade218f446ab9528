"""`[finance]` on arrays, in searches and in studies."""

import polars as pl
import pytest

import sunvane
from tests.builders import hybrid, told
from tests.plugins.optimisers.test_proofs import span
from tests.plugins.planner.cases import grid_problem
from tests.plugins.planner.test_optimal import COARSE, WEAR

TERMS = {"loan_fraction": 0.5, "loan_rate": 0.08, "loan_years": 12, "tax_rate": 0.3, "depreciation": "macrs-7"}
GRID = {"tariff": {"price_per_kwh": 0.3, "export_price_per_kwh": 0.05}, "outages_per_year": 20}
BASE = {"economics.inflation_rate": 0.03, "economics.fuel_escalation_rate": 0.01, "pv.roof.cost.incentive": 100}
SETTINGS = {
    "against a generator": {"economics.unmet_cost_per_kwh": 2},
    "on the grid": {"grid": GRID, "pv.roof.cost.incentive_per_kwh": 0.02},
    "own baseline": {"baseline": {"design": {"generator.diesel.kw": 20}, "already_built": True}},
    "lifetime": {"lifetime": {"load_growth_rate": 0.01}, "economics.years": 13},
}
SALE = {"sale_price_per_kwh": 0.5, "sale_escalation_rate": -0.01}


@pytest.mark.parametrize("name", SETTINGS)
def test_without_loan_or_tax_the_npv_is_the_saving(tmp_path, name):
    result = sunvane.simulate(hybrid(tmp_path).with_values(BASE | SETTINGS[name] | {"finance": {}}))
    assert result.finance.npv == pytest.approx(result.baseline.savings)
    assert result.finance.required_price_per_kwh == pytest.approx(result.economics.cost_per_kwh_served)


@pytest.mark.parametrize("more", [{"bonus_fraction": 0.4, "tax_credit_fraction": 0.3}, SALE, SALE | {"sold_as": "ppa"}])
@pytest.mark.parametrize("name", SETTINGS)
def test_a_batch_has_the_npv_of_each_cash_flow(tmp_path, name, more):
    finance = TERMS | more | {"grant_fraction": 0.2, "grant_cap": 30_000}
    built = hybrid(tmp_path).with_values(BASE | SETTINGS[name] | {"finance": finance})
    designs = {"pv.roof.kw": [0, 80], "generator.diesel.fuel_price_per_l": [1, 2], "finance.tax_rate": [0.1, 0.4]}
    for row in sunvane.evaluate(built, pl.DataFrame(designs)).iter_rows(named=True):
        owner = sunvane.simulate(built, {key: row[key] for key in designs}).finance
        assert (row["npv"], row["required_price_per_kwh"]) == pytest.approx((owner.npv, owner.required_price_per_kwh))


def test_at_the_required_price_the_owner_breaks_even(tmp_path):
    built = hybrid(tmp_path, 1, 30, finance=TERMS | SALE).with_values(BASE)
    price = sunvane.simulate(built).finance.required_price_per_kwh
    assert sunvane.simulate(built, {"finance.sale_price_per_kwh": price}).finance.npv == pytest.approx(0, abs=1e-5)
    assert "of the loan's payment" in told(sunvane.simulate(built, {"finance.sale_price_per_kwh": price / 2}))


def test_a_grant_stops_at_its_cap(tmp_path):
    built = hybrid(tmp_path, grid=GRID, generator=None, finance={"grant_fraction": 0.5, "grant_cap": 60_000})
    for design in ({"wind.mast.kw": 0}, {}):
        result = sunvane.simulate(built, design)
        assert result.finance.npv - result.baseline.savings == pytest.approx(min(result.economics.capital / 2, 60_000))


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"finance": TERMS | {"loan_years": 30}}, "finance.loan_years", "longer than the project"),
        ({"finance": {"tax_rate": 27}}, "finance.tax_rate", "0.27 for 27%"),
        ({"finance": {}, "generator": None}, "finance", "nothing to save or sell"),
        ({"finance": {"loan_fraction": 0.5}}, "finance.loan_rate", "missing"),
        ({"finance": {"depreciation": [20, 80]}}, "finance.depreciation", "0.2 for 20%"),
        ({"finance": {"depreciation": "macrs5"}}, "finance.depreciation", "macrs-5"),
        ({"search.objective": "npv"}, "search.objective", "finance"),
    ],
)
def test_bad_terms_are_named(tmp_path, changes, key, words):
    with pytest.raises(sunvane.InputError, match=words) as caught:
        sunvane.simulate(hybrid(tmp_path).with_values(changes))
    assert caught.value.key == key


QUOTES = {"quotes": [{"size": 10, "price": 30_000}, {"size": 55, "price": 45_000}, {"size": 60, "price": 90_000}]}
SIZES = {"pv.roof.kw": span(0, 10, 12), "battery.bank.kwh": span(0, 40, 8), "generator.diesel.kw": span(0, 4, 4)}
OFF_GRID = [
    {"finance": TERMS},
    {"finance": TERMS | SALE | {"grant_fraction": 0.6, "grant_cap": 70_000}, "constraints.max_unmet_fraction": 0.3},
    {"finance": TERMS | SALE, "generator": None, "battery.bank.cycle_life": None, "constraints.max_unmet_fraction": 1},
    {"finance": TERMS, "pv.roof.cost": QUOTES, "generator.diesel.fuel_by_rating": True},
]


def assert_proven(built):
    best = sunvane.optimise(built, "exhaustive")
    found = sunvane.optimise(built, "branch-and-bound")
    assert best.best.finance.npv == pytest.approx(best.ranking["npv"].max())
    assert found.best.finance.npv == pytest.approx(best.best.finance.npv, rel=1e-4)
    assert found.search.lower_bound >= best.best.finance.npv - 1e-3
    return found.search.proven_optimal


@pytest.mark.parametrize("changes", OFF_GRID)
def test_a_proof_of_the_npv_equals_exhaustive_search(tmp_path, monkeypatch, changes):
    monkeypatch.setattr("sunvane_optimisers.heuristic._GENERATIONS", 0)
    monkeypatch.setattr("sunvane_optimisers.heuristic.Population.polish", lambda *_: None)
    built = hybrid(tmp_path, dispatch__rule="load-following").with_values(SIZES).with_values(changes)
    assert assert_proven(built.with_values({"search.objective": "npv"}))


@pytest.mark.parametrize("more", [{}, {"pv.roof.cost": QUOTES}, WEAR])
def test_on_the_grid_too(tmp_path, more):
    built = grid_problem(tmp_path, "time-of-use", 3)[1].with_values(COARSE | more)
    assert assert_proven(built.with_values({"finance": TERMS, "search.objective": "npv"})) or more == WEAR


def test_studies_report_it(tmp_path):
    built = hybrid(tmp_path, grid=GRID, finance=TERMS, risk={"replications": 4})
    npv, swept = sunvane.simulate(built).finance.npv, sunvane.sensitivity(built, {"finance.loan_rate": [0.08, 0.12]})
    assert (swept.npv, swept.points["npv"][0]) == pytest.approx((npv, npv))
    assert swept.tornado["npv_swing"][0] > 0 == pytest.approx(swept.tornado["swing"][0], abs=1e-6)
    drawn = sunvane.risk(built).summary.filter(measure="npv").row(0, named=True)
    assert drawn["worst"] < drawn["mean"] == pytest.approx(npv, rel=0.25)


def test_the_village_is_proven_and_bankable():
    found = sunvane.optimise(sunvane.load_project("example:village"))
    assert found.search.proven_optimal
    assert found.best.finance.min_dscr > 1.3
    assert found.best.finance.required_price_per_kwh < 0.6

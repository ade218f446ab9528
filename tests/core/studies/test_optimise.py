import itertools

import pytest

import sunvane
from tests.builders import BATTERY_COST, hybrid, project, told

GRID = {
    "pv.roof.kw": [0, 40, 80, 120],
    "wind.mast.kw": [0, 20],
    "battery.bank.kwh": [0, 150, 300],
    "generator.diesel.kw": [0, 14],
}


def test_the_ranking_and_architectures_equal_one_simulation_after_another(tmp_path):
    built = hybrid(tmp_path, constraints={"max_unmet_fraction": 0.05, "min_renewable_fraction": 0.3})
    results = [
        sunvane.simulate(built, dict(zip(GRID, sizes, strict=True))) for sizes in itertools.product(*GRID.values())
    ]
    feasible = [
        one for one in results if one.reliability.unmet_fraction <= 0.05 and one.energy.renewable_fraction >= 0.3
    ]
    feasible.sort(key=lambda one: one.economics.npc)

    found = sunvane.optimise(built.with_values({key: {"choices": sizes} for key, sizes in GRID.items()}), "exhaustive")
    assert found.best.design == feasible[0].design
    assert found.ranking["npc"].to_list() == pytest.approx([one.economics.npc for one in feasible[:10]])
    cheapest = {one.architecture: one.economics.npc for one in reversed(feasible)}
    assert dict(found.architectures.filter("feasible").select("architecture", "npc").rows()) == pytest.approx(cheapest)
    assert found.architectures.height == 16
    search = found.search
    assert (search.designs_simulated, search.designs_feasible, search.proven_optimal) == (48, len(feasible), True)


def test_all_load_is_served_unless_it_has_a_limit_or_a_price(tmp_path):
    ranges = {"generator__diesel__kw": {"min": 0, "max": 20, "step": 1}, "constraints": {"max_capital": 1e6}}
    assert sunvane.optimise(hybrid(tmp_path, **ranges)).best.energy.unmet_kwh == 0
    priced = sunvane.optimise(hybrid(tmp_path, economics__unmet_cost_per_kwh=0.01, **ranges))
    assert priced.best.design["generator.diesel.kw"] == 0


@pytest.mark.parametrize(
    ("span", "expected"),
    [((0, 10), "raise its max"), ((150, 200), "lower its min"), ((0, 200), None)],
)
def test_a_best_design_on_an_edge_is_flagged(tmp_path, span, expected):
    pv = {"min": span[0], "max": span[1], "step": 5}
    # Neither a size of zero nor an efficiency of one can be widened.
    others = {"wind__mast__kw": {"min": 0, "max": 9, "step": 3}, "wind__mast__cost__capital": 1e6}
    others["battery__bank__charge_efficiency"] = {"min": 0.8, "max": 1.0, "step": 0.1}
    found = sunvane.optimise(hybrid(tmp_path, pv__roof__kw=pv, generator__diesel__kw=15, **others))
    edges = [warning for warning in found.warnings if "edge" in warning]
    assert len(edges) == bool(expected)
    assert all(expected in warning and "pv.roof.kw" in warning for warning in edges)


def test_alternatives_have_their_own_variables_and_prices(tmp_path):
    kinds = [
        {"name": "dear", "kwh": {"min": 0, "max": 200, "step": 50}, "cost": BATTERY_COST | {"capital": 900}},
        {"name": "cheap", "kwh": {"choices": [60, 120]}, "c_rate": {"choices": [0.01, 1]}, "cost": {"capital": 100}},
    ]
    built = hybrid(tmp_path, generator__diesel__kw=15, battery__bank={"alternatives": kinds})
    found = sunvane.optimise(built, "exhaustive")
    assert found.search.designs_simulated == 5 + 4
    assert found.best.design.items() >= {"battery.bank.alternative": "cheap", "battery.bank.c_rate": 1}.items()
    assert sunvane.simulate(built.with_values(found.best.design)).economics.npc == found.best.economics.npc


def test_runners_up_differ_in_more_than_hardware_they_lack(tmp_path):
    ranges = {"battery__bank__kwh": {"choices": [0, 50]}, "battery__bank__c_rate": {"choices": [0.2, 0.5, 1]}}
    found = sunvane.optimise(hybrid(tmp_path, generator__diesel__kw=15, **ranges))
    assert sorted(found.ranking["battery.bank.kwh"]) == [0, 50, 50, 50]


def test_the_nearest_miss_says_what_it_lacks(tmp_path):
    generator = {"kw": {"min": 0, "max": 6}, "fuel_price_per_l": 1, "cost": {"capital": 500}}
    generator["kw"]["step"] = 2
    built = project(
        tmp_path, load={"daily_kw": [10] * 24}, generator={"g": generator}, constraints={"max_unmet_fraction": 0.1}
    )
    with pytest.raises(sunvane.NoFeasibleDesign, match="40% of the load is unmet; the limit is 10%") as failure:
        sunvane.optimise(built)
    found = failure.value.optimisation
    assert (found.best, found.nearest_miss.design, found.search.proven_optimal) == (None, {"generator.g.kw": 6}, False)
    assert "raise its max" in told(found)


def test_steps_of_a_tenth_reach_the_top_of_the_range(tmp_path):
    built = hybrid(tmp_path, generator__diesel__kw=15, battery__bank__min_soc={"min": 0.1, "max": 0.7, "step": 0.1})
    found = sunvane.optimise(built, "exhaustive")
    assert sorted(found.ranking["battery.bank.min_soc"]) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"pv__roof__kw": {"min": 0, "max": 9}}, "Give it a step"),
        ({"pv__roof__kw": {"min": 0, "max": 1e6, "step": 1e-4}}, "Use larger steps"),
        ({"load": None}, "needs a load"),
    ],
)
def test_a_search_that_cannot_be_done_is_refused(tmp_path, changes, expected):
    with pytest.raises(sunvane.InputError, match=expected):
        sunvane.optimise(hybrid(tmp_path, **changes), "exhaustive")


def test_runners_up_of_a_continuous_search_differ_visibly(tmp_path):
    ranking = sunvane.optimise(hybrid(tmp_path, pv__roof__kw={"min": 0, "max": 200}, generator__diesel__kw=20)).ranking
    assert ranking.height > 3
    assert len({f"{kw:.2g}" for kw in ranking["pv.roof.kw"]}) == ranking.height

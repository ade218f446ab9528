"""The rule `auto`, and generators that must keep running."""

import re
from typing import ClassVar

import numpy as np
import polars as pl
import pytest

import sunvane
from sunvane_dispatch.load_following import LoadFollowing
from tests.builders import hybrid, project, shared, told, write_series
from tests.core.authoring.test_conformance import registry_with
from tests.core.plugins.test_registry import plugin
from tests.plugins.planner.cases import grid_problem

pytestmark = pytest.mark.slow

RULES = ("load-following", "self-consumption", "arbitrage", "optimal", "forecast")


def npc(built, **dispatch):
    return sunvane.simulate(built.with_values({"dispatch": dispatch})).economics.npc


@pytest.mark.parametrize("more", [{}, {"battery.bank.model": "kinetic"}, {"battery.bank.initial_soc": 1}])
def test_on_the_grid_it_is_never_worse_than_one_rule(tmp_path, more):
    built = grid_problem(tmp_path, "two demand charges", 2)[1].with_values(more)
    others = [npc(built, rule=rule) for rule in RULES] + [npc(built, rule="peak-shaving", threshold_kw=14)]
    assert npc(built, rule="auto") <= min(others) * (1 + 1e-9)


def test_off_the_grid_each_design_gets_its_cheapest_rule_and_repeats(tmp_path):
    built = hybrid(tmp_path, generator__diesel__kw=15, generator__diesel__fuel_l_per_rated_kw_hour=0.08)
    auto = built.with_values({"dispatch.rule": "auto"})
    found = sunvane.evaluate(auto, pl.DataFrame({"battery.bank.kwh": [0, 30, 200]}))
    assert set(found["dispatch.rule"]) == {"load-following", "cycle-charging"}
    for kwh, cost in found.select("battery.bank.kwh", "npc").rows():
        sized = built.with_values({"battery.bank.kwh": kwh})
        each = [npc(sized, rule="cycle-charging", set_point_soc=soc) for soc in (0, 0.4, 0.6, 0.8, 1)]
        assert cost == pytest.approx(min(npc(sized), *each))
        design = sunvane.simulate(auto, {"battery.bank.kwh": kwh}).design
        assert sunvane.simulate(auto, design).economics.npc == pytest.approx(cost)
        assert sunvane.simulate(built, design).economics.npc == pytest.approx(cost)


def test_a_plugins_rule_is_tried_only_if_it_opts_in(tmp_path):
    asked = []

    class Keen(LoadFollowing):
        name: ClassVar[str] = "keen"

        @classmethod
        def candidates(cls, setting):
            return [{}]

        def step(self, step_hours):
            asked.append(self.name)
            return super().step(step_hours)

    class Heir(Keen):
        name: ClassVar[str] = "heir"

    hybrid(tmp_path, dispatch__rule="auto").save()
    sunvane.simulate(sunvane.load_project(tmp_path, plugins=registry_with(plugin(sunvane_models=[Keen, Heir]))))
    assert set(asked) == {"keen"}


def test_a_project_without_a_rule_keeps_load_following_and_is_told_what_that_costs():
    shop = sunvane.load_project("example:shop")
    plain, best = sunvane.optimise(shop.with_values({"dispatch": None})), sunvane.optimise(shop).best
    assert "dispatch.rule" not in plain.best.design
    promised = re.search(r"With forecast it would save at least ([\d,]+) USD.*foresight = false", told(plain))[1]
    real = plain.best.economics.npc - best.economics.npc
    assert 0.97 * real < float(promised.replace(",", "")) < real + 1
    assert "names no rule" not in told(sunvane.optimise(shop.with_values({"dispatch.rule": "load-following"})))


@pytest.mark.parametrize("on_grid", [False, True])
def test_it_works_in_every_study(tmp_path, on_grid):
    grid = {"tariff": {"price_per_kwh": 0.2, "demand_per_kw": 10}, "outages_per_year": 5} if on_grid else None
    auto = hybrid(tmp_path, grid=grid, dispatch__rule="auto", generator__diesel__kw=15)
    chosen = sunvane.simulate(auto)
    named = auto.with_values(chosen.design)
    swept = sunvane.sensitivity(auto, {"pv.roof.kw": [40, 50]})
    assert swept.points["npc"][0] == pytest.approx(chosen.economics.npc)
    assert sunvane.risk(auto.with_values({"risk.replications": 3})).design["dispatch.rule"]
    small = auto.with_values({"generator.diesel.kw": 2 if on_grid else 8, "constraints.max_unmet_fraction": 1e-4})
    assert sunvane.min_storage(small).rows[0].min_kwh > 0
    if on_grid:
        assert sunvane.outage(auto).probability.equals(sunvane.outage(named).probability)


@pytest.mark.parametrize("rule", [{}, {"rule": "cycle-charging", "set_point_soc": 0}])
@pytest.mark.parametrize("step_minutes", [60, 20])
def test_a_generator_keeps_its_least_running_time_and_burns_fuel_to_start(tmp_path, rule, step_minutes):
    built = hybrid(tmp_path, 1, step_minutes, dispatch=rule, generator__diesel__min_run_minutes=170)
    free, dear = (sunvane.simulate(built, {"generator.diesel.start_fuel_l": litres}) for litres in (0, 0.5))
    edges = np.flatnonzero(np.diff(free.trace["generator.diesel_kw"].to_numpy() > 0, prepend=False, append=False))
    assert np.diff(edges)[::2][1:-1].min() * step_minutes == 180
    assert dear.energy.fuel_l - free.energy.fuel_l == pytest.approx(0.5 * free.energy.generator_starts, abs=0.51)


@pytest.mark.parametrize("rule", [*RULES, "cycle-charging", "auto"])
def test_no_rule_pays_to_export(tmp_path, rule):
    hours = np.arange(8760)
    write_series(tmp_path / "y.csv", sun=1.0 * (hours % 24 // 6 == 2), price=np.where(hours % 24 == 13, -0.2, 0.1))
    built = project(
        tmp_path,
        load={"daily_kw": [1] * 24},
        pv={"roof": {"model": "profile", "file": "y.csv", "column": "sun", "kw": 9}},
        battery={"bank": {"kwh": 2}},
        grid={"tariff": {"model": "price-series", "file": "y.csv", "column": "price", "export": "net-billing"}},
        dispatch={"rule": rule},
    )
    exported = sunvane.simulate(built).trace["export_kw"].to_numpy()
    assert exported[13::24].sum() == 0 < exported[14::24].sum()


@pytest.mark.parametrize(
    ("case", "figure", "low", "high"),
    [
        ("arbitrage-raises-the-bill", "bill", 1000, 1202),
        ("arbitrage_with_pv", "bill", 0, 104),
        ("dear_grid", "fuel", 3591, 3593),
        ("negative_export", "bill", 974.39, 974.41),
    ],
)
def test_the_published_cases(case, figure, low, high):
    built = sunvane.load_project(shared(f"faults/grid/{case}.toml"))
    result = sunvane.simulate(built.with_values({"dispatch.rule": "auto"}))
    assert low <= {"bill": result.economics.bill_per_year, "fuel": result.energy.fuel_l}[figure] <= high
    if case == "arbitrage-raises-the-bill":
        assert "raises the bill" in "".join(sunvane.simulate(built).warnings)


def test_the_clinic_is_proven():
    found = sunvane.optimise(sunvane.load_project("example:clinic"))
    assert found.search.proven_optimal
    assert found.best.design["dispatch.rule"] == "cycle-charging"


def test_the_runners_up_of_a_plan_are_its_neighbours_and_keep_their_rule():
    shop = sunvane.load_project("example:shop", {"dispatch.foresight": True})
    found = sunvane.optimise(shop)
    best, second = found.ranking.head(2).to_dicts()
    steps = {"pv.roof.kw": 5, "battery.bank.kwh": 10, "battery.bank.kw": 5}
    assert sum(abs(best[key] - second[key]) / step for key, step in steps.items()) == 1
    assert found.search.designs_simulated < 10
    result = sunvane.simulate(shop.with_values({"dispatch.rule": "forecast"}), second)
    assert "runs under the design's rule, optimal" in " ".join(result.warnings)

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import sunvane
from tests.builders import ONE_RULE, hybrid, project, told
from tests.plugins.optimisers.test_proofs import span

SMALL = {"pv.roof.kw.step": 6, "battery.bank.kwh.step": 30}
"""The clinic with 8,470 designs."""


def clinic(**search):
    return sunvane.load_project("example:clinic", SMALL | ONE_RULE | {"search": search})


@pytest.fixture(scope="module")
def everything():
    return sunvane.optimise(clinic(method="exhaustive"), top=10_000)


def test_auto_is_exhaustive_where_that_is_quick(everything):
    found = sunvane.optimise(clinic())
    assert (found.search.method, found.search.gap, found.best.design) == ("exhaustive", 0, everything.best.design)


@pytest.mark.slow
@pytest.mark.parametrize(
    "search", [{"method": "heuristic", "simulations": 1000}, {"method": "genetic", "population": 20, "generations": 40}]
)
def test_heuristics_come_near_and_repeat_on_any_number_of_threads(everything, search):
    one, three = (sunvane.optimise(clinic(**search, seed=4), threads=threads) for threads in (1, 3))
    assert_frame_equal(one.ranking, three.ranking, check_exact=True)
    assert one.search.designs_simulated == three.search.designs_simulated < 1500
    assert one.best.economics.npc == pytest.approx(everything.best.economics.npc, rel=0.002)
    assert not one.search.proven_optimal


@pytest.mark.slow
def test_the_genetic_algorithm_mixes_variables_and_keeps_its_history(tmp_path):
    kinds = [
        {"name": "small", "kwh": {"min": 0, "max": 60}},
        {"name": "large", "kwh": span(100, 50, 4), "c_rate": {"choices": [0.2, 1]}},
    ]
    built = hybrid(
        tmp_path, pv__roof__kw={"min": 0, "max": 150}, generator__diesel__kw=15, battery__bank__alternatives=kinds
    )
    found = sunvane.optimise(built.with_values({"search": {"method": "genetic", "population": 20, "generations": 25}}))
    history = found.method_tables["history"]
    assert (history.height, history["simulations"][-1]) == (25, 500)
    assert history["best"].is_sorted(descending=True)
    assert history["best"][-1] == pytest.approx(found.best.economics.npc)
    assert found.best.economics.npc == pytest.approx(sunvane.optimise(built).best.economics.npc, rel=0.01)


@pytest.mark.parametrize(
    ("against", "sign"), [("unmet_fraction", 1), ("co2_kg", 1), ("renewable_fraction", -1), ("capital", 1)]
)
def test_the_exact_front_is_every_undominated_design(against, sign):
    free = {"constraints.max_unmet_fraction": 1} if against == "unmet_fraction" else {}
    designs = sunvane.optimise(clinic(method="exhaustive").with_values(free), top=10_000).ranking
    cost, other = designs["npc"].to_numpy(), sign * designs[against].to_numpy()
    beaten = (
        (cost[:, None] <= cost) & (other[:, None] <= other) & ((cost[:, None] < cost) | (other[:, None] < other))
    ).any(axis=0)
    front = sunvane.optimise(clinic(method="pareto", against=against)).method_tables["front"]
    assert set(front.select("npc", against).rows()) == set(designs.filter(~beaten).select("npc", against).rows())
    assert front.height > 5


def test_nsga2_nears_the_exact_front():
    def area(found):
        """Dominated, up to 30 t of CO2 and a cost of a million."""
        front = found.method_tables["front"].filter(pl.col("npc") < 1e6)
        return np.diff(front["npc"], append=1e6) @ (30_000 - front["co2_kg"].to_numpy()).clip(0)

    evolved = sunvane.optimise(
        clinic(method="pareto", against="co2_kg", exhaustive_up_to=0, population=40, generations=30)
    )
    assert evolved.details["exact"] is False
    assert 0.98 < area(evolved) / area(sunvane.optimise(clinic(method="pareto", against="co2_kg"))) <= 1


@pytest.mark.parametrize("objective", ["lcoe", "capital"])
def test_other_objectives(everything, objective):
    assert sunvane.optimise(clinic(objective=objective)).ranking[objective][0] == everything.ranking[objective].min()


def test_most_energy_on_a_shared_roof(tmp_path):
    """At Sand Point a turbine's 46 m² yield more than 9 m² of PV do, so PV gets what three turbines leave."""
    turbine = {"model": "parametric", "rated_kw": 5, "rated_m_s": 8, "hub_height_m": 15, "area_m2_per_unit": 46}
    built = project(
        tmp_path,
        weather={"sample": "sand-point"},
        pv={"a": {"kw": span(0, 1, 100), "area_m2_per_unit": 9}},
        wind={"b": turbine | {"count": {"min": 0, "max": 3}}},
        search={"objective": "energy"},
        constraints={"max_area_m2": 500},
    )
    for method in ("exhaustive", "branch-and-bound"):
        assert sunvane.optimise(built, method).best.design == {"pv.a.kw": (500 - 3 * 46) // 9, "wind.b.count": 3}
    assert sunvane.optimise(built.with_values({"constraints.max_installed_kw": 20})).best.design["pv.a.kw"] == 5


def test_a_size_without_a_max_gets_one_aloud(tmp_path):
    found = sunvane.optimise(hybrid(tmp_path, generator__diesel__kw={"min": 0, "step": 1}))
    assert "generator.diesel.kw has no max, and is searched up to 28" in told(found)
    with pytest.raises(sunvane.InputError, match="only a size"):
        hybrid(tmp_path, battery__bank__c_rate={"min": 0.1})


@pytest.mark.parametrize("method", ["exhaustive", "auto", "genetic"])
def test_a_time_limit_gives_the_best_so_far(cli_json, method):
    finer = ["--set", "pv.roof.kw.step=0.5", "--set", "constraints.max_unmet_fraction=1"]
    found = cli_json("optimise", "example:clinic", "--method", method, "--time-limit", 1e-9, *finer)
    assert (found["search"]["stopped"], found["search"]["proven_optimal"]) == ("time limit", False)
    assert "only the best design so far" in " ".join(found["warnings"])


def test_ctrl_c_gives_the_best_so_far():
    def impatient(done, total):
        if done:
            raise KeyboardInterrupt

    found = sunvane.optimise(clinic(method="heuristic"), progress=impatient)
    assert (found.search.stopped, found.best.violations) == ("interrupted", [])


def test_a_large_space_with_nothing_feasible(cli, tmp_path):
    hybrid(
        tmp_path, generator__diesel__kw=2, pv__roof__kw=span(0, 0.01, 3000), battery__bank__kwh=span(0, 0.1, 900)
    ).save()
    shown = cli("optimise", tmp_path, code=3)
    assert "No design meets the constraints. In the nearest miss, 24% of the load is unmet" in shown.stderr


@pytest.mark.parametrize(("method", "words"), [("pareto", "The Pareto front"), ("genetic", "Convergence")])
def test_each_method_shows_and_saves_its_table(cli, tmp_path, method, words):
    clinic(method="genetic", generations=5).save(tmp_path / "project.toml")
    assert words in cli("optimise", tmp_path, "--method", method, "--out", tmp_path).stdout
    assert pl.read_csv(tmp_path / ("front.csv" if method == "pareto" else "history.csv")).height >= 5

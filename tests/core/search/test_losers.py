import pytest

import sunvane
from tests.builders import hybrid

pytestmark = pytest.mark.slow

BANKS = [
    {"name": "lead", "min_soc": 0.5, "cost": {"capital": 300, "life_years": 6}},
    {"name": "lithium"},
    {"name": "gold", "cost": {"capital": 50_000}},
]


def searched(folder, **changes):
    sizes = {"pv__roof__kw": {"min": 0, "max": 90, "step": 3}, "battery__bank__kwh": {"min": 0, "max": 300, "step": 10}}
    return hybrid(folder, constraints__max_unmet_fraction=0.02, **sizes | changes)


@pytest.mark.parametrize("method", ["exhaustive", "branch-and-bound", "heuristic"])
def test_each_alternative_has_its_best_design(tmp_path, method, cli):
    base = searched(tmp_path, battery__bank__alternatives=BANKS)
    found = sunvane.optimise(base, method, top=1)
    assert found.alternatives["choice"].to_list() == ["lithium", "lead", "gold"]
    for row in found.alternatives.rows(named=True):
        alone = base.with_values({"battery.bank.alternative": row["choice"], "battery.bank.kwh.min": 10})
        best = sunvane.optimise(alone, "exhaustive").best.economics.npc
        assert (row["npc"], row["behind"]) == pytest.approx((best, best - found.best.economics.npc))
    assert f"{row['behind']:,.0f}" in cli("optimise", base.save(), "--method", method).stdout


def test_named_choices_are_alternatives_too(tmp_path):
    found = sunvane.optimise(searched(tmp_path, dispatch__rule={"choices": ["load-following", "cycle-charging"]}))
    assert set(found.alternatives["choice"]) == {"load-following", "cycle-charging"}


def test_a_design_lists_nothing_of_a_part_that_it_lacks(tmp_path):
    varied = {"battery__bank__kw": {"choices": [1000, 5]}, "battery__bank__min_soc": {"choices": [0.1, 0.3]}}
    base = searched(tmp_path, battery__bank__cost__capital=50_000, generator__diesel__kw=15, **varied)
    found = sunvane.optimise(base)
    bank = {key: value for key, value in found.best.design.items() if key.startswith("battery.")}
    assert bank == {"battery.bank.kwh": 0, "battery.bank.kw": 0}
    assert found.ranking.select("battery.bank.kw", "battery.bank.min_soc").row(0) == (0, None)
    assert sunvane.simulate(base, found.best.design).economics.npc == found.best.economics.npc
    assert sunvane.risk(base.with_values({"risk.replications": 2}), found.best.design).design == found.best.design

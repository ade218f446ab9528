import pytest

import sunvane
from tests.builders import hybrid

LINE = {"fixed_cost": 8000, "cost_per_m": 25, "om_fraction_per_year": 0.02, "energy_price_per_kwh": 0.15}


def test_the_izmir_figures():
    system_cost = 2 * 37_033.9 + 6 * 6759 + 2 * 5350 - 2 * 750
    found = sunvane.breakeven(
        sunvane.load_project("example:izmir-telecom", {"grid_extension.system_cost": system_cost})
    )
    assert found.distance_m == pytest.approx(4816.94, abs=0.005)
    assert found.at_distance["line_investment"] == pytest.approx(69_143.64, abs=1e-6)
    assert found.at_distance["line_cost"] == pytest.approx(107_058.004, abs=1e-6)


@pytest.mark.parametrize(
    ("life", "per_investment"),
    [(25, 1), (40, 1 - 15 / 40 / 1.06**25), (20, 1 + 1.06**-20 - 0.75 / 1.06**25)],
)
def test_discounted_with_unequal_lives(tmp_path, life, per_investment):
    base = hybrid(tmp_path, grid_extension=LINE | {"life_years": life})
    plain, annuity = sunvane.simulate(base), sum(1.06**-year for year in range(1, 26))
    investment = (plain.economics.npc - 0.15 * plain.energy.load_kwh * annuity) / (per_investment + 0.02 * annuity)
    found = sunvane.breakeven(base)
    assert found.distance_m == pytest.approx((investment - 8000) / 25)
    assert found.curves.row(20) == pytest.approx((found.distance_m, plain.economics.npc, plain.economics.npc))


def test_a_project_with_ranges_is_searched_first(tmp_path):
    base = hybrid(
        tmp_path, grid_extension=LINE, generator__diesel__kw=15, pv__roof__kw={"min": 0, "max": 90, "step": 5}
    )
    assert sunvane.breakeven(base).system_cost == pytest.approx(sunvane.optimise(base).best.economics.npc)


@pytest.mark.parametrize(
    ("change", "distance", "winner"), [({"fixed_cost": 1e7}, 0, "system"), ({"cost_per_m": 0}, None, "line")]
)
def test_one_side_may_always_win(tmp_path, change, distance, winner):
    found = sunvane.breakeven(hybrid(tmp_path, grid_extension=LINE | change))
    assert (found.distance_m, found.verdict) == (distance, f"The {winner} is cheaper at any distance.")


def test_it_needs_a_line(tmp_path):
    with pytest.raises(sunvane.InputError, match=r"\[grid_extension\]"):
        sunvane.breakeven(hybrid(tmp_path))

import polars as pl
import pytest

import sunvane
from tests.plugins.planner.cases import grid_problem


@pytest.mark.parametrize(("tariff", "step_minutes"), [("two demand charges", 60), ("spot", 30), ("tiers", 60)])
def test_changing_the_future_never_changes_the_past(tmp_path, tariff, step_minutes):
    project = grid_problem(tmp_path, tariff, 1, step_minutes)[1].with_values({"dispatch.rule": "forecast"})
    before, year = sunvane.simulate(project).trace, pl.read_csv(tmp_path / "year.csv")
    for cut in (len(year) * 2 // 3 + 5, 300, 7):
        later = pl.int_range(pl.len()) >= cut
        year.with_columns(pl.col("load") * (1 + later), pl.col("sun", "wind") * ~later).write_csv(tmp_path / "year.csv")
        after = sunvane.simulate(project).trace
        assert after.head(cut).equals(before.head(cut))
        assert not after["battery_stored_kwh"].equals(before["battery_stored_kwh"])


def test_the_shop_tells_what_forecasts_would_save_and_they_beat_every_simple_rule():
    shop = sunvane.load_project("example:shop")
    saved = {
        rule: sunvane.simulate(shop.with_values({"dispatch.rule": rule})).baseline
        for rule in ("optimal", "forecast", "arbitrage", "load-following")
    }
    assert saved["optimal"].savings_with_forecast == pytest.approx(saved["forecast"].savings)
    assert saved["forecast"].savings_with_forecast is None
    optimal, forecast, *simple = (one.savings for one in saved.values())
    assert optimal > forecast > max(simple)

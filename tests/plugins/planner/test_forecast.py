"""The controller without foresight."""

import numpy as np
import polars as pl
import pytest

import sunvane
from sunvane.results.assembly import FREE_ENERGY_SHARE
from tests.builders import project, shared, told, write_series
from tests.plugins.planner.cases import TARIFFS, grid_problem
from tests.plugins.planner.sites import DEMAND, TIME_OF_USE, TUNED_ON, share_kept, site

FALLING = [{"up_to_kwh": 5000, "price_per_kwh": 0.2}, {"price_per_kwh": 0.03}]
PEAK = {"hours": [17, 18], "months": [7], "day_of_month": 19, "per_kw_year": 120}


def bill(built, **dispatch):
    return sunvane.simulate(built.with_values({"dispatch": dispatch})).economics.bill_per_year


@pytest.mark.parametrize(
    ("tariff", "step_minutes", "more"),
    [
        *((tariff, 60, {}) for tariff in TARIFFS),
        ("spot", 20, {"grid.import_limit_kw": 13}),
        ("flat", 30, {"grid.tariff.ratchet_fraction": 0.8, "grid.tariff.demand_window_minutes": 60}),
        ("tiers", 60, {"grid.tariff.tiers": FALLING}),
        ("time-of-use", 60, {"dispatch.max_cycles_per_year": 90, "generator.g": {"kw": 3, "fuel_price_per_l": 1}}),
    ],
)
def test_changing_the_future_never_changes_the_past(tmp_path, tariff, step_minutes, more):
    """December stays, since it is also January's past."""
    built = grid_problem(tmp_path, tariff, 1, step_minutes)[1].with_values({"dispatch.rule": "forecast"} | more)
    before, year = sunvane.simulate(built).trace, pl.read_csv(tmp_path / "year.csv")
    for cut in (len(year) * 2 // 3 + 5, 7):
        later = pl.int_range(pl.len()).is_between(cut, len(year) * 334 // 365 - 1)
        year.with_columns(pl.col("load") * (1 + later), pl.col("sun", "wind") * ~later).write_csv(tmp_path / "year.csv")
        after = sunvane.simulate(built).trace
        assert after.head(cut).equals(before.head(cut))
        assert not after["battery_stored_kwh"].equals(before["battery_stored_kwh"])


@pytest.mark.parametrize("step_minutes", [60, 15])
def test_where_every_day_is_alike_it_is_as_good_as_foresight_from_the_first(tmp_path, step_minutes):
    """1 kW, dear for five hours. The battery carries all five, on 5 / 0.81 kWh of cheap energy."""
    built = project(
        tmp_path,
        load={"daily_kw": [1] * 24},
        battery={"bank": {"kwh": 10, "min_soc": 0, "charge_efficiency": 0.9, "discharge_efficiency": 0.9}},
        grid={"tariff": TIME_OF_USE | {"periods": [{"hours": [16, 21], "price_per_kwh": 0.42}]}},
        simulation={"step_minutes": step_minutes},
        dispatch={"rule": "forecast"},
    )
    result = sunvane.simulate(built)
    assert result.monthly["bill"][0] == pytest.approx(31 * 0.1 * (19 + 5 / 0.81), rel=1e-3)
    assert result.economics.bill_per_year == pytest.approx(365 * 0.1 * (19 + 5 / 0.81), rel=1e-3)


@pytest.mark.parametrize("tariff", TARIFFS)
def test_it_takes_no_energy_from_its_first_charge_and_never_beats_foresight(tmp_path, tariff):
    built = grid_problem(tmp_path, tariff, 3, sizes=(25, 5, 200, 60))[1]
    result = sunvane.simulate(built.with_values({"dispatch.rule": "forecast"}))
    # It does not raise December's peak to refill, and may end short by less than is warned of.
    short_kwh = FREE_ENERGY_SHARE * result.energy.load_kwh if "demand" in result.bills["charge"] else 1e-6
    assert result.energy.battery_end_kwh >= result.energy.battery_start_kwh - short_kwh
    assert result.economics.npc >= sunvane.simulate(built).economics.npc * (1 - 1e-4)


@pytest.mark.slow
def test_the_share_of_the_saving_that_it_keeps(tmp_path):
    """The floors are two points under what the controller of 0.2.0 kept."""
    floors, kept = (0.56, 0.43, 0.66, 0.53, 0.54, 0.68), []
    for (name, column), floor in zip(TUNED_ON.values(), floors, strict=True):
        load = {"file": str(shared(name)), "unit": "kW"} | ({"column": column} if column else {})
        for tariff, least in ((TIME_OF_USE, 0.98), (DEMAND, floor)):
            built = site(tmp_path, load, tariff)
            kept.append(share_kept(built))
            assert kept[-1] >= max(least, share_kept(built, rule="load-following")), name
    assert np.mean(kept[1::2]) >= 0.62


@pytest.mark.slow
@pytest.mark.parametrize(("sample", "latitude"), [("miami", None), ("sand-point", None), (None, -33.9)])
def test_it_keeps_as_much_in_other_climates(tmp_path, sample, latitude):
    load = {"shape": "clinic", "day_noise": 0.1, "step_noise": 0.1, "seed": 9}
    south = {"ghi_kwh_m2_day": [7.9, 7, 5.8, 4.2, 3, 2.4, 2.7, 3.5, 4.8, 6.2, 7.5, 8], "temperature_c": [17] * 12}
    place = {"latitude": latitude, "longitude": 18.4, "timezone": 2}
    more = {"weather.sample": sample} if sample else {"weather": {"monthly": south}, "site": place}
    assert share_kept(site(tmp_path, load, TIME_OF_USE).with_values(more)) >= 0.98
    assert share_kept(site(tmp_path, load, DEMAND).with_values(more)) >= 0.62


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


def test_a_large_battery_sets_no_new_peak_and_holds_one_through_dull_mornings(tmp_path):
    """A bakery: 90 kW by day and 25 at night. The battery could take 325 kW."""
    built = project(
        tmp_path,
        weather={"sample": "greensboro"},
        load={"daily_kw": [25] * 6 + [90] * 13 + [25] * 5, "step_noise": 0.05},
        pv={"roof": {"kw": 300, "tilt_deg": 15}},
        battery={"bank": {"kwh": 325, "c_rate": 1}},
        grid={"tariff": {"price_per_kwh": 0.11, "demand_per_kw": 16, "export": "net-billing"}},
    )
    peaks = {}
    for rule in ("load-following", "forecast", "optimal"):
        trace = sunvane.simulate(built.with_values({"dispatch.rule": rule})).trace
        assert trace["import_kw"].max() <= trace["load_kw"].max() + 1e-6
        peaks[rule] = trace.group_by(pl.col("time").dt.month()).agg(pl.max("import_kw"))["import_kw"].sum()
    assert peaks["forecast"] < (peaks["load-following"] + peaks["optimal"]) / 2


def test_it_keeps_a_reserve_against_an_import_limit_and_trades_with_the_rest(tmp_path):
    """Mornings are dear, and afternoons need the battery."""
    tariff = TIME_OF_USE | {"periods": [{"hours": [7, 12], "price_per_kwh": 0.3}]}
    built = site(tmp_path, {"shape": "office", "day_noise": 0.1, "step_noise": 0.1}, tariff).with_values(
        {"grid.import_limit_kw": 30, "pv.roof.kw": 100, "battery.bank.kwh": 300, "battery.bank.kw": 90}
    )
    result = sunvane.simulate(built.with_values({"dispatch.rule": "forecast"}))
    assert sunvane.simulate(built).energy.unmet_kwh > 100
    assert result.energy.unmet_kwh == 0
    assert result.economics.bill_per_year < bill(built, rule="peak-shaving", threshold_kw=30)


def test_it_is_not_told_the_hour_of_the_grids_peak(tmp_path):
    def run(rule="forecast", **peak):
        tariff = {"price_per_kwh": 0.11, "coincident_peaks": [PEAK | peak]}
        built = site(tmp_path, {"daily_kw": [20] * 24}, tariff).with_values({"pv.roof.kw": 0, "dispatch.rule": rule})
        result = sunvane.simulate(built)
        return result, result.bills.filter(charge="coincident")["bill"].sum()

    blind, charge = run()
    assert charge == pytest.approx(120 * 200_000 / 8760)
    assert "known only afterwards" in told(blind)
    assert run("optimal")[1] == pytest.approx(0, abs=1)

    likely = {"hours": [16, 18], "months": [7, 8]}
    warned, charge = run(likely=likely)
    assert charge == pytest.approx(0, abs=1)
    assert warned.energy.battery_discharged_kwh == pytest.approx(62 * 2 * 200_000 / 8760, rel=0.02)
    moved = run(likely=likely, hours=[16, 17], months=[8], day_of_month=2)[0]
    assert moved.trace["battery_stored_kwh"].equals(warned.trace["battery_stored_kwh"])
    assert "outside its likely hours" in told(run(likely={"months": [8]})[0])
    with pytest.raises(sunvane.InputError, match="day_of_month"):
        site(tmp_path, {"shape": "office"}, DEMAND | {"coincident_peaks": [{"per_kw_year": 1, "likely": likely}]})


def test_a_weather_forecast_helps_as_far_as_it_is_right_and_sees_one_day_ahead(tmp_path):
    """Days are bright or dark by the toss of a coin, and only the night before can fill the battery cheaply."""
    hours, is_bright = np.arange(8760), np.random.default_rng(4).random(365) < 0.5

    def write(days):
        write_series(tmp_path / "sun.csv", sun=np.repeat(days, 24) * (hours % 24 // 6 == 2) * 1.0)

    write(is_bright)
    built = project(
        tmp_path,
        load={"daily_kw": [0] * 18 + [2] * 5 + [0]},
        pv={"roof": {"model": "profile", "file": "sun.csv", "column": "sun", "kw": 3}},
        battery={"bank": {"kwh": 12, "min_soc": 0}},
        grid={"tariff": TIME_OF_USE | {"periods": [{"hours": [6, 24], "price_per_kwh": 0.4}], "export": "none"}},
    )
    none, poor, exact = (
        bill(built, rule="forecast", **more) for more in ({}, *({"weather_forecast_error": one} for one in (0.4, 0)))
    )
    assert none > poor > exact
    assert none - exact > 0.5 * (none - bill(built, rule="optimal"))
    assert bill(built, rule="auto", foresight=False, weather_forecast_error=0) == exact

    built = built.with_values({"dispatch": {"rule": "forecast", "weather_forecast_error": 0.2}})
    before = sunvane.simulate(built).trace["battery_stored_kwh"]
    write(is_bright ^ (np.abs(np.arange(365) - 250) <= 50))
    assert sunvane.simulate(built).trace["battery_stored_kwh"].head(199 * 24).equals(before.head(199 * 24))


@pytest.mark.parametrize("rule", ["forecast", "optimal"])
def test_both_planners_keep_to_the_most_cycles(tmp_path, rule):
    built = grid_problem(tmp_path, "time-of-use", 1)[1].with_values({"dispatch.rule": rule})
    assert sunvane.simulate(built).energy.battery_cycles > 200
    limited = sunvane.simulate(built.with_values({"dispatch.max_cycles_per_year": 150}))
    assert 140 < limited.energy.battery_cycles < 151


def test_it_keeps_charge_for_loads_that_switch_on_at_random(tmp_path):
    """No like day has its spikes at today's hours. A threshold that is chosen with hindsight is hard to beat here."""
    random = np.random.default_rng(3)
    write_series(tmp_path / "load.csv", load_kw=20 + 25 * random.random(8760) * (random.random(8760) < 0.02))
    built = site(tmp_path, {"file": "load.csv"}, DEMAND)
    assert share_kept(built) > max(0.62, share_kept(built, rule="load-following"))


def test_it_stores_surplus_for_a_dear_tier_that_the_month_will_reach(tmp_path):
    tiers = [{"up_to_kwh": 1000, "price_per_kwh": 0.01}, {"price_per_kwh": 0.4}]
    built = site(tmp_path, {"shape": "house"}, {"model": "tiered", "tiers": tiers, "export_price_per_kwh": 0.06})
    assert share_kept(built) > 0.98


def test_it_lets_a_peak_go_rather_than_pass_the_most_cycles():
    shop = sunvane.load_project("example:shop", {"dispatch": {"rule": "forecast", "max_cycles_per_year": 50}})
    assert 40 < sunvane.simulate(shop).energy.battery_cycles < 51

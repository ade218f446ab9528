"""A load on the DC bus, as at a telecom mast."""

import numpy as np
import polars as pl
import pytest

import sunvane
from tests.builders import by_hand, hybrid, project, told
from tests.core.kernel.test_buses_and_grid import EVENING, GRID, LOSSLESS

RECTIFIER = {"main": {"kw": 5, "rectifier_efficiency": 0.8, "inverter_efficiency": 0.9, "cost": {"capital": 100}}}
MAST = {"daily_kw": [2] * 24, "bus": "dc"}


def test_only_what_a_generator_gives_is_rectified(tmp_path):
    built = project(
        tmp_path,
        load=MAST,
        converter=RECTIFIER,
        battery={"b": LOSSLESS | {"kwh": 3, "initial_soc": 1}},
        generator={"g": {"kw": 9}},
    )
    trace = by_hand(built, 3)
    assert trace["battery_discharge_kw"].to_list() == pytest.approx([2, 1, 0])
    assert trace["generator.g_kw"].to_list() == pytest.approx([0, 1.25, 2.5])
    assert trace["converter_loss_kw"].to_list() == pytest.approx([0, 0.25, 0.5])
    for small in ("generator.g.kw", "converter.main.kw"):
        last = by_hand(built, 3, {small: 1}).row(2, named=True)
        assert (last["unmet_kw"], last["converter_loss_kw"]) == pytest.approx((1.2, 0.2))


def test_its_baseline_has_a_rectifier(tmp_path):
    built = project(tmp_path, load=MAST, converter=RECTIFIER, grid={"tariff": {"price_per_kwh": 0.2}})
    baseline = sunvane.simulate(built).baseline
    assert (baseline.bill_per_year, baseline.unmet_kwh) == pytest.approx((0.2 * 2.5 * 8760, 0))
    assert baseline.design["converter.main.kw"] == pytest.approx(2.5)
    diesel = built.with_values({"grid": None, "generator.g": {"kw": 9, "fuel_price_per_l": 1}})
    baseline = sunvane.simulate(diesel).baseline
    assert (baseline.system, baseline.unmet_kwh) == ("a 2.5 kW generator alone", 0)


def test_a_site_that_is_all_dc_needs_no_converter(tmp_path):
    plain = hybrid(tmp_path, generator=None)
    direct = {"load.bus": "dc", "pv.roof.bus": "dc", "wind.mast.bus": "dc"}
    expected = sunvane.simulate(plain).energy.unmet_kwh
    assert sunvane.simulate(plain.with_values(direct)).energy.unmet_kwh == expected
    behind = sunvane.simulate(plain.with_values(direct | {"converter.main": {"kw": 0}}))
    assert (behind.energy.unmet_kwh, behind.energy.converter_loss_kwh) == pytest.approx((expected, 0))
    for more, key in (({"wind.mast.bus": "ac"}, "wind.mast.bus"), ({"generator.g": {"kw": 1}}, "load.bus")):
        with pytest.raises(sunvane.InputError, match="there is no converter") as failure:
            sunvane.simulate(plain.with_values(direct | more))
        assert failure.value.key == key


def test_its_own_pv_needs_no_grid_to_follow(tmp_path):
    np.savetxt(tmp_path / "sun.txt", np.ones(8760))
    pv = {"p": {"model": "profile", "file": "sun.txt", "kw": 2, "bus": "dc"}}
    result = sunvane.simulate(project(tmp_path, load=MAST, converter=RECTIFIER, pv=pv, grid=GRID))
    assert result.energy.unmet_kwh == 0 < result.baseline.unmet_kwh
    assert "must stop" not in told(result)


@pytest.mark.parametrize("more", [{"dispatch.rule": "cycle-charging"}, {"grid": GRID, "dispatch.rule": "optimal"}])
def test_power_balances_and_a_shortage_is_never_less_than_what_is_unmet(tmp_path, more):
    pump = {"kwh_per_day": 20, "max_kw": 4, "store_kwh": 30}
    built = hybrid(tmp_path, 1, 30, load__bus="dc", converter=RECTIFIER, pv__roof__bus="dc", deferrable__pump=pump)
    result = sunvane.simulate(built.with_values(more | {"reserve": {}}))
    given = pl.sum_horizontal(pl.col(r"^((pv|wind|generator)\..*|import|battery_discharge|unmet)_kw$"))
    taken = pl.sum_horizontal(pl.col(r"^(load|export|battery_charge|curtailed|converter_loss)_kw$"))
    assert result.trace.select((given - taken).abs().max()).item() < 1e-6
    assert result.trace.select((pl.col("unmet_kw") - pl.col("capacity_shortage_kw")).max()).item() < 1e-6
    assert result.energy.unmet_kwh > 1000


@pytest.mark.slow
def test_a_plan_buys_the_evenings_load_by_day(tmp_path):
    battery = {"b": LOSSLESS | {"kwh": 8}}
    built = project(
        tmp_path,
        load=MAST,
        converter=RECTIFIER,
        battery=battery,
        grid={"tariff": EVENING},
        dispatch={"rule": "optimal"},
    )
    assert sunvane.simulate(built).economics.bill_per_year == pytest.approx(0.1 * 2.5 * 8760, rel=1e-3)

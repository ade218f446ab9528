"""The converter, reserve, cycle charging, the kinetic battery and the grid."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given

import sunvane
from tests.builders import hybrid, project, told, write_series
from tests.core.kernel.test_invariants import designs, size

LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1, "min_soc": 0}
EVENING = {"model": "time-of-use", "price_per_kwh": 0.1, "periods": [{"price_per_kwh": 0.4, "hours": [17, 21]}]}
GRID = {"tariff": EVENING | {"export_price_per_kwh": 0.05, "demand_per_kw": 8}, "outages_per_year": 40}
SYSTEMS = {
    "two buses": {
        "converter__main": {"kw": 9, "cost": {"capital": 300}},
        "pv__roof__bus": "dc",
        "reserve": {},
        "dispatch__rule": "cycle-charging",
    },
    "kinetic on the grid": {"battery__bank__model": "kinetic", "grid": GRID, "dispatch__rule": "arbitrage"},
    "everything": {
        "converter__main": {"kw": 9, "cost": {"capital": 300}},
        "wind__mast__bus": "dc",
        "grid": GRID,
        "dispatch": {"rule": "peak-shaving", "threshold_kw": 6, "backup_soc": 0.7},
        "battery__bank__self_discharge_per_month": 0.1,
    },
}


@pytest.fixture(scope="module", params=SYSTEMS)
def base(request, tmp_path_factory):
    return hybrid(tmp_path_factory.mktemp("year"), step_minutes=30, **SYSTEMS[request.param])


@given(design=designs, converter_kw=size(30), import_kw=size(20), export_kw=size(20))
def test_energy_balances_limits_hold_and_batch_equals_trace(base, design, converter_kw, import_kw, export_kw):
    if "converter.main" in base.space.sections:
        design = design | {"converter.main.kw": converter_kw}
    if "grid" in base.space.sections:
        design = design | {"grid.import_limit_kw": import_kw, "grid.export_limit_kw": export_kw}
    result = sunvane.simulate(base, design)

    def kw(name):
        return result.trace[f"{name}_kw"].to_numpy() if f"{name}_kw" in result.trace.columns else np.zeros(1)

    supplied = sum(map(kw, ["pv.roof", "wind.mast", "generator.diesel", "battery_discharge", "import", "unmet"]))
    np.testing.assert_allclose(
        supplied, sum(map(kw, ["load", "battery_charge", "export", "converter_loss", "curtailed"])), atol=1e-7
    )
    assert result.trace.select(pl.col(r"^.*_kw$").min()).min_horizontal().item() > -1e-9
    assert kw("import").max() <= import_kw
    assert kw("export").max() <= export_kw
    if "grid" in base.space.sections:
        assert not (kw("import") + kw("export"))[~result.trace["grid_is_up"].to_numpy()].any()
    stored, kwh = result.trace["battery_stored_kwh"], design["battery.bank.kwh"]
    assert design["battery.bank.min_soc"] * kwh <= stored.min() <= stored.max() <= kwh

    row = sunvane.evaluate(base, pl.DataFrame([design])).row(0, named=True)
    expected = {"npc": result.economics.npc, "imported_kwh": kw("import").sum() / 2, "unmet_kwh": kw("unmet").sum() / 2}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-8, abs=1e-6)


def steady(folder, load_kw, pv_kw=None, **tables):
    if pv_kw is not None:
        write_series(folder / "pv.csv", pv=np.resize(np.array(pv_kw) / 100, 8760))
        tables["pv"] = {"a": {"model": "profile", "file": "pv.csv", "kw": 100} | tables.get("pv", {})}
    return sunvane.simulate(
        project(folder, load={"daily_kw": list(np.resize(load_kw, 24).astype(float).tolist())}, **tables)
    )


def first(result, *names, row=0):
    return [result.trace[f"{name}_kw"][row] for name in names]


def test_the_converter_by_hand(tmp_path):
    """20 kW of PV pass a 95% controller. A 6 kW inverter at 90% takes 6.67 of the 19, and the battery 5."""
    result = steady(
        tmp_path,
        8,
        [20],
        pv={"bus": "dc", "controller_efficiency": 0.95},
        converter={"c": {"kw": 6, "inverter_efficiency": 0.9}},
        battery={"b": {"kwh": 100, "kw": 5, "initial_soc": 0.2}},
    )
    assert first(result, "pv.a", "unmet", "converter_loss", "battery_charge", "curtailed") == pytest.approx(
        [19, 2, 2 / 3, 5, 22 / 3]
    )


def test_an_ac_surplus_charges_through_the_rectifier(tmp_path):
    converter = {"kw": 10, "rectifier_fraction": 0.5, "rectifier_efficiency": 0.8}
    result = steady(tmp_path, 2, [20], converter={"c": converter}, battery={"b": {"kwh": 100, "initial_soc": 0.2}})
    assert first(result, "battery_charge", "converter_loss", "curtailed") == pytest.approx([4, 1, 13])
    with pytest.raises(sunvane.InputError, match=r"pv.a.bus: there is no converter"):
        steady(tmp_path, 2, [20], pv={"bus": "dc"})


def test_homers_capacity_shortage(tmp_path):
    """A 50 kW generator, a load of 55 and a reserve of 20 give a shortage of 25 and unmet load of 5."""
    result = steady(tmp_path, 55, generator={"g": {"kw": 50}}, reserve={"load_fraction": 20 / 55})
    assert first(result, "capacity_shortage", "unmet") == pytest.approx([25, 5])
    assert result.reliability.capacity_shortage_fraction == pytest.approx(25 / 55)


def test_reserve_keeps_a_generator_spinning(tmp_path):
    """12 kW of PV cover 10 kW of load, but not the 1 + 3 kW of reserve."""
    generator = {"g": {"kw": 20, "fuel_l_per_rated_kw_hour": 0.1}}
    assert steady(tmp_path, 10, [12], generator=generator).energy.fuel_l == 0
    assert steady(tmp_path, 10, [12], generator=generator, reserve={}).energy.fuel_l == pytest.approx(2 * 8760)
    assert first(steady(tmp_path, 10, [12], reserve={}), "capacity_shortage") == pytest.approx([2])


def test_cycle_charging_by_hand(tmp_path):
    battery = {"b": LOSSLESS | {"kwh": 20, "initial_soc": 0}}
    result = steady(
        tmp_path,
        2,
        battery=battery,
        generator={"g": {"kw": 8}},
        dispatch={"rule": "cycle-charging", "set_point_soc": 0.8},
    )
    assert result.trace["generator.g_kw"].head(14).to_list() == [8, 8, 8, *[0] * 9, 8, 8]


@pytest.mark.parametrize(
    ("soc", "net_kw", "name", "expected"),
    [(1, 99, "discharge", 49.80458), (0.5, 99, "discharge", 24.90229), (0.5, -99, "charge", 24.90229)],
)
def test_the_kinetic_batterys_limits(tmp_path, soc, net_kw, name, expected):
    battery = LOSSLESS | {
        "model": "kinetic",
        "kwh": 100,
        "capacity_ratio": 0.403,
        "rate_constant_per_h": 0.827,
        "initial_soc": soc,
    }
    result = steady(tmp_path, max(net_kw, 0), [max(-net_kw, 0.0) + (net_kw > 0) * 5], battery={"b": battery})
    assert first(result, f"battery_{name}") == pytest.approx([expected], abs=1e-5)


def test_the_kinetic_battery_follows_its_differential_equations():
    from scipy.integrate import solve_ivp

    from sunvane_storage.kinetic import KineticBattery

    battery, c, k = KineticBattery(kwh=100, **LOSSLESS), 0.403, 0.827
    parameters, _, advance = battery.step(0.25)
    state = battery.state_at(1)
    for _ in range(8):
        state = advance(parameters, state, 0, 15)

    def slopes(_, tanks):
        seepage = k * c * (1 - c) * (tanks[1] / (1 - c) - tanks[0] / c)
        return [seepage - 15, -seepage]

    available, bound = solve_ivp(slopes, (0, 2), [100 * c, 100 * (1 - c)], rtol=1e-10, atol=1e-10).y[:, -1]
    assert state == pytest.approx((available + bound, available))


def test_self_discharge_and_banks_of_units(tmp_path):
    battery = {"product": "Generic gel", "count": 10, "initial_soc": 1, "self_discharge_per_month": 0.05}
    result = steady(
        tmp_path,
        0,
        battery={"b": battery | {"cost": {"capital": 200, "capital_per_kw": 100}}},
        simulation={"step_minutes": 20},
    )
    assert result.energy.battery_end_kwh == pytest.approx(12 * 0.95**12)
    assert (result.design["battery.b.count"], result.economics.capital) == (10, 10 * 200 + 3 * 100)


def test_arbitrage_buys_cheap_and_serves_the_evening(tmp_path):
    result = steady(
        tmp_path, 5, battery={"b": LOSSLESS | {"kwh": 20}}, grid={"tariff": EVENING}, dispatch={"rule": "arbitrage"}
    )
    assert result.economics.bill_per_year == pytest.approx(8760 * 5 * 0.1)
    assert result.baseline.bill_per_year == pytest.approx(365 * 5 * (20 * 0.1 + 4 * 0.4))
    flat = steady(
        tmp_path, 5, battery={"b": {"kwh": 20}}, grid={"tariff": {"price_per_kwh": 0.1}}, dispatch={"rule": "arbitrage"}
    )
    assert flat.energy.battery_cycles == 0
    assert "never make charging" in told(flat)


def test_peak_shaving_holds_the_threshold(tmp_path):
    tariff = {"price_per_kwh": 0, "demand_per_kw": 10}
    rule = {"rule": "peak-shaving", "threshold_kw": 6}
    result = steady(
        tmp_path, [4] * 22 + [12] * 2, battery={"b": LOSSLESS | {"kwh": 12}}, grid={"tariff": tariff}, dispatch=rule
    )
    assert (result.economics.bill_per_year, result.baseline.bill_per_year) == pytest.approx((12 * 60, 12 * 120))


def test_an_outage_takes_the_backup_then_the_generator(tmp_path):
    grid = {"tariff": {"price_per_kwh": 0.2}, "outages": [{"start": "03-01 18:00", "duration_h": 6}]}
    rule = {"rule": "self-consumption", "backup_soc": 0.5}
    result = steady(
        tmp_path, 5, battery={"b": LOSSLESS | {"kwh": 20}}, generator={"g": {"kw": 4}}, grid=grid, dispatch=rule
    )
    outage = result.trace.filter(~pl.col("grid_is_up"))
    assert str(outage["time"][0]) == "2018-03-01 18:00:00"
    assert (
        outage.select("battery_discharge_kw", "generator.g_kw", "unmet_kw").rows() == [(5, 0, 0)] * 2 + [(0, 4, 1)] * 4
    )

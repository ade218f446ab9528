import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import sunvane
from tests.builders import hybrid, project, write_series


def size(highest):
    return st.one_of(st.just(0.0), st.floats(0.01, highest))


designs = st.fixed_dictionaries(
    {
        "pv.roof.kw": size(150),
        "wind.mast.kw": size(60),
        "battery.bank.kwh": size(3000),
        "battery.bank.c_rate": st.floats(0.02, 3),
        "battery.bank.min_soc": st.floats(0, 0.6),
        "battery.bank.charge_efficiency": st.floats(0.5, 1),
        "battery.bank.discharge_efficiency": st.floats(0.5, 1),
        "generator.diesel.kw": size(40),
        "generator.diesel.min_load": size(1),
    }
)


@pytest.fixture(scope="module", params=[60, 20])
def base(request, tmp_path_factory):
    return hybrid(tmp_path_factory.mktemp("year"), step_minutes=request.param)


@given(design=designs)
def test_every_step_balances_and_keeps_its_limits(base, design):
    result = sunvane.simulate(base, design)
    trace = {name: column.to_numpy() for name, column in result.trace.to_dict().items()}
    hours, kwh = result.period.step_minutes / 60, design["battery.bank.kwh"]
    generator, charge, discharge = (
        trace["generator.diesel_kw"],
        trace["battery_charge_kw"],
        trace["battery_discharge_kw"],
    )

    supplied = trace["pv.roof_kw"] + trace["wind.mast_kw"] + generator + discharge + trace["unmet_kw"]
    np.testing.assert_allclose(supplied, trace["load_kw"] + charge + trace["curtailed_kw"], atol=2e-8)
    stored = np.append(result.energy.battery_start_kwh, trace["battery_stored_kwh"])
    gained = charge * design["battery.bank.charge_efficiency"] - discharge / design["battery.bank.discharge_efficiency"]
    np.testing.assert_allclose(np.diff(stored), gained * hours, atol=1e-9)

    assert design["battery.bank.min_soc"] * kwh <= stored.min() <= stored.max() <= kwh
    assert max(charge.max(), discharge.max()) <= design["battery.bank.c_rate"] * kwh
    assert min(values.min() for name, values in trace.items() if name != "time") >= 0
    assert not (charge * discharge).any()
    assert not (trace["unmet_kw"] * trace["curtailed_kw"]).any()
    rated = design["generator.diesel.kw"]
    assert np.all(
        (generator == 0) | ((generator >= design["generator.diesel.min_load"] * rated) & (generator <= rated))
    )


@given(design=designs)
def test_batch_totals_equal_trace_totals(base, design):
    row = sunvane.evaluate(base, pl.DataFrame([design])).row(0, named=True)
    result = sunvane.simulate(base, design)
    trace, hours = result.trace, result.period.step_minutes / 60
    from_trace = {
        "unmet_kwh": trace["unmet_kw"].sum() * hours,
        "curtailed_kwh": trace["curtailed_kw"].sum() * hours,
        "generator_kwh": trace["generator.diesel_kw"].sum() * hours,
        "generator_hours": (trace["generator.diesel_kw"] > 0).sum() * hours,
        "fuel_l": trace["fuel_l_per_hour"].sum() * hours,
        "battery_charged_kwh": trace["battery_charge_kw"].sum() * hours,
        "hours_short": (trace["unmet_kw"] > 0).sum() * hours,
        "npc": result.economics.cash_flow["discounted"].sum(),
    }
    assert {name: row[name] for name in from_trace} == pytest.approx(from_trace, rel=1e-9, abs=1e-7)
    assert result.monthly["load_kwh"].sum() == pytest.approx(row["load_kwh"])


@given(design=designs, kwh=st.floats(1, 1e6))
def test_the_year_starts_as_it_ends(base, design, kwh):
    design = design | {"generator.diesel.min_load": 0, "battery.bank.kwh": kwh}
    energy = sunvane.simulate(base, design).energy
    assert energy.battery_end_kwh == pytest.approx(energy.battery_start_kwh, abs=2e-9 * kwh)


@given(design=designs)
def test_with_a_minimum_load_the_year_closes_to_one_step_of_the_generator(base, design):
    result = sunvane.simulate(base, design)
    one_step = (
        design["generator.diesel.kw"] * result.period.step_minutes / 60 / design["battery.bank.discharge_efficiency"]
    )
    assert abs(result.energy.battery_end_kwh - result.energy.battery_start_kwh) <= one_step + 1e-5


def test_a_huge_battery_is_no_free_fuel(base):
    alone = {"pv.roof.kw": 0, "wind.mast.kw": 0, "generator.diesel.kw": 0, "battery.bank.kwh": 1e7}
    assert sunvane.simulate(base, alone).reliability.unmet_fraction == 1
    charged = sunvane.simulate(base, alone | {"battery.bank.initial_soc": 1})
    assert charged.reliability.unmet_fraction == 0
    assert "later years would be worse" in charged.warnings[0]


def test_results_depend_on_neither_threads_nor_place(base):
    random = np.random.default_rng(1)
    highest = {"pv.roof.kw": 150, "wind.mast.kw": 60, "battery.bank.kwh": 2000, "generator.diesel.kw": 40}
    frame = pl.DataFrame({key: random.uniform(0, top, 333) for key, top in highest.items()}).with_row_index()
    expected = sunvane.evaluate(base, frame, threads=1)
    for threads in (2, 5):
        shuffled = sunvane.evaluate(base, frame.sample(fraction=1, shuffle=True, seed=threads), threads=threads)
        assert_frame_equal(shuffled.sort("index"), expected, check_exact=True)
    assert_frame_equal(sunvane.evaluate(base, frame[200]), expected[200], check_exact=True)


def test_minimum_load_by_hand(tmp_path):
    """A 10 kW generator that cannot go below 4 kW serves 1 kW, and a lossless battery takes the rest."""
    battery = {"kwh": 100, "charge_efficiency": 1, "discharge_efficiency": 1, "min_soc": 0, "initial_soc": 0}
    generator = {"kw": 10, "min_load": 0.4, "fuel_l_per_kwh": 0.25, "fuel_l_per_rated_kw_hour": 0.08}
    built = project(tmp_path, load={"daily_kw": [1] * 24}, battery={"b": battery}, generator={"g": generator})
    result = sunvane.simulate(built)
    assert result.trace["generator.g_kw"].head(8).to_list() == [4, 0, 0, 0, 4, 0, 0, 0]
    assert result.energy.generator_starts == result.energy.generator_hours == 2190
    assert result.energy.fuel_l == pytest.approx(2190 * (0.8 + 1.0))
    assert result.energy.co2_kg == pytest.approx(2190 * 1.8 * 2.69)
    assert sunvane.simulate(built, {"battery.b.kwh": 0}).energy.curtailed_kwh == 3 * 8760


def test_standby_draw_is_not_counted_as_unmet_load(tmp_path):
    write_series(tmp_path / "calm.csv", output=np.tile([-0.1, 0.5], 4380))
    turbine = {"model": "profile", "file": "calm.csv", "kw": 10}
    energy = sunvane.simulate(project(tmp_path, load={"daily_kw": [2] * 24}, wind={"w": turbine})).energy
    assert (energy.unmet_kwh, energy.standby_unserved_kwh) == pytest.approx((2 * 4380, 4380))

"""Devices of new kinds: the store that `plugins new` writes, and a load with series of its own."""

import importlib
import sys
from typing import ClassVar, NamedTuple

import numpy as np
import polars as pl
import pytest
from pydantic import Field

import sunvane
from sunvane.sdk import DeviceInputs, DeviceStep, FlexibleLoad, Label, Offer, Registry
from sunvane_report import write_report
from sunvane_report.schematic import schematic_svg
from tests.builders import by_hand, hybrid, write_project
from tests.core.authoring.test_conformance import registry_with
from tests.core.kernel.test_buses_and_grid import EVENING
from tests.core.plugins.test_registry import plugin

TANKS = {"kwh": 60, "kw": 10, "stack_price_per_kw": 300, "om_per_hour": 0.01, "cost": {"capital": 60, "life_years": 25}}


class Van(NamedTuple):
    max_kw: float
    hours: float


class Visit(NamedTuple):
    arriving_kwh: float
    hours_left: float


class Owed(NamedTuple):
    owed_kwh: float


class Missed(NamedTuple):
    missed_kw: float = 0.0


def offer(van, state, visit):
    owed_kwh = state.owed_kwh + visit.arriving_kwh
    must_kw = max(owed_kwh - van.max_kw * visit.hours_left, 0.0) / van.hours
    return Offer(must_kw, max(min(van.max_kw, owed_kwh / van.hours) - must_kw, 0.0), 0.0)


def advance(van, state, visit, exchange):
    taken_kw = offer(van, state, visit).must_take_kw + exchange.taken_kw
    return Owed(max(state.owed_kwh + visit.arriving_kwh - taken_kw * van.hours, 0.0))


def measure(van, before, after, visit, exchange):
    return Missed(exchange.lacking_kw)


class DeliveryVan(FlexibleLoad):
    """Wants 6 kWh between midnight and 18:00."""

    kind: ClassVar[str] = "van"
    name: ClassVar[str] = "delivery"
    size_key: ClassVar[str] = "kw"
    example: ClassVar[dict] = {"kw": 3}
    total_labels: ClassVar[dict] = {"missed_kwh": Label("Charge missed", "kWh")}
    trace_columns: ClassVar[dict] = {"owed_kwh": Label("Still to charge", "kWh")}

    kw: float = Field(ge=0, description="Of its charger.")

    def device_inputs(self, clock, context):
        hours = clock.minutes_of_day / 60
        return DeviceInputs(6 / clock.step_hours * (hours == 0), {"left": np.maximum(18 - hours - clock.step_hours, 0)})

    def device_step(self, step_hours, inputs):
        visit = Visit(inputs.load_kw * step_hours, inputs.series["left"])
        return DeviceStep(Van(self.kw, step_hours), lambda _: Owed(0.0), offer, advance, visit, measure, Missed())

    def yearly_totals(self, use):
        return {"missed_kwh": use.readings["missed_kw"]}


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin") / "flow"
    sunvane.start_plugin(folder, "device")
    sys.path.append(str(folder / "src"))
    registry = registry_with(plugin(sunvane_models=[DeliveryVan]))
    registry.add(importlib.import_module("flow"), "flow")
    yield registry
    sys.path.remove(str(folder / "src"))


@pytest.fixture(autouse=True)
def _installed(registry, monkeypatch):
    for home in ("sunvane.project.loading.", "sunvane_ui.drafts.draft.", "sunvane."):
        monkeypatch.setattr(f"{home}installed_plugins", lambda: registry)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["flow", "theirs"])
def test_they_conform(registry, name):
    found = sunvane.check_plugin(name, plugins=registry)
    assert ([one for one in found.findings if one.failure], found.warnings) == ([], [])
    assert len(found.findings) > 10


def test_pumps_draw_while_idle_and_are_no_part_of_the_load(tmp_path):
    tanks = {"kwh": 5, "kw": 10, "efficiency": 1, "min_soc": 0, "initial_soc": 1, "pump_fraction": 0.05}
    built = sunvane.load_project(write_project(tmp_path, load={"daily_kw": [0, 2, 2, 2] * 6}, flow={"t": tanks}))
    trace = by_hand(built, 4)
    assert trace["flow.t_stored_kwh"].to_list() == pytest.approx([4.5, 2, 0, 0])
    assert trace["unmet_kw"].to_list() == pytest.approx([0, 0, 0.5, 2])
    assert trace["standby_unserved_kw"].to_list() == pytest.approx([0, 0, 0, 0.5])
    assert trace["flow.t_stack_is_on"].to_list() == [1, 1, 1, 0]


def test_a_load_waits_for_a_surplus_until_it_cannot(tmp_path):
    np.savetxt(tmp_path / "sun.txt", np.tile([0] * 12 + [1] + [0] * 11, 365))
    pv = {"p": {"model": "profile", "file": "sun.txt", "kw": 1}}
    built = sunvane.load_project(write_project(tmp_path, van={"v": {"kw": 3}}, pv=pv, generator={"g": {"kw": 2}}))
    assert by_hand(built, 19)["van.v_kw"].to_list() == [0] * 12 + [1, 0, 0, 0, 2, 3, 0]
    result = sunvane.simulate(built)
    assert (result.energy.load_kwh, result.energy.unmet_kwh) == pytest.approx((6 * 365, 365))
    assert result.energy.devices["van.v"].totals == pytest.approx({"missed_kwh": 365})


@pytest.mark.slow
def test_a_proof_beside_a_battery_is_the_exhaustive_answer(tmp_path):
    sizes = {"flow.t.kwh": {"min": 0, "max": 400, "step": 50}, "battery.bank.kwh": {"min": 0, "max": 60, "step": 20}}
    built = hybrid(tmp_path, flow__t=TANKS, pv__roof__kw={"min": 20, "max": 80, "step": 15}, generator__diesel__kw=14)
    proven, best = (sunvane.optimise(built.with_values(sizes), one) for one in ("branch-and-bound", "exhaustive"))
    assert proven.search.proven_optimal
    assert proven.best.design == best.best.design
    assert "flow battery" in best.best.architecture
    assert best.ranking["flow_kwh"][0] == best.best.design["flow.t.kwh"] > 0


@pytest.mark.slow
def test_on_the_grid_a_planner_sizes_it_and_allows_for_its_pumps(tmp_path):
    tanks = TANKS | {"kwh": {"min": 0, "max": 40, "step": 4}, "kw": 4, "efficiency": 1, "min_soc": 0, "om_per_hour": 0}
    tables = {"load": {"daily_kw": [2.96] * 24}, "grid": {"tariff": EVENING}, "dispatch": {"rule": "optimal"}}
    best = sunvane.optimise(sunvane.load_project(write_project(tmp_path, flow={"t": tanks}, **tables))).best
    assert best.design["flow.t.kwh"] == 12
    assert best.economics.bill_per_year == pytest.approx(0.1 * 3 * 8760, rel=1e-4)
    assert best.energy.idle_draw_kwh == pytest.approx(0.04 * 8760)


@pytest.mark.slow
def test_every_output_shows_it(tmp_path, cli, monkeypatch):
    from streamlit.testing.v1 import AppTest

    from sunvane_ui.server import APP, PROJECT_VARIABLE

    built = hybrid(tmp_path, flow__t=TANKS, van__v={"kw": 3, "cost": {"capital": 100}}, risk__replications=2)
    result, shown = sunvane.simulate(built), cli("simulate", built.save()).stdout
    hours = result.trace["flow.t_stack_is_on"].sum()
    assert result.energy.devices["flow.t"].totals == {"stack_hours": hours}
    assert sunvane.evaluate(built, pl.DataFrame({"flow.t.kwh": [0, 60]}))["stack_hours"].to_list() == [0, hours]
    upkeep = result.economics.costs.filter(component="flow.t")["om"].item()
    assert upkeep == pytest.approx(0.01 * hours * (1 - 1.06**-25) / 0.06)
    assert "stack_hours" in sunvane.risk(built).summary["measure"]
    result.save(tmp_path / "saved")
    write_report(built, sunvane.load_result(tmp_path / "saved"), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in (shown, page):
        assert "Flow battery, t: stack running" in text
        assert "Drawn by storage itself" in text
    assert "Van, v: still to charge" in page
    assert schematic_svg(built, result) != schematic_svg(built, sunvane.simulate(built, {"flow.t.kwh": 0}))

    monkeypatch.setenv(PROJECT_VARIABLE, str(built.path))
    app = AppTest.from_file(str(APP), default_timeout=120).run().switch_page("views/equipment.py").run()
    for added in ("add flow", "add battery"):
        app = app.button(added).click().run()
        assert [*app.exception, *app.error] == []
    assert not app.switch_page("views/what_if.py").run().exception


def test_an_effect_that_no_plugin_supplies_is_refused(tmp_path, registry):
    bare = Registry(models=registry.models, readers=registry.readers)
    with pytest.raises(sunvane.InputError, match="needs the effect 'room-temperature'"):
        sunvane.load_project(hybrid(tmp_path).path, {"battery.bank.room_temperature_c": 3}, plugins=bare)

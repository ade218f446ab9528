import re
import shlex
import threading

import pytest
from pydantic import Field
from streamlit.testing.v1 import AppTest

import sunvane
from sunvane_storage.simple import SimpleBattery
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.jobs import Job
from sunvane_ui.server import APP, PROJECT_VARIABLE
from tests.builders import hybrid, write_series
from tests.core.authoring.test_conformance import registry_with
from tests.core.plugins.test_registry import plugin
from tests.plugins.formats import writers

PAGES = ["start", "system", "what_if", "optimise", "studies", "save"]


@pytest.fixture
def opened(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(source, page):
        monkeypatch.setenv(PROJECT_VARIABLE, str(source)) if source else monkeypatch.delenv(PROJECT_VARIABLE, False)
        return visit(AppTest.from_file(str(APP), default_timeout=120).run(), page)

    return run


def visit(app, page):
    return app.switch_page(f"views/{page}.py").run()


def named(widgets, label):
    return next(widget for widget in widgets if plain(widget.label) == label)


def plain(markdown):
    return re.sub(r"\\(.)", r"\1", markdown)


def errors(app):
    assert not app.exception
    return [plain(error.value) for error in app.error]


def finished(app):
    for job in app.session_state["session"].jobs.values():
        job.thread.join()
    return app.run()


def repeated(app, cli_json):
    return cli_json(*shlex.split(app.code[0].value)[1:])


@pytest.mark.parametrize("source", [None, *(f"example:{name}" for name in sunvane.installed_plugins().examples)])
def test_every_page_opens_every_example_and_changes_nothing(opened, source):
    app = opened(source, "start")
    for page in PAGES:
        failures = errors(visit(app, page))
        assert not failures if source else all("weather" in failure for failure in failures)
    for part in range(len(visit(app, "system").radio(key="table").options)):
        menu = app.radio(key="table")
        tables = [*app.session_state["session"].draft.project().space.sections, "name"]
        menu.set_value(next(key for key in tables if menu.format_func(key) == menu.options[part])).run()
        assert not any("failed" in failure for failure in errors(app))
    for view in ("Year", "Money", "Scenarios") if source else ():
        assert not errors(named(visit(app, "what_if").radio, "View").set_value(view).run())
    assert app.session_state["session"].draft.text == Draft(source).text


@pytest.mark.parametrize("text", ["name = ", "pv = 3\n", "[load]\nfile = 'gone.csv'\n", "[pv.a]\nmodel = 7\n"])
def test_a_broken_project_gives_messages_and_can_be_mended(opened, tmp_path, text):
    (tmp_path / "project.toml").write_text(text)
    app = opened(tmp_path, "start")
    for page in PAGES:
        assert not any("failed" in failure for failure in errors(visit(app, page)))
    assert errors(visit(app, "system"))
    assert not errors(app.text_area(key="text").set_value("name = 'mended'").run())


def test_an_error_stands_beside_its_field_and_loses_no_edit(opened):
    app = opened("example:clinic", "system")
    app.text_input(key="field pv.roof.tilt_deg").set_value("4O").run()
    app.text_input(key="field pv.roof.cost.capital").set_value("1000 to 2000 by 500").run()
    assert len(errors(app)) == 2
    assert "PV, roof: tilt" in errors(visit(app, "what_if"))[0]
    assert visit(app, "system").text_input(key="field pv.roof.tilt_deg").value == "4O"
    assert not errors(app.text_input(key="field pv.roof.tilt_deg").set_value("40").run())
    assert app.session_state["session"].draft.project().variables["pv.roof.cost.capital"].count == 3


def test_a_site_is_built_from_monthly_means_and_a_grid(opened, cli_json, tmp_path):
    app = opened(None, "start")
    app.selectbox(key="model of weather").set_value("monthly").run()
    app.selectbox(key="model of load").set_value("shape").run()
    app.selectbox(key="menu load.shape").set_value("house").run()
    typed = {"site.latitude": "-33.9", "site.longitude": "18.4", "load.annual_kwh": "4000"}
    months = {"ghi_kwh_m2_day": "7 6 5 4 3 2.4 2.6 3.4 4.6 6 7 7.5", "temperature_c": "18 " * 12}
    for key, text in (typed | {f"weather.monthly.{key}": text for key, text in months.items()}).items():
        app.text_input(key=f"field {key}").set_value(text).run()
    assert not errors(app)
    named(visit(app, "system").selectbox, "Add a part").set_value("grid").run()
    named(app.button, "Add").click().run()
    app.text_input(key="field grid.tariff.price_per_kwh").set_value("0.2").run()
    app.radio(key="table").set_value("battery.bank").run()
    assert not errors(named(app.button, "Remove this part").click().run())
    named(visit(app, "save").button, "Save").click().run()
    result = cli_json("simulate", tmp_path / "my-site")
    assert (result["architecture"], result["energy"]["load_kwh"]) == ("PV + grid", pytest.approx(4000))


def test_a_strangers_model_gets_a_form(opened):
    class Acme(SimpleBattery):
        name = "acme"
        is_default = False
        frost_limit_c: float = Field(description="It stops below this.")

    app = opened("example:clinic", "system")
    app.session_state["session"].draft.registry = registry_with(plugin(sunvane_models=[Acme]))
    app.radio(key="table").set_value("battery.bank").run()
    app.selectbox(key="model of battery.bank").set_value("acme").run()
    assert named(app.text_input, "frost limit c").help == "It stops below this."
    assert not errors(named(app.text_input, "frost limit c").set_value("-10").run())


def test_sliders_give_the_commands_numbers_and_compute_no_input_again(opened, cli_json):
    app = opened("example:clinic", "what_if")
    before, kept = int(app.metric[0].value.replace(",", "")), app.session_state["session"].draft.memory._entries
    known = set(kept)
    app.slider(key="knob pv.roof.kw").set_value(40.0).run()
    app.slider(key="knob wind.mast.cost.capital").set_value(90_000.0).run()
    npc = repeated(app, cli_json)["economics"]["npc"]
    assert app.metric[0].value == f"{round(npc):,}"
    assert int(app.metric[0].delta.replace(",", "")) == pytest.approx(npc - before, abs=1)
    assert set(kept) == known
    named(app.radio, "View").set_value("Scenarios").run()
    named(app.button, "Keep this scenario").click().run()
    named(app.button, "Back to baseline").click().run()
    assert app.slider(key="knob pv.roof.kw").value == 24
    assert any(f"| {before:,} | {round(npc):,} | {before:,} |" in plain(text.value) for text in app.markdown)


@pytest.mark.parametrize(
    ("method", "title"),
    [
        ("auto", "Cost around"),
        ("pareto", "Pareto front"),
        ("genetic", "Convergence"),
        ("response-surface", "Residuals"),
    ],
)
def test_a_search_is_drawn_and_adopted(opened, cli_json, tmp_path, method, title):
    ranges = {"min": 0, "max": 120, "step": 10}
    search = {"method": method} | ({"generations": 3} if method == "genetic" else {})
    hybrid(
        tmp_path, pv__roof__kw=ranges, battery__bank__kwh=ranges, economics__unmet_cost_per_kwh=2, search=search
    ).save()
    app = finished(named(opened(tmp_path, "optimise").button, "Search").click().run())
    assert not errors(app)
    assert any(title in text.value for text in app.markdown)
    best = repeated(app, cli_json)["best"]
    named(app.button, "Adopt this design").click().run()
    assert visit(app, "what_if").metric[0].value == f"{round(best['economics']['npc']):,}"


def test_cancel_keeps_the_best_so_far():
    project, gate = sunvane.load_project("example:clinic"), threading.Event()
    job = Job(project, None, lambda tell: gate.wait() and sunvane.optimise(project, "heuristic", progress=tell))
    job.cancel()
    gate.set()
    job.thread.join()
    assert job.outcome.search.stopped == "interrupted"


@pytest.mark.parametrize(
    ("study", "changes"),
    [
        ("Risk", {"risk": {"replications": 3, "years": 2}}),
        ("Fewest batteries", {"pv__roof__kw": {"choices": [40, 80]}, "economics__years": 2}),
        ("Wind-solar mix", {}),
        ("Break-even", {"grid_extension": {"cost_per_m": 20}}),
        ("Sensitivity", {}),
        ("Outage", {"grid": {"tariff": {"price_per_kwh": 0.2}}, "outage": {"max_hours": 24}}),
    ],
)
def test_each_study_has_a_picture_and_equals_its_command(opened, cli_json, tmp_path, study, changes):
    hybrid(tmp_path, **changes).save()
    app = named(opened(tmp_path, "studies").radio, "Study").set_value(study).run()
    app = finished(named(app.button, "Run").click().run())
    (job,) = app.session_state["session"].jobs.values()
    assert not errors(app)
    assert app.get("vega_lite_chart")
    assert job.outcome.to_dict() == repeated(app, cli_json)


def test_a_change_on_disk_is_not_overwritten_unasked(opened, tmp_path):
    file = hybrid(tmp_path).path
    app = opened(tmp_path, "save")
    file.write_text(theirs := file.read_text() + "# theirs\n")
    named(app.button, "Save").click().run()
    assert file.read_text() == theirs
    assert "changed on disk" in app.warning[0].value
    named(app.button, "Replace it").click().run()
    assert "theirs" not in file.read_text()


def test_odd_ranges_and_names_get_their_sliders(opened, tmp_path):
    base = hybrid(tmp_path, economics__inflation_rate={"min": -0.02, "max": 0}, battery__bank__kwh={"min": 5, "max": 5})
    base.with_values({"pv.**[a](b)**": base.data["pv"]["roof"] | {"kw": {"min": 2}}}).save()
    app = opened(tmp_path, "what_if")
    assert not errors(app)
    rate = app.slider(key="knob economics.inflation_rate")
    assert (rate.min, rate.max) == (-0.02, 0)
    odd = app.slider(key="knob pv.**[a](b)**.kw")
    assert r"\*\*\[a\]\(b\)\*\*" in odd.label
    assert not errors(odd.set_value(4.0).run())


def test_a_click_straight_after_typing_uses_what_was_typed(opened, tmp_path):
    app = opened("example:clinic", "save")
    named(app.text_input, "Project file").set_value(str(tmp_path / "typed.toml"))
    named(app.button, "Save").click().run()
    assert [file.name for file in tmp_path.iterdir()] == ["typed.toml"]


def test_weather_is_downloaded_for_the_sites_coordinates(opened, server):
    app = opened(None, "start")
    assert named(app.button, "Download").disabled
    named(app.text_input, "latitude").set_value("45").run()
    named(app.text_input, "longitude").set_value("8").run()
    server.status = 503
    assert "busy or down" in errors(named(app.button, "Download").click().run())[0]
    server.status, server.body = 200, writers.text(writers.pvgis_csv).encode()
    assert errors(named(app.button, "Download").click().run()) == []
    assert (float(server.query["lat"]), float(server.query["lon"])) == (45, 8)
    assert "8,760 rows" in plain(app.success[0].value)


def test_going_back_loses_no_edit(opened, tmp_path):
    hybrid(tmp_path).save()
    app = opened(tmp_path, "what_if")
    draft = app.session_state["session"].draft
    named(visit(app, "system").text_input, "capital, USD/kW").set_value("800").run()
    visit(app, "what_if").slider[0].set_value(50.0).run()
    named(app.button, "Back to baseline").click().run()
    assert (draft.value("pv.roof.kw"), draft.value("pv.roof.cost.capital")) == (40, 800)
    named(app.button, "Undo going back").click().run()
    assert draft.value("pv.roof.kw") == 50


@pytest.mark.parametrize("name", ["data\\meter.csv", "~/data/meter.csv"])
def test_start_finds_a_file_as_the_project_does(opened, tmp_path, monkeypatch, name):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "data").mkdir()
    write_series(tmp_path / "data/meter.csv", **{"Load (kW)": [2.0] * 8760})
    (tmp_path / "project.toml").write_text(f"format = 1\n[load]\nfile = '{name}'\n")
    app = opened(tmp_path, "start")
    assert errors(app) == []
    assert "17,520 kWh" in plain(app.success[0].value)

import re
import shlex
import threading

import pytest
from pydantic import Field
from streamlit.testing.v1 import AppTest

import sunvane
from sunvane.editing import SELECTED_BY, SETTINGS, Parameters
from sunvane_report.page import as_page
from sunvane_report.titles import in_titles
from sunvane_storage.simple import SimpleBattery
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import form_of
from sunvane_ui.jobs import Job
from sunvane_ui.pages import PAGES
from sunvane_ui.server import APP, PROJECT_VARIABLE
from tests.builders import hybrid, write_project, write_series
from tests.core.authoring.test_conformance import registry_with
from tests.core.plugins.test_registry import plugin
from tests.plugins.formats import writers
from tests.plugins.report.test_report import Tags

pytestmark = pytest.mark.slow

CODE = re.compile(
    r"`|\b[a-z]+_[a-z0-9_]+\b|\b(pv|wind|battery|generator|grid|load|dispatch|economics)\.[a-z]|(?<!\S)--[a-z]"
    r"|\bNone\b(?! [a-z])|\b(True|False)\b(?!-)|[{[]'|\{\w|TOML"
)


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
    """Other than a design's broken limits."""
    assert not app.exception
    return [plain(error.value) for error in app.error if "breaks a limit" not in error.value]


def texts(block):
    """All that is read on a page, outside the panel of the project file."""
    for one in block.children.values():
        if "The project file" in str(getattr(one, "label", "")):
            continue
        if hasattr(one, "children"):
            yield from texts(one)
            continue
        shown = (
            getattr(one.proto, name, "") for name in ("body", "label", "help", "placeholder") if one.type != "html"
        )
        yield from (plain(text) for text in (*shown, *getattr(one.proto, "options", ())) if isinstance(text, str))


def code_in(lines):
    return [line for line in lines if CODE.search(re.sub(r"'[^']*'|:material/\w+:|\S+\.csv", "", line))]


def finished(app):
    for job in app.session_state["session"].jobs.values():
        job.thread.join()
    return app.run()


def repeated(app, cli_json):
    return cli_json(*shlex.split(app.code[0].value)[1:])


@pytest.mark.parametrize("name", sunvane.installed_plugins().examples)
def test_every_page_of_every_example_and_its_report_speak_in_titles(opened, name):
    app = opened(f"example:{name}", "start")
    for page in PAGES:
        assert not errors(visit(app, page))
        assert not code_in(texts(app.main))
    session = app.session_state["session"]
    report = Tags(as_page(session._latest["report"][1][0]).decode().partition("</style>")[2].partition("Provenance")[0])
    assert not code_in(report.text.splitlines())
    for view in ("Year", "Money", "Scenarios"):
        assert not errors(named(visit(app, "what_if").radio, "View").set_value(view).run())
        assert not code_in(texts(app.main))
    assert session.draft.text == Draft(f"example:{name}").text


def test_no_folded_field_speaks_in_keys():
    registry = sunvane.installed_plugins()
    tables = [
        (kind, {SELECTED_BY.get(kind, "model"): name, name: ""})
        for kind, named in registry.models.items()
        for name in named
    ]
    forms = [form_of(kind, table, registry) for kind, table in [*tables, *((kind, {}) for kind in SETTINGS)]]
    assert not code_in({in_titles(entry.description) for form in forms for entry in form.entries})


@pytest.mark.parametrize(
    ("name", "title"), [("afyon-house", "The smallest battery"), ("istanbul-plant", "Each technology")]
)
def test_an_example_without_prices_opens_on_its_study(opened, name, title):
    app = finished(opened(None, "start").button(key=f"example {name}").click().run())
    assert any(title in text for text in texts(visit(app, "studies").main))
    assert not code_in(texts(app.main))


@pytest.mark.parametrize("text", ["name = ", "pv = 3\n", "[load]\nfile = 'gone.csv'\n", "[pv.a]\nmodel = 7\n"])
def test_a_broken_project_gives_messages_and_can_be_mended(opened, tmp_path, text):
    (tmp_path / "project.toml").write_text(text)
    app = opened(tmp_path, "start")
    for page in PAGES:
        assert not any("failed" in failure for failure in errors(visit(app, page)))
    assert errors(visit(app, "equipment"))
    assert not errors(app.text_area(key="text").set_value("[load]\ndaily_kw = " + str([1] * 24)).run())


def test_an_error_stands_beside_its_field_and_loses_no_edit(opened):
    app = opened("example:clinic", "equipment")
    app.text_input(key="field pv.roof.tilt_deg").set_value("4O").run()
    app.text_input(key="field pv.roof.cost.capital").set_value("1000 to 2000 by 500").run()
    assert len(errors(app)) == 2
    assert "PV, roof: tilt" in errors(visit(app, "what_if"))[0]
    assert visit(app, "equipment").text_input(key="field pv.roof.tilt_deg").value == "4O"
    assert not errors(app.text_input(key="field pv.roof.tilt_deg").set_value("40").run())
    assert app.session_state["session"].draft.project().variables["pv.roof.cost.capital"].count == 3
    assert "100%" in errors(app.text_input(key="field pv.roof.losses").set_value("140").run())[0]


def test_a_site_is_built_from_monthly_means_and_a_grid(opened, cli_json, tmp_path):
    app = opened(None, "site").selectbox(key="model of weather").set_value("monthly").run()
    for key, text in {"site.latitude": "-33.9", "site.longitude": "18.4"}.items():
        app.text_input(key=f"field {key}").set_value(text).run()
    months = "\n".join(f"{sun}\t18" for sun in (7, 6, 5, 4, 3, 2.4, 2.6, 3.4, 4.6, 6, 7, 7.5))
    assert not errors(app.text_area(key="paste weather").set_value(months).run())
    visit(app, "load").text_input(key="field load.kwh_per_day").set_value("12").run()
    visit(app, "money").toggle(key="has grid").set_value(True).run()
    app.text_input(key="field grid.tariff.price_per_kwh").set_value("0.2").run()
    assert any("The bill today: 876 USD" in text for text in texts(app.main))
    assert not errors(visit(app, "equipment").button(key="remove battery.bank").click().run())
    named(visit(app, "report").button, "Save").click().run()
    result = cli_json("simulate", tmp_path / "my-site")
    assert (result["architecture"], result["energy"]["load_kwh"]) == ("PV + grid", pytest.approx(12 * 365))


def test_a_strangers_model_gets_a_form_with_its_table(opened):
    class Step(Parameters):
        below_c: float
        capacity_fraction: float = 1.0

    class Acme(SimpleBattery):
        name = "acme"
        is_default = False
        frost_limit_c: float = Field(description="It stops below this.")
        derating: list[Step]

    app = opened("example:clinic", "equipment")
    draft = app.session_state["session"].draft
    draft.registry = registry_with(plugin(sunvane_models=[Acme]))
    app.run().selectbox(key="model of battery.bank").set_value("acme").run()
    assert plain(named(app.text_input, "Frost limit, °C").help) == "It stops below this."
    named(app.text_input, "Frost limit, °C").set_value("-10").run()
    app.button(key="add battery.bank.derating").click().run()
    app.toggle(key="wide battery.bank.derating").set_value(True).run()
    named(app.text_input, "Derating 1: Below, °C").set_value("5").run()
    assert not errors(named(app.text_input, "Derating 1: Capacity, %").set_value("80").run())
    assert draft.value("battery.bank.derating") == [{"below_c": 5, "capacity_fraction": 0.8}]


def test_a_further_load_is_added_and_removed(opened):
    app = opened("example:retrofit", "load").button(key="add extra_load").click().run()
    assert not errors(app)
    assert named(app.text_input, "First year")
    assert not errors(app.button(key="remove extra_load.more").click().run())
    assert "remove extra_load.more" not in [button.key for button in app.button]


def test_a_damaged_or_unwritable_state_stops_nothing(opened, monkeypatch, tmp_path):
    (tmp_path / "state/tabs" / ("a" * 16)).mkdir(parents=True)
    (tmp_path / "state/tabs" / ("a" * 16) / "tab.json").write_text('{"draft": ')
    monkeypatch.setenv("SUNVANE_STATE_DIR", str(tmp_path / "state"))
    assert not errors(opened("example:clinic", "load"))
    (tmp_path / "file").touch()
    monkeypatch.setenv("SUNVANE_STATE_DIR", str(tmp_path / "file"))
    assert "will not outlast a restart" in opened("example:clinic", "load").warning[0].value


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
        ("auto", "Around the best"),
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
    app = finished(named(opened(tmp_path, "results").button, "Find the best design").click().run())
    assert not errors(app)
    assert any(title in text.value for text in app.markdown)
    best = repeated(app, cli_json)["best"]
    assert not code_in(texts(app.main))
    assert visit(app, "what_if").metric[0].value == f"{round(best['economics']['npc']):,}"
    assert "Best design" in " ".join(texts(app.main))
    assert "Set by hand" in " ".join(texts(app.slider(key="knob pv.roof.kw").set_value(10.0).run().main))
    assert "Inputs have changed" in " ".join(texts(app.slider(key="knob load.scale").set_value(0.5).run().main))


def test_cancel_keeps_the_best_so_far():
    project, gate = sunvane.load_project("example:clinic"), threading.Event()

    def cancel_once(done, total):
        if not job.is_cancelled:
            job.cancel()

    job = Job("", None, lambda: gate.wait() and sunvane.optimise(project, "heuristic", progress=cancel_once))
    gate.set()
    job.thread.join()
    assert job.outcome.search.stopped == "interrupted"
    assert job.status.best.endswith(f"{job.outcome.best.economics.npc:,.0f} USD")


@pytest.mark.parametrize(
    ("study", "changes"),
    [
        ("risk", {"risk": {"replications": 3, "years": 2}}),
        ("min-storage", {"pv__roof__kw": {"choices": [40, 80]}, "economics__years": 2}),
        ("mix", {}),
        ("breakeven", {"grid_extension": {"cost_per_m": 20}}),
        ("sensitivity", {"pv__roof__kw": {"choices": [40, 80]}}),
        ("outage", {"grid": {"tariff": {"price_per_kwh": 0.2}}, "outage": {"max_hours": 24}}),
    ],
)
def test_each_study_has_a_picture_and_equals_its_command(opened, cli_json, tmp_path, study, changes):
    hybrid(tmp_path, **changes).save()
    app = named(opened(tmp_path, "studies").radio, "Question").set_value(study).run()
    app = finished(named(app.button, "Run").click().run())
    (job,) = app.session_state["session"].jobs.values()
    assert not errors(app)
    assert app.get("vega_lite_chart")
    assert not code_in(texts(app.main))
    assert job.outcome.to_dict() | {"provenance": None} == repeated(app, cli_json) | {"provenance": None}


def test_a_change_on_disk_is_not_overwritten_unasked(opened, tmp_path):
    file = hybrid(tmp_path).path
    app = opened(tmp_path, "report")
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
    assert r"\*\*\[a\](b)\*\*" in odd.label
    assert not errors(odd.set_value(4.0).run())


def test_a_click_straight_after_typing_uses_what_was_typed(opened, tmp_path):
    app = opened("example:clinic", "report")
    named(app.text_input, "Project file").set_value(str(tmp_path / "typed.toml"))
    named(app.button, "Save").click().run()
    assert [file.name for file in tmp_path.iterdir()] == ["typed.toml"]


def test_weather_is_downloaded_for_the_sites_coordinates(opened, server):
    app = opened(None, "site")
    assert named(app.button, "Download").disabled
    named(app.text_input, "Latitude, °").set_value("45").run()
    named(app.text_input, "Longitude, °").set_value("8").run()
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
    visit(app, "equipment").text_input(key="field pv.roof.cost.capital").set_value("800").run()
    visit(app, "what_if").slider[0].set_value(50.0).run()
    named(app.button, "Back to baseline").click().run()
    assert (draft.value("pv.roof.kw"), draft.value("pv.roof.cost.capital")) == (40, 800)
    named(app.button, "Undo").click().run()
    assert draft.value("pv.roof.kw") == 50


@pytest.mark.parametrize("name", ["data\\meter.csv", "~/data/meter.csv"])
def test_load_finds_a_file_as_the_project_does(opened, tmp_path, monkeypatch, name):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "data").mkdir()
    write_series(tmp_path / "data/meter.csv", **{"Load (kW)": [2.0] * 8760})
    (tmp_path / "project.toml").write_text(f"format = 1\n[load]\nfile = '{name}'\n")
    app = opened(tmp_path, "load")
    assert errors(app) == []
    assert "17,520 kWh" in plain(app.success[0].value)


def test_a_moved_typical_price_changes_only_itself_and_stays_a_guess(opened, tmp_path):
    parts = {
        "battery": {"b": {"typical": "Mini-grid lithium-ion", "kwh": 60, "kw": 20}},
        "wind": {"w": {"typical": "Wind, home", "turbine": "Bergey Excel 10", "count": 1}},
        "grid": {"tariff": {"price_per_kwh": 0.2}},
    }
    app = opened(write_project(tmp_path, weather={"sample": "miami"}, load={"daily_kw": [3] * 24}, **parts), "what_if")
    assert "knob wind.w.cost.capital" not in [slider.key for slider in app.slider]
    app.slider(key="knob battery.b.cost.capital").set_value(329.7).run()
    app.slider(key="knob wind.w.cost.capital_per_rated_kw").set_value(7692 * 1.05).run()
    capital = named(app.metric, "Capital, USD")
    assert capital.value == f"{60 * 329.7 + 20 * 415 + 8.9 * 7692 * 1.05:,.0f}"
    assert any("not quotes" in caption.value for caption in app.caption)
    assert named(app.metric, "Yearly bill, USD")


def test_bills_replace_the_daily_energy_and_a_fault_keeps_the_last_answer(opened):
    app = opened(None, "load")
    assert not errors(app.text_input(key="field load.monthly_kwh").set_value("300 " * 12).run())
    assert named(app.metric, "kWh a year").value == "3,600"
    app = finished(named(visit(app, "results").button, "Find the best design").click().run())
    answer = app.subheader[0].value
    visit(app, "load").text_input(key="field load.peak_kw").set_value("lots").run()
    assert "Last good answer" in " ".join(texts(app.main))
    assert visit(app, "results").subheader[0].value == answer
    assert "inputs have changed" in app.warning[0].value
    assert "Best design" in " ".join(texts(app.button(key="undo").click().run().main))


def test_a_rate_is_asked_for_where_it_is_found_lacking(opened, tmp_path):
    hybrid(tmp_path, currency="EUR", generator=None).save()
    app = opened(tmp_path, "equipment").button(key="add generator").click().run()
    assert not errors(named(app.text_input, "Exchange rate, EUR per USD").set_value("0,5").run())
    assert named(app.text_input, "Fuel price, EUR/L").placeholder == "0.65"


def test_a_sale_price_that_the_app_chose_follows_the_currency(opened):
    app = opened(None, "money").toggle(key="has finance").set_value(True).run()
    draft = app.session_state["session"].draft
    dollars = draft.value("finance.sale_price_per_kwh")
    named(app.text_input, "Currency").set_value("NGN").run()
    assert not errors(named(app.text_input, "Exchange rate, NGN per USD").set_value("1,000").run())
    assert draft.value("finance.sale_price_per_kwh") == pytest.approx(1000 * dollars)
    named(app.text_input, "Sale price, NGN/kWh").set_value("₦700 NGN/kWh").run()
    named(app.text_input, "Exchange rate, NGN per USD").set_value("1500").run()
    assert draft.value("finance.sale_price_per_kwh") == 700

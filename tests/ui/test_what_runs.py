"""What the app shows in grey, and what the report lists, is what runs."""

import tomllib

import pytest

import sunvane
from sunvane.editing import InUse, document
from sunvane_report import tables
from sunvane_report.appendix import appendix, inputs_of
from sunvane_ui.drafts.cells import read
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import form_of
from sunvane_ui.drafts.parts import add_part
from sunvane_ui.drafts.starting import templates
from sunvane_ui.widgets.fields import grey_text
from sunvane_ui.widgets.in_use import with_grey

KINDS = [kind for kind in sunvane.installed_plugins().kinds if kind not in ("electrolyser", "fuel_cell")]
CASES = [*((one.name, None) for one in templates()), *(("Off-grid home", kind) for kind in KINDS)]


def started(name, kind=None, **values):
    draft = Draft(template=next(one.text for one in templates() if one.name == name))
    if kind and not draft.value(kind):
        add_part(draft, kind)
    draft.edit({key.replace("__", "."): value for key, value in values.items()})
    draft.suit_open_sizes()
    return draft


def greys(draft):
    """Each empty field by its key path, as the form has it."""
    in_use = InUse(draft.project(), draft.open_values())
    forms = {key: (key, section.kind, "") for key, section in draft.project().space.sections.items()}
    forms |= {"grid.tariff": ("grid", "tariff", "tariff.")} if "grid" in forms else {}
    return {
        f"{key}.{entry.path}": with_grey(entry, (in_use.table(section), above))
        for key, (section, kind, above) in forms.items()
        for entry in form_of(kind, draft.value(key) or {}, draft.registry).entries
        if draft.value(f"{key}.{entry.path}") is None
    }


def figures(project, design=None):
    result = sunvane.simulate(project, design)
    return result.economics.npc, result.energy.served_kwh, result.energy.fuel_l, *result.energy.production_kwh.values()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "kind"), CASES)
def test_typing_a_grey_value_changes_nothing(name, kind):
    draft = started(name, kind)
    before, design = figures(draft.project(), draft.open_values()), draft.open_values()
    plain = {key: one for key, one in greys(draft).items() if not one.follows and one.default not in (None, [], {})}
    plain = {key: one for key, one in plain.items() if not grey_text(one).endswith(" values")}
    typed = {key: one.default if one.options else read(grey_text(one), one) for key, one in plain.items()}
    tables_of = {key.rpartition(".")[0] for key in typed if not kind or key.startswith((kind, "electrolyser", "fuel_"))}
    assert tables_of
    prices = [{key: value} for key, value in typed.items() if ".cost." in key and key.rpartition(".")[0] in tables_of]
    together = [{key: it for key, it in typed.items() if key.rpartition(".")[0] == table} for table in tables_of]
    for values in (*prices, *together):
        assert figures(draft.project().with_values(values), design) == pytest.approx(before, rel=1e-9), values


def test_a_value_that_follows_from_others_says_so_and_is_in_the_fields_unit():
    draft = started("Telecom mast", "wind", generator__diesel__kw=20, battery__bank__kwh=40)
    shown = {key: grey_text(entry) for key, entry in greys(draft).items()}
    assert shown["wind.mast.cost.capital"] == f"{7692 * 8.9:.0f}, by its rating"
    assert shown["wind.mast.cost.capital_per_rated_kw"] == "7692"
    assert shown["generator.diesel.fuel_l_per_kwh"] == f"{0.4234 * 20**-0.1012:.4g}, by its rating"
    assert shown["generator.diesel.fuel_l_per_rated_kw_hour"] == f"{0.094 * 20**-0.2735:.4g}, by its rating"
    assert (shown["pv.array.tilt_deg"], shown["pv.array.azimuth_deg"]) == ("36, by the latitude", "180, to the equator")
    assert (shown["battery.bank.cost.life_years"], shown["battery.bank.kw"]) == ("15", "20, by its energy")
    assert shown["load.annual_kwh"] == "from energy a day"
    south = greys(started("Village mini-grid", pv__field__cost={"capital": 900}))
    assert (south["pv.field.tilt_deg"].default, south["pv.field.azimuth_deg"].default) == (10, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "kind"), CASES)
def test_the_reports_inputs_rebuild_the_project(name, kind, tmp_path):
    draft = started(name, kind, battery__bank__cost={"capital_per_kw": 0})
    project, result = draft.project(), sunvane.simulate(draft.project(), draft.open_values())
    listed = {one.key: one for rows in inputs_of(project, result).values() for one in rows}
    on_paper = [row for rows in appendix(project, result).values() for row in rows]
    assert all((one.label.title, one.shown) in on_paper for one in listed.values() if not isinstance(one.value, list))

    values = {}
    for table, key, text, follows in tables.inputs(project, result).rows():
        if table != "search ranges" and not follows and key != "typical":
            is_text = isinstance(listed[f"{table}.{key}"].value, str)
            values[f"{table}.{key}"] = text if is_text else tomllib.loads(f"it = {text}")["it"]
    (tmp_path / "project.toml").write_text(document.edited("", values))
    assert figures(sunvane.load_project(tmp_path)) == pytest.approx(figures(project, draft.open_values()), rel=1e-9)


def test_the_report_lists_the_fuel_curve_that_ran():
    project = started("Telecom mast", generator__diesel__kw=20).project()
    rows = dict(appendix(project, sunvane.simulate(project))["Generator, diesel"])
    assert rows["Fuel for output"] == f"{0.4234 * 20**-0.1012:.6g} L/kWh, by its rating"

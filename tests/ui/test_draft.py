import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sunvane
from sunvane.editing import landscape
from sunvane_ui.drafts.bundle import plain_name
from sunvane_ui.drafts.cells import pasted_rows, read, written
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import form_of
from sunvane_ui.drafts.parts import add_alternative, add_part, remove_alternative
from sunvane_ui.drafts.starting import templates
from sunvane_ui.drafts.typed import as_typed, from_typed
from tests.builders import hybrid

NUMBER, LIST = frozenset({"number"}), frozenset({"array"})


@pytest.mark.parametrize(
    ("text", "types", "value"),
    [
        ("40", NUMBER, 40),
        ("1,5", NUMBER, 1.5),
        ("1,5,0", NUMBER, "1,5,0"),
        ("0 to 60 by 2", NUMBER, {"min": 0, "max": 60, "step": 2, "default": 24}),
        ("30 up", NUMBER, {"min": 30}),
        ("20 or 35.5", NUMBER, {"choices": [20, 35.5], "default": 20}),
        ("1, 2.5", LIST, [1, 2.5]),
        ("1\t2.5", LIST, [1, 2.5]),
        ("12 or 13", frozenset({"string"}), "12 or 13"),
        ('{ ghi = "Sun" }', frozenset({"object"}), {"ghi": "Sun"}),
        (" ", NUMBER, None),
    ],
)
def test_typed_values_are_read_and_shown_again(text, types, value):
    assert from_typed(text, types, 24) == value
    assert from_typed(as_typed(value), types, 24) == value


@given(st.text() | st.sampled_from(["../../x", "..", "C:\\a\\..\\b", "/etc/passwd", "nul.csv"]))
def test_any_name_stays_inside_its_folder(name):
    plain = plain_name(name)
    assert plain.strip(". ")
    assert not set(plain) & set("/\\:\0")


def test_an_adopted_design_is_the_default_and_can_be_repeated_with_set():
    draft, clinic = Draft("example:clinic"), sunvane.load_project("example:clinic")
    design = {"wind.mast.cost.capital": 6e4, "wind.mast.alternative": "Bergey Excel 10", "pv.roof.kw": 40}
    draft.adopt(design)
    expected = sunvane.simulate(clinic, design).economics.npc
    assert sunvane.simulate(draft.project()).economics.npc == expected
    assert sunvane.simulate(sunvane.load_project("example:clinic", draft.assignments())).economics.npc == expected
    assert draft.project().variables.keys() == clinic.variables.keys()
    assert draft.value("wind.mast.alternatives.2.cost.capital") == 115_000


def test_saving_keeps_comments_brings_data_along_and_overwrites_nothing(tmp_path):
    draft, folder = Draft("example:izmir-telecom"), tmp_path / "site"
    upload = draft.room_for("../../distributions.csv")
    upload.write_text("quantity,month,hour_start,distribution\nload_kw,,,2\n")
    draft.edit({"load.distribution_file": upload})
    with zipfile.ZipFile(io.BytesIO(draft.zipped())) as archive:
        archive.extractall(tmp_path / "unzipped")
    draft.save(folder / "project.toml")
    assert sorted(file.name for file in folder.iterdir()) == [
        "distributions-2.csv",
        "distributions.csv",
        "project.toml",
    ]
    assert "# the paper does not discount" in (folder / "project.toml").read_text()
    for place in (folder, tmp_path / "unzipped"):
        assert sunvane.simulate(sunvane.load_project(place)).energy.load_kwh == pytest.approx(2 * 8760)
    with pytest.raises(sunvane.InputError, match="already"):
        Draft().save(folder / "project.toml")


def test_the_landscape_passes_through_the_best_design(tmp_path):
    ranges = {"min": 0, "max": 300, "step": 7}
    base = hybrid(tmp_path, pv__roof__kw=ranges, battery__bank__kwh=ranges, constraints__max_unmet_fraction=0.002)
    best = sunvane.optimise(base).best
    grid = landscape(base, best.design, ("pv.roof.kw", "battery.bank.kwh"))
    assert grid.filter("feasible")["objective"].min() == pytest.approx(best.economics.npc)
    assert not grid["feasible"].all()


def test_open_sizes_follow_the_load_until_they_are_set():
    draft = Draft()
    draft.edit({"weather.sample": "miami", "load": {"daily_kw": [1000] * 24}, "generator.main": {"kw": {"min": 0}}})
    draft.suit_open_sizes()
    assert draft.value("battery.bank.kwh") == {"min": 0, "step": 1000, "default": 30_000}  # a day, over 80% usable
    assert "[generator.main]" in draft.text
    draft.adopt({"generator.main.kw": 300})
    draft.edit({"load.scale": 0.001})
    draft.suit_open_sizes()
    assert draft.value("battery.bank.kwh") == {"min": 0, "step": 1, "default": 30}
    assert draft.value("generator.main.kw") == {"min": 0, "step": 0.2, "default": 300}


def test_an_opened_files_own_ranges_stay(tmp_path):
    draft = Draft(str(hybrid(tmp_path, pv__roof__kw={"min": 0}).save()))
    draft.suit_open_sizes()
    assert draft.is_saved


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("8%", 0.08),
        ("1e-3", 0.001),
        ("0-30 step 2", {"min": 0, "max": 30, "step": 2, "default": 0}),
        ("0 up", {"min": 0}),
    ],
)
def test_ordinary_typing(text, value):
    assert from_typed(text, frozenset({"number"})) == value


def entry(kind, path, **table):
    return next(one for one in form_of(kind, table, sunvane.installed_plugins()).entries if one.path == path)


@pytest.mark.parametrize(
    ("kind", "path", "text", "value"),
    [
        ("economics", "discount_rate", "7", 0.07),
        ("economics", "discount_rate", "0.5", 0.005),
        ("pv", "losses", "10 or 14", {"choices": [0.1, 0.14], "default": 0.1}),
        ("pv", "horizon", "90, 10\n180, 5", [[90, 10], [180, 5]]),
        ("tariff", "holidays", "01-01, 2025-04-18", ["01-01", "2025-04-18"]),
        ("tariff", "holidays", "12-25", ["12-25"]),
        ("tariff", "holidays", "DE-BY", "DE-BY"),
        ("economics", "exchange_rates", "EUR: 1.1", {"EUR": 1.1}),
    ],
)
def test_fields_read_as_they_show(kind, path, text, value):
    assert read(text, entry(kind, path)) == value
    assert written(value, entry(kind, path)) == text


def test_a_pasted_table_goes_by_its_headings():
    columns = entry("load", "appliances", appliances=[]).row
    rows = pasted_rows("Name\tUse\tWatts\tTimes\nFan\t2,5\t40\t6pm-10:30pm\n", columns)
    assert rows == [{"name": "Fan", "hours_per_day": 2.5, "watts": 40, "times": [18, 22.5]}]
    for text in ("Name\tPower, kW\nMill\t3", "Mill\t1,500", "a," * 20 + "1"):
        with pytest.raises(sunvane.InputError, match="pasted"):
            pasted_rows(text, columns)


@pytest.mark.parametrize("template", templates(), ids=lambda one: one.name)
def test_a_template_is_whole_and_priced(template):
    draft = Draft(template=template.text)
    draft.suit_open_sizes()
    result = sunvane.simulate(draft.project())
    assert result.economics.capital > 0
    assert "free" not in " ".join(result.warnings)


@pytest.mark.parametrize("kind", sunvane.installed_plugins().kinds)
def test_any_part_can_be_added_and_compared(kind):
    draft = Draft()
    draft.edit({kind: None})
    add_part(draft, kind)
    key = f"{kind}.{next(iter(draft.value(kind)))}"
    draft.suit_open_sizes()
    alone = sunvane.simulate(draft.project())
    assert not [text for text in alone.warnings if kind != "hydro" and ("free" in text or "idle" in text)]
    add_alternative(draft, key)
    assert draft.project().variables[f"{key}.alternative"].count == 2
    remove_alternative(draft, key, 1)
    assert sunvane.simulate(draft.project()).economics.npc == alone.economics.npc


def test_a_mark_follows_data_and_not_names_or_sizes(tmp_path):
    draft = Draft(str(hybrid(tmp_path, pv__roof__kw={"min": 0, "max": 90}).save()))
    mark = draft.mark()
    draft.edit({"client": "A farm", "pv.roof.kw.default": 7, "risk.years": 3})
    assert draft.mark() == mark
    (tmp_path / "year.csv").write_text((tmp_path / "year.csv").read_text() + "\n")
    assert draft.mark() != mark


def test_a_second_hydrogen_chain_names_its_tanks():
    draft = Draft("example:clinic")
    add_part(draft, "electrolyser")
    add_part(draft, "hydrogen_tank")
    assert [draft.value(f"fuel_cell.{name}.store") for name in ("main", "main-2")] == ["main", "main-2"]
    assert "electrolyser.main-2.kw" in draft.project().variables

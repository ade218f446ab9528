import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sunvane
from sunvane.editing import landscape
from sunvane_ui.drafts.bundle import plain_name
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.typed import as_typed, from_typed
from tests.builders import hybrid

NUMBER, LIST = frozenset({"number"}), frozenset({"array"})


@pytest.mark.parametrize(
    ("text", "types", "value"),
    [
        ("40", NUMBER, 40),
        ("1,5", NUMBER, "1,5"),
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
    assert grid.filter("feasible")["npc"].min() == pytest.approx(best.economics.npc)
    assert not grid["feasible"].all()


def test_open_sizes_follow_the_load_until_they_are_set():
    draft = Draft()
    draft.edit({"weather.sample": "miami", "load.daily_kw": [1000] * 24, "generator.main": {"kw": {"min": 0}}})
    draft.suit_open_sizes()
    assert draft.value("battery.bank.kwh") == {"min": 0, "step": 1000, "default": 30_000}  # a day, over 80% usable
    assert "[generator.main]" in draft.text
    draft.adopt({"generator.main.kw": 300})
    draft.edit({"load.scale": 0.001})
    draft.suit_open_sizes()
    assert draft.value("battery.bank.kwh") == {"min": 0, "step": 1, "default": 30}
    assert draft.value("generator.main.kw") == {"min": 0, "step": 0.01, "default": 300}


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

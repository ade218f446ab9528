"""What 0.2.0 wrote still works: answers, projects, scaffolded plugins, a batch and the app's unsaved work."""

import importlib
import json
import zipfile
from pathlib import Path

import pytest

import sunvane
from sunvane_report import write_report
from sunvane_ui import tabs
from tests.compatibility.test_promises import holds
from tests.core.authoring.test_conformance import registry_with

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    with zipfile.ZipFile(Path(__file__).with_name("release-0.2.0.zip")) as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("written"))
    return folder


def test_its_answers_open_whole(written):
    files = list((written / "results").iterdir())
    assert len(files) >= 19
    for file in files:
        answer = sunvane.load_result(file)
        assert holds(answer.to_dict(), json.loads(file.read_bytes())), file.name
        assert type(answer).__name__ in repr(answer)
    assert sunvane.load_result(written / "batch").sites == 1


def test_its_projects_mean_the_same(written):
    folders = list((written / "projects").iterdir())
    assert len(folders) >= 7
    for folder in folders:
        project, then = sunvane.load_project(folder), sunvane.load_result(folder / "answer.json")
        now = sunvane.simulate(project, then.provenance.arguments.get("design"))
        assert now.economics.npc == pytest.approx(then.economics.npc, rel=1e-4), folder.name
        assert now.energy.production_kwh == pytest.approx(then.energy.production_kwh, rel=1e-4), folder.name


def test_its_scaffolded_plugins_conform(written, monkeypatch):
    monkeypatch.syspath_prepend(written / "plugins")
    registry = registry_with()
    for name in ("second_turbine", "second_battery", "second_tariff", "second_optimiser"):
        registry.add(importlib.import_module(name), name)
        assert [one for one in sunvane.check_plugin(name, plugins=registry).findings if one.failure] == []


def test_its_unsaved_work_opens_and_can_be_reported(written, monkeypatch, tmp_path):
    monkeypatch.setenv("SUNVANE_STATE_DIR", str(written / "state"))
    session = tabs.resumed("0123456789abcdef")
    assert (session.draft.value("name"), session.draft.value("load.kwh_per_day")) == ("Cabin", 12.5)
    assert list(session.scenarios) == ["Before"]
    write_report(session.draft.project(), session.best_search(), tmp_path / "report.html")
    assert "9.4 kW of PV (roof)" in (tmp_path / "report.html").read_text(encoding="utf-8")

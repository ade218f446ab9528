"""Programs keep working, and stored data keeps opening."""

import ast
import importlib
import inspect
import json
import re
import zipfile
from collections import Counter
from pathlib import Path

import pytest

import sunvane
from sunvane import reading, sdk
from tests.answers import every_answer
from tests.builders import ROOT
from tests.compatibility import interface
from tests.core.authoring.test_conformance import registry_with

pytestmark = pytest.mark.slow

FORMAT_1 = Path(__file__).with_name("format-1")


def test_the_interface_is_as_promised(tmp_path, monkeypatch):
    answers, promised = every_answer(tmp_path), interface.promised()
    current = interface.current(answers, tmp_path)
    assert interface.lacking(promised, current) == {}, "a release offered these, so they must stay"
    assert interface.lacking(current, promised) == {}, (
        "if these are meant to stay for good: uv run --group dev nox -s promise"
    )

    monkeypatch.setattr(sunvane, "simulate", lambda project, sizes=None: None, raising=False)
    assert interface.lacking(promised, interface.current(answers, tmp_path)) == {"sunvane.simulate()": ["2=design"]}


def test_packages_import_only_what_the_others_export():
    for file in (ROOT / "packages").glob("**/src/**/*.py"):
        package = file.parts[len(file.parts) - file.parts[::-1].index("src")]
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("sunvane"):
                if node.module.partition(".")[0] == package:
                    continue
                module = importlib.import_module(node.module)
                for name in {alias.name for alias in node.names} - set(getattr(module, "__all__", ())):
                    assert importlib.import_module(f"{node.module}.{name}").__all__, (file, name)


def holds(whole, part):
    """Later releases may add fields."""
    if isinstance(part, dict):
        return all(name in whole and holds(whole[name], value) for name, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    with zipfile.ZipFile(FORMAT_1 / "results.zip") as archive:
        archive.extractall(folder)
    return folder


def test_format_1_results_open_whole(stored):
    kinds = set()
    for path in stored.iterdir():
        loaded = sunvane.load_result(path)
        written = json.loads((path / "result.json" if path.is_dir() else path).read_bytes())
        assert written.pop("format_version") == 1
        assert holds(loaded.to_dict(), written), path.name
        assert {file.stem for file in path.glob("*.*") if file.suffix != ".json"} <= loaded.tables().keys()
        kinds.add(type(loaded))
    assert len(kinds) == 14
    assert sunvane.load_result(stored / "project").best.trace.height == 8760


def test_a_format_1_project_opens_and_means_the_same(stored, tmp_path):
    project, then = sunvane.load_project(FORMAT_1), sunvane.load_result(stored / "project").best
    assert project.text == then.provenance.project
    # The release let an outage's critical share count only in the study of outages.
    assert sunvane.simulate(project, then.design).energy.shed_kwh > 0
    now = sunvane.optimise(project.with_values({"outage.critical_fraction": 1})).best
    assert now.design == then.design
    assert now.economics.npc == pytest.approx(then.economics.npc, rel=1e-6)
    assert now.energy.production_kwh == pytest.approx(then.energy.production_kwh, rel=1e-6)
    assert sunvane.load_project(project.save(tmp_path / "moved.toml")).data.keys() == project.data.keys()


def test_the_first_releases_scaffolded_plugins_and_batch_folder_still_work(tmp_path, monkeypatch):
    with zipfile.ZipFile(FORMAT_1 / "plugins-and-batch.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "plugins")
    registry = registry_with()
    for name in ("old_turbine", "old_battery", "old_tariff", "old_optimiser"):
        registry.add(importlib.import_module(name), name)
        assert [one for one in sunvane.check_plugin(name, plugins=registry).findings if one.failure] == []
    batch = sunvane.load_result(tmp_path / "batch")
    assert (batch.sites, batch.failed, batch.totals.capital, batch.results["pv.roof.kw"][0]) == (2, 1, 151_900, 20)


def test_one_name_means_one_class():
    trees = (ast.parse(file.read_text(encoding="utf-8")) for file in (ROOT / "packages").glob("**/src/**/*.py"))
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_sdk_exports_every_type_that_a_plugins_methods_are_given_or_return():
    models = [one for name in sdk.__all__ if isinstance(one := getattr(sdk, name), type) and issubclass(one, sdk.Model)]
    lacking = set()
    for model in (*models, sdk.Effect, sdk.Billing, sdk.Service):
        for name, method in inspect.getmembers(model, inspect.isfunction):
            if method.__module__.startswith("sunvane") and not name.startswith("_") and name != "resting_on":
                named = re.findall(r"sunvane[\w.]*\.(\w+)", repr(method.__annotations__))
                lacking |= {(kind, name) for kind in named if kind not in (*sdk.__all__, *reading.__all__)}
    assert lacking == set()


def test_every_plugin_of_ours_keeps_its_names_against_a_strangers():
    files = (ROOT / "packages/plugins").glob("*/pyproject.toml")
    assert [file.parent.name for file in files if "sunvane-built-in" not in file.read_text(encoding="utf-8")] == []

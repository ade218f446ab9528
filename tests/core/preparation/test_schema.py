"""The schema takes every project that Sunvane takes, and marks the usual mistakes."""

import json
import tomllib

import jsonschema
import pytest

import sunvane
from sunvane_storage.simple import SimpleBattery
from sunvane_ui.drafts.starting import templates
from tests.builders import ROOT
from tests.core.authoring.test_conformance import registry_with
from tests.core.plugins.test_registry import plugin
from tests.docs.test_docs import KEYS, PAGES, blocks


@pytest.fixture(scope="module")
def checker():
    jsonschema.Draft7Validator.check_schema(schema := sunvane.project_schema())
    return jsonschema.Draft7Validator(schema)


def faults(checker, text):
    """An editor sees a date as its text."""
    data = json.loads(json.dumps(tomllib.loads(text), default=str))
    return [(one.json_path, jsonschema.exceptions.best_match([one]).message[:200]) for one in checker.iter_errors(data)]


def test_every_example_template_and_piece_of_the_manual_is_valid(checker):
    folders = [*sunvane.installed_plugins().examples.values(), ROOT / "tests/compatibility/format-1"]
    texts = [(one / "project.toml").read_text(encoding="utf-8") for one in folders] + [one.text for one in templates()]
    pages = (page for page in (*PAGES, *KEYS) if page.name not in ("plugins.md", "devices.md"))
    texts += [content for page in pages for language, _, content in blocks(page) if language == "toml"]
    assert len(texts) > 60
    assert [fault for text in texts for fault in faults(checker, text)] == []


@pytest.mark.parametrize(
    "text",
    [
        "nmae = 'x'",
        "[pv.roof]\nkw = 1\ntilt = 30",
        "[pv.roof]\nkw = -1",
        "[pv.roof]\nkw = '10'",
        "[pv.roof]\nkw = { min = 0, maks = 9 }",
        "[pv.roof]\nkw = 1\nlosses = 14",
        "[pv.roof]\nmodel = 'pvwats'",
        "[pv.roof]\nkw = 1\ncost = { price = 3 }",
        "[battery.a]\nalternatives = [{ name = 'b', kw_h = 3 }]",
        "[grid.tariff]\nprice_per_kwh = 0.2\nperiods = []",
        "[grid.tariff]\nmodel = 'time-of-use'\nperiods = [{ hours = 5 }]",
        "[load]\nshape = 'castle'",
        "[constraints]\nmax_capital = { min = 0, max = 1 }",
        "[economics]\nyears = 0",
    ],
)
def test_a_mistake_is_marked(checker, text):
    assert faults(checker, text)


def test_a_plugins_keys_are_in_it(checker):
    class Acme(SimpleBattery):
        name = "acme"
        is_default = False
        frost_limit_c: float = 0.0

    text = "[battery.a]\nmodel = 'acme'\nkwh = 1\nfrost_limit_c = -5"
    wider = jsonschema.Draft7Validator(sunvane.project_schema(registry_with(plugin(sunvane_models=[Acme]))))
    assert faults(checker, text)
    assert not faults(wider, text)


def test_init_points_to_what_the_command_prints(cli, tmp_path):
    cli("init", tmp_path / "site")
    assert (tmp_path / "site/project.toml").read_text(encoding="utf-8").startswith("#:schema ./project.schema.json\n")
    assert json.loads((tmp_path / "site/project.schema.json").read_bytes()) == json.loads(cli("schema").stdout)
    assert "<bool>" not in "".join(cli(*words, "--help").stdout for words in ([], ["report"], ["plugins", "list"]))

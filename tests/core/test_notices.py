"""A notice is the string that it always was, and data beside that."""

import ast
import json
import pickle

import pytest

import sunvane
from sunvane.sdk import KeyPath, Notice, Notices
from sunvane_report.titles import in_titles
from tests.builders import ROOT, hybrid

HOSTILE = "{0} <min_soc> `tilt_deg`"


def test_marks_are_read_in_the_template_and_never_in_values():
    notices, told = Notices(), Notices()
    told.warn(
        "'{name}' loses {share:.0%}.", "lossy", "Set <losses = 0.12>, or <site.timezone>.", name=HOSTILE, share=0.25
    )
    notices.add(told, about=KeyPath("wind.mast"))
    (notice,) = notices.warnings
    assert notice == f"wind.mast: '{HOSTILE}' loses 25%. Set losses = 0.12, or site.timezone."
    assert (notice.code, notice.values, notice.is_decisive) == ("lossy", {"name": HOSTILE, "share": 0.25}, True)
    assert notice.keys == ["wind.mast", "wind.mast.losses", "site.timezone"]
    assert notice.cure == "Set losses = 0.12, or site.timezone."
    assert pickle.loads(pickle.dumps(notice)).parts() == notice.parts()
    said = f"Wind, mast: '{HOSTILE}' loses 25%."
    assert in_titles(notice) == f"{said} Set “Losses” to 12%, or “Site: time zone”."
    assert in_titles(notice, for_a_client=True) == said


def test_a_plugins_plain_string_is_taken_as_it_is():
    notices = Notices()
    notices.warn(HOSTILE)
    notices.warn(HOSTILE)
    assert notices.warnings == [HOSTILE]
    assert (notices.warnings[0].code, notices.warnings[0].keys, notices.warnings[0].cure) == ("", [], "")


def test_json_and_saved_results_have_both_forms(tmp_path):
    result = sunvane.simulate(hybrid(tmp_path, generator__diesel__fuel_price_per_l=None))
    data = json.loads(result.to_json())
    assert [one["text"] for one in data["notices"]] == data["warnings"] + data["notes"]
    (entry,) = (one for one in data["notices"] if one["code"] == "no-fuel-price")
    assert entry["keys"] == ["generator.diesel", "generator.diesel.fuel_price_per_l"]
    assert (entry["level"], entry["is_decisive"]) == ("warning", True)
    result.save(tmp_path / "saved")
    assert [one.parts() for one in sunvane.load_result(tmp_path / "saved").notices] == [
        one.parts() for one in result.notices
    ]
    (tmp_path / "damaged.json").write_text(json.dumps(data | {"notices": [{"text": 1}]}))
    assert sunvane.load_result(tmp_path / "damaged.json").warnings == result.warnings


def test_a_search_tells_each_sort_of_warning_once_for_each_part(tmp_path):
    free = {"model": "profile", "file": "year.csv", "column": "sun", "kw": {"choices": [0, 1]}}
    found = sunvane.optimise(hybrid(tmp_path, pv__a1=free, pv__a2=free, economics__unmet_cost_per_kwh=1))
    assert [one.subject for one in found.notices if one.code == "no-price"] == ["pv.a1", "pv.a2"]


def calls():
    for file in (ROOT / "packages").glob("**/src/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            name = isinstance(node, ast.Call) and getattr(node.func, "attr", getattr(node.func, "id", ""))
            if (
                name in ("warn", "note", "Notice")
                and node.args
                and isinstance(node.args[0], ast.Constant | ast.JoinedStr)
            ):
                yield f"{file.name}:{node.lineno}", name, node


def test_every_built_in_notice_has_a_code_and_a_value_for_each_field():
    found = list(calls())
    assert len(found) > 200
    for place, name, call in found:
        assert isinstance(call.args[0], ast.Constant), place
        assert len(call.args) > 1 or name == "Notice", place
        texts = [one.value for one in call.args if isinstance(one, ast.Constant)]
        if not place.startswith("foresight.py"):  # it binds some values beforehand
            try:
                Notice(*texts, **{one.arg: [1.0] for one in call.keywords})
            except (KeyError, ValueError) as error:
                pytest.fail(f"{place}: {error!r}")

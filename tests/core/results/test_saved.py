"""Saved answers say what they were made from, and open again."""

import hashlib
import json

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import sunvane
from tests.answers import every_answer
from tests.builders import hybrid, told

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    return every_answer(tmp_path_factory.mktemp("answers"))


@pytest.mark.parametrize("tables", ["csv", "parquet"])
def test_every_kind_opens_again_whole(answers, tmp_path, tables):
    for name, answer in answers.items():
        answer.save(tmp_path / name, tables)
        loaded = sunvane.load_result(tmp_path / name)
        assert type(loaded) is type(answer)
        assert loaded.to_dict() == answer.to_dict()
        assert loaded.tables().keys() == answer.tables().keys()
        for table, frame in answer.tables().items():
            assert_frame_equal(loaded.tables()[table], frame, check_exact=True, check_dtypes=False)


def test_what_json_prints_opens_too(answers, tmp_path):
    for answer in answers.values():
        (tmp_path / "printed.json").write_text(answer.to_json(), encoding="utf-16")  # as PowerShell's > writes it
        assert sunvane.load_result(tmp_path / "printed.json").to_dict() == answer.to_dict()


def test_the_record_is_enough_to_repeat_the_run(tmp_path, cli):
    hybrid(tmp_path).save()
    cli("risk", tmp_path, "--replications", 3, "--seed", 7, "--set", "pv.roof.kw=33", "--out", tmp_path / "out")
    saved = sunvane.load_result(tmp_path / "out")
    made = saved.provenance
    assert made.checksums == {"year.csv": hashlib.sha256((tmp_path / "year.csv").read_bytes()).hexdigest()}
    assert made.seeds == {"risk.seed": 7, "search.seed": 7}
    assert made.versions["polars"] == pl.__version__
    assert {"sunvane-core", "sunvane-storage", "python"} <= made.versions.keys()
    (tmp_path / "project.toml").write_text(made.project, encoding="utf-8")
    again = getattr(sunvane, made.study)(sunvane.load_project(tmp_path), **made.arguments)
    assert again.design["pv.roof.kw"] == 33
    assert again.to_dict() == saved.to_dict()


def test_a_nearest_miss_and_a_best_design_have_the_record_too(answers):
    assert answers["no-design"].nearest_miss.provenance.study == "optimise"
    assert answers["optimise"].best.provenance.arguments == {"method": "exhaustive"}


def test_a_file_that_changes_during_the_work_is_told(tmp_path):
    def append(done, total):
        with (tmp_path / "year.csv").open("a") as file:
            file.write("\n")

    found = sunvane.risk(hybrid(tmp_path, risk__replications=2), progress=append)
    assert "year.csv changed during the work" in told(found)


def test_tables_of_another_run_are_never_mixed_in(answers, tmp_path):
    result = answers["simulate"]
    result.save(tmp_path)
    (tmp_path / "trace.csv").write_text(result.trace.head(5).write_csv())
    loaded = sunvane.load_result(tmp_path)
    assert loaded.trace.is_empty()
    assert "trace.csv is missing or has changed" in told(loaded)

    result.save(tmp_path)
    (tmp_path / "result.json").write_text(answers["optimise"].best.to_json())
    loaded = sunvane.load_result(tmp_path)
    assert loaded.trace.is_empty()
    assert loaded.economics.costs.rows() == answers["optimise"].best.economics.costs.rows()
    assert "result.json has changed" in told(loaded)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99}, "format 99.*Upgrade"),
        ({"format_version": None}, "not a saved result"),
        ({"kind": "simulate"}, "no result of the kind 'simulate'"),
        ({"energy": {}}, "energy.load_kwh: it is damaged"),
        ({"monthly": [1, {"a": []}]}, "damaged"),
    ],
)
def test_what_is_no_result_is_refused(answers, tmp_path, change, message):
    (tmp_path / "result.json").write_text(json.dumps(answers["simulate"].to_dict() | change))
    with pytest.raises(sunvane.InputError, match=message):
        sunvane.load_result(tmp_path)

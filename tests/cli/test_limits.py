"""Past each stated limit the refusal is one message, within a cap on memory and on processor time."""

import os
import subprocess
import sys

import pytest
import xlsxwriter

from tests.builders import hybrid, write_project

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from sunvane_cli.app import main
main()
"""


def refusal(*arguments):
    few_threads = dict.fromkeys(["POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"], "2")  # each reserves memory
    command = [sys.executable, "-c", CAPPED, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | few_threads)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
    return done.stderr


@pytest.mark.parametrize(("command", "limit"), [("inspect", "512 MB"), ("check", "4 MB")])
def test_file_size(tmp_path, command, limit):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(3 * 2**30)
    assert f"the limit is {limit}" in refusal(command, tmp_path / "huge")


@pytest.mark.parametrize(
    ("piece", "times", "words"),
    [
        (b"1\r", 13_000_000, "more than 12,000,000 lines"),
        (b",", 81_000_000, "81,000,000 cells"),
        (b"1900-01-01 00:00,1\n1900-01-01 00:01,2\n1900-01-01 00:02,1\n2199-01-01 00:03,1\n", 1, "limit is 12,000,000"),
    ],
    ids=["lines", "cells", "steps"],
)
def test_table_size(tmp_path, piece, times, words):
    (tmp_path / "long.csv").write_bytes(piece * times)
    assert words in refusal("inspect", tmp_path / "long.csv", "--as", "load", "--unit", "kW")
    (tmp_path / "long.csv").unlink()


def test_a_far_cell_in_a_workbook_counts_only_if_it_is_filled(tmp_path, cli_json):
    for name, far in (("filled", "x"), ("formatted", None)):
        with xlsxwriter.Workbook(tmp_path / f"{name}.xlsx", {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["Load (kW)", *[2] * 8760])
            sheet.write(1_048_575, 16_383, far, book.add_format({"bold": True}))
    assert "17,179,869,184 cells" in refusal("inspect", tmp_path / "filled.xlsx")
    assert cli_json("inspect", tmp_path / "formatted.xlsx")["load_kwh"] == 17_520


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("optimise --method exhaustive --set pv.roof.kw={min=0,max=100,step=1e-9}", "2,000,000,000"),
        ("min-storage --set pv.roof.kw={min=0,max=100,step=1e-9}", "50,000 cells"),
        ("risk --replications 10001", "at most 10000"),
        ("simulate --set lifetime={} --set economics.years=100 --set simulation.step_minutes=1", "16,000,000"),
        (f"sensitivity --grid --vary pv.roof.kw={'1,' * 101} --vary wind.mast.kw={'1,' * 100}", "10,100 points"),
    ],
    ids=lambda value: value[:12],
)
def test_amount_of_work(tmp_path, command, words):
    hybrid(tmp_path).save()
    assert words in refusal(*command.split(), tmp_path)


def test_components_alternatives_and_sites(tmp_path):
    arrays = {f"a{number}": {"kw": 1} for number in range(101)}
    assert "the limit is 100" in refusal("check", write_project(tmp_path, pv=arrays))
    arrays = {f"a{number}": {"alternatives": [{"kw": kw} for kw in range(10)]} for number in range(10)}
    assert "10,000,000,000 combinations" in refusal("check", write_project(tmp_path, pv=arrays))
    (sites := tmp_path / "sites.csv").write_text("site,name\n" + "a,b\n" * 1_000_001)
    assert "1,000,000 sites" in refusal("batch", sites, "--project", "example:clinic", "--out", tmp_path)

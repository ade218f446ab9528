"""A full disk or a write-protected place leaves files as they were, and answers right."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import sunvane
from tests.builders import hybrid

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and permissions")]

# Past this size the system refuses to write, as on a full disk.
SMALL_DISK = """
import resource, sys
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
sys.dont_write_bytecode = True
from sunvane_cli.app import main
main()
"""
# Root may write anywhere, so it becomes nobody once all is imported.
AS_A_USER = """
import os, sys, sunvane
project = sunvane.load_project(sys.argv[1], {"pv.roof.kw": 1})
fault = sunvane.InputError
if os.geteuid() == 0:
    os.setuid(65534)
try:
    project.save()
except fault as error:
    print(error)
"""


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_full_disk_keeps_the_earlier_results_and_prints_the_right_one(tmp_path):
    project = hybrid(tmp_path)
    project.save()
    sunvane.simulate(project, {"pv.roof.kw": 1}).save(tmp_path / "out")
    before = contents(tmp_path / "out")
    command = [sys.executable, "-c", SMALL_DISK, "simulate", tmp_path, "--json", "--out", tmp_path / "out"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 2
    assert "trace.csv: it cannot be written" in done.stderr
    assert json.loads(done.stdout)["economics"]["npc"] == sunvane.simulate(project).economics.npc
    assert contents(tmp_path / "out") == before
    assert not list((tmp_path / "cache").rglob("*kernel_*.nbc")), "the kernel's cache met the full disk too"


@pytest.mark.parametrize(("folder_mode", "file_mode"), [(0o555, 0o666), (0o777, 0o444)], ids=["folder", "file"])
def test_what_is_write_protected_stays(folder_mode, file_mode):
    with tempfile.TemporaryDirectory() as name:  # pytest's own folders are closed to other users
        folder = Path(name)
        hybrid(folder).path.chmod(file_mode)
        folder.chmod(folder_mode)
        before = contents(folder)
        said = subprocess.check_output([sys.executable, "-c", AS_A_USER, folder], text=True)
        assert "project.toml: it cannot be written (Permission denied)" in said
        assert contents(folder) == before


def test_a_folder_in_the_way_is_told(tmp_path, cli):
    hybrid(tmp_path).save()
    (tmp_path / "out/result.json").mkdir(parents=True)
    assert "result.json: it cannot be written" in cli("simulate", tmp_path, "--out", tmp_path / "out", code=2).stderr
    assert [file.name for file in (tmp_path / "out").iterdir()] == ["result.json"]

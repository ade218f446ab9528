"""The kernel on disk: reused, never stale, and vectorised."""

import json
import os
import re
import shutil
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import polars as pl
import pytest

import sunvane
import sunvane_storage
from sunvane.kernel.compiling import compilation
from sunvane.kernel.compiling.fingerprint import fingerprint, reachable
from tests.builders import hybrid

SCRIPT = """
import json, sys
from numba.core import event
import sunvane
with event.install_recorder("numba:compile") as compiled:
    result = sunvane.simulate(sunvane.load_project(sys.argv[1]))
print(json.dumps({"fuel_l": result.energy.fuel_l, "compiled": len(compiled.buffer)}))
"""


@pytest.fixture
def run(tmp_path):
    """Simulates in a new process, with its own kernel cache and its own copy of the storage plugin."""
    project = hybrid(tmp_path)
    shutil.copytree(Path(sunvane_storage.__file__).parent, tmp_path / "copy/sunvane_storage")
    own = {
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        "PYTHONPATH": str(tmp_path / "copy"),
        "PYTHONDONTWRITEBYTECODE": "1",
    }

    def in_new_process(**environment):
        command = [sys.executable, "-c", SCRIPT, project.path]
        return json.loads(subprocess.check_output(command, env=os.environ | own | environment))

    return in_new_process


@pytest.mark.slow
def test_a_second_run_compiles_nothing_until_a_plugin_is_edited(run, tmp_path):
    first = run()
    assert first["compiled"] > 0
    assert run() == first | {"compiled": 0}

    source = tmp_path / "copy/sunvane_storage/simple.py"
    source.write_text(source.read_text().replace("min(bank.max_kw, (state", "min(0.01 * bank.max_kw, (state"))
    assert run()["fuel_l"] > 1.2 * first["fuel_l"]


@pytest.mark.slow
def test_races_and_a_damaged_cache_give_the_interpreted_result(run, tmp_path):
    expected = pytest.approx(run(NUMBA_DISABLE_JIT="1")["fuel_l"], rel=1e-10)
    with ThreadPoolExecutor(2) as pool:
        assert [racer["fuel_l"] for racer in pool.map(lambda _: run(), range(2))] == [expected] * 2
    (code,) = (tmp_path / "cache").rglob("*kernel_*.nbc")
    whole = code.read_bytes()
    one, two = struct.pack("d", 1.0), struct.pack("d", 2.0)
    assert one in whole
    code.write_bytes(whole.replace(one, two))  # Numba alone would load this, and run it
    assert run()["fuel_l"] == expected
    for index in (tmp_path / "cache").rglob("*kernel_*.nbi"):
        index.write_bytes(index.read_bytes()[:50])
    assert run()["fuel_l"] == expected
    assert run() == {"fuel_l": expected, "compiled": 0}


def test_a_ready_kernel_does_not_wait_for_another_to_compile(tmp_path):
    project = hybrid(tmp_path)
    expected = sunvane.simulate(project).economics.npc
    with ThreadPoolExecutor(1) as pool, compilation._lock:
        assert pool.submit(sunvane.simulate, project).result(timeout=60).economics.npc == expected


def test_it_compiles_where_no_cache_can_be_written(tmp_path, monkeypatch):
    expected = sunvane.simulate(hybrid(tmp_path)).economics.npc
    monkeypatch.setattr(compilation, "_kernels", {})
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    assert sunvane.simulate(hybrid(tmp_path)).economics.npc == expected


def test_the_fingerprint_follows_callees_and_constants_that_have_no_file():
    def of(source):
        namespace = {"__name__": "typed_into_a_notebook"}
        exec(source, namespace)
        return fingerprint(reachable(namespace["outer"]))

    source = "LOSS = 0.1\ndef inner(x): return x * LOSS\ndef outer(x): return inner(x)"
    assert of(source) == of(source)
    assert len({of(source), of(source.replace("0.1", "0.2")), of(source.replace("*", "/"))}) == 3


def test_the_inner_loop_is_vectorised(tmp_path, monkeypatch):
    monkeypatch.setattr(compilation, "_kernels", {})
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])  # cached code cannot be inspected
    sunvane.evaluate(hybrid(tmp_path), pl.DataFrame({"pv.roof.kw": [1.0]}))
    (kernel,) = compilation._kernels.values()
    code = kernel.inspect_llvm(kernel.signatures[0])
    multiplications = re.findall(r"fmul [a-z ]*(<\d+ x double>|double)", code)
    assert len(multiplications) >= 6
    assert "double" not in multiplications

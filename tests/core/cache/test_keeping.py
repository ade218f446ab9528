"""A run from the cache gives what a run without it gives, whatever has changed since."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import ClassVar

import numpy as np
import polars as pl
import pytest

import sunvane
import sunvane_solar
from sunvane.cache import keys
from sunvane.inputs.context import Context
from sunvane.inputs.memory import DISK_USES
from sunvane.sdk import Series, UnitOutput
from sunvane_solar.rated import PvWatts
from tests.builders import PVLIB_DATA, write_project, write_series
from tests.core.authoring.test_conformance import registry_with
from tests.core.plugins.test_registry import Constant, plugin


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SUNVANE_CACHE_DIR", str(tmp_path / "cache"))
    return sunvane.disk_cache()


@pytest.fixture
def path(tmp_path, cache):
    """Its load has a gap, to be warned of."""
    shutil.copy(PVLIB_DATA / "723170TYA.CSV", tmp_path / "weather.csv")
    write_series(tmp_path / "load.csv", 30, kw=[None if 50 < at < 60 else 2.0 + at % 5 for at in range(17_520)])
    roof = {"model": "pvwatts", "kw": 10, "tilt_deg": 30}
    mast = {"turbine": "Bergey Excel 10", "count": 1, "hub_height_m": 30}
    files = {"weather": {"file": "weather.csv"}, "load": {"file": "load.csv"}}
    return write_project(tmp_path, **files, pv={"roof": roof}, wind={"mast": mast})


def simulated(path, overrides=(), **options):
    return sunvane.simulate(sunvane.load_project(path, overrides, **options))


def without_cache(path, overrides=()):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUNVANE_NO_CACHE", "1")
        return simulated(path, overrides)


def test_a_second_run_reads_and_computes_nothing_and_tells_the_same(path, cache, monkeypatch):
    expected = without_cache(path)
    assert cache.usage() == (0, 0)
    assert any("load.csv" in warning for warning in expected.warnings)
    simulated(path)
    assert cache.usage()[0] == 4
    monkeypatch.setattr(Context, "read", None)
    monkeypatch.setattr(PvWatts, "output", None)
    again = simulated(path)
    assert again.model_dump_json() == expected.model_dump_json()
    assert again.trace.equals(expected.trace)


@pytest.mark.parametrize(
    "change",
    [
        {"pv.roof.tilt_deg": 31},
        {"site.latitude": -36.1},
        {"site.timezone": "UTC-6"},
        {"load.scale": 1.1},
        {"weather.wind": {"sample": "sand-point"}},
        {"wind.mast.turbine": "Bergey Excel 15"},
        {"wind.mast.losses": 0.0},  # the default, which is warned of only if it is not given
    ],
    ids=str,
)
def test_an_edited_key_is_seen(path, change):
    project = sunvane.load_project(path)
    before, expected = sunvane.simulate(project), without_cache(path, change).model_dump_json()
    assert expected != before.model_dump_json()
    assert simulated(path, change).model_dump_json() == expected
    assert sunvane.simulate(project.with_values(change)).model_dump_json() == expected


@pytest.mark.parametrize(("name", "old", "new"), [("load.csv", ",3.0", ",9.0"), ("weather.csv", "36.100", "38.100")])
def test_an_edited_file_is_seen_though_it_keeps_its_size_and_date(path, name, old, new):
    before, file = simulated(path), path.parent / name
    status = file.stat()
    file.write_bytes(file.read_bytes().replace(old.encode(), new.encode()))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert simulated(path).energy == without_cache(path).energy != before.energy


def test_a_file_that_is_saved_while_it_is_read_leaves_no_entry_for_its_old_content(path, monkeypatch):
    file, read = path.parent / "load.csv", Context.read_load
    old, expected = file.read_text(), without_cache(path).energy
    with monkeypatch.context() as patch:
        patch.setattr(
            Context, "read_load", lambda *given: (file.write_text(old.replace(",3.", ",9.")), read(*given))[1]
        )
        assert simulated(path).energy != expected
    file.write_text(old)
    assert simulated(path).energy == expected


def test_a_fault_in_a_column_is_still_an_error_when_a_model_comes_to_need_it(tmp_path, cache):
    hours = np.arange(8760)
    sun = 600 * np.maximum(np.sin((hours % 24 - 5.5) * np.pi / 12), 0)
    write_series(
        tmp_path / "w.csv",
        ghi=sun,
        temp_air=20 + hours % 7,
        wind_speed=[4.0, 5.0] * 1000 + [None] * 4760 + [4.0, 5.0] * 1000,
    )
    site = {"latitude": 0, "longitude": 0, "timezone": "UTC"}
    path = write_project(tmp_path, site=site, weather={"file": "w.csv"}, load={"shape": "house", "annual_kwh": 900})
    simulated(path)
    mast, said = {"wind.a": {"turbine": "Bergey Excel 10", "count": 1, "hub_height_m": 30}}, []
    for run in (without_cache, simulated):
        with pytest.raises(sunvane.InputError, match=r"w\.csv") as error:
            run(path, mast)
        said.append(str(error.value))
    assert said[0] == said[1]


def test_damaged_entries_are_written_anew(path, cache):
    expected = simulated(path).energy
    whole = {file: file.read_bytes() for file in cache.folder.iterdir()}
    for file, content in whole.items():
        file.write_bytes(content[:-4000] + bytes(4000))
    assert simulated(path).energy == expected
    assert {file: file.read_bytes() for file in whole} == whole


def test_a_home_that_cannot_be_written_costs_only_time(path, monkeypatch, cli):
    expected = without_cache(path).energy
    monkeypatch.setenv("SUNVANE_CACHE_DIR", str(path / "below-a-file"))
    assert simulated(path).energy == expected
    assert "Entries: 0" in cli("cache", "--clear").stdout


class Dusty(PvWatts):
    """Depends on something that is none of its keys."""

    name: ClassVar[str] = "dusty"

    def output(self, context):
        power = super().output(context).power_kw
        return UnitOutput(Series(power.clock, power.values * float(os.environ["CLEAN"])))


def test_a_plugin_that_does_not_vouch_for_itself_is_run_each_time(path, monkeypatch):
    made = []
    for clean in ("1", "0.5"):
        monkeypatch.setenv("CLEAN", clean)
        result = simulated(path, {"pv.roof.model": "dusty"}, plugins=registry_with(plugin(sunvane_models=[Dusty])))
        made.append(result.energy.production_kwh["pv.roof"])
    assert made[1] == pytest.approx(made[0] / 2)


def test_a_new_reader_gets_the_file(path):
    class Greedy(Constant):
        priority = 1000

        def recognises(self, sheet):
            return sheet.path.name == "load.csv"

        def read(self, sheet, request):
            raise sheet.error("it is mine", "")

    simulated(path)
    with pytest.raises(sunvane.InputError, match="it is mine"):
        simulated(path, plugins=registry_with(plugin(sunvane_readers=[Greedy()])))


@pytest.mark.filterwarnings("ignore::sunvane.SunvaneWarning")
def test_neither_draws_nor_a_wide_search_flood_it(path, cache):
    drawn = {"load": {"shape": "house", "annual_kwh": 900, "day_noise": 0.1}, "risk.replications": 3}
    sunvane.risk(sunvane.load_project(path, drawn))
    assert cache.usage()[0] == 4
    sunvane.evaluate(sunvane.load_project(path), pl.DataFrame({"pv.roof.tilt_deg": range(DISK_USES + 10)}))
    assert 4 < cache.usage()[0] <= 4 + DISK_USES


def test_an_upgrade_or_an_edit_under_a_running_process_changes_the_codes_digest(tmp_path, monkeypatch):
    def digest():
        return keys.code_digest.__wrapped__(frozenset({"sunvane_solar"}))

    monkeypatch.syspath_prepend(tmp_path)
    before = digest()
    (tmp_path / "pvlib-99.0.dist-info").mkdir()
    assert before is not None
    assert digest() not in (before, None)
    (tmp_path / "array.py").write_text("# newer than the code that runs")
    monkeypatch.setattr(sunvane_solar, "__path__", [str(tmp_path)])
    assert digest() is None


def test_the_command_shows_and_clears_it(path, cache, cli, cli_json):
    simulated(path)
    shown = cli_json("cache")
    assert (shown["entries"], shown["bytes"]) == (4, sum(file.stat().st_size for file in cache.folder.iterdir()))
    assert str(cache.folder) in cli("cache").stdout
    assert "Removed: 4 entries" in cli("cache", "--clear").stdout
    assert not list(cache.folder.iterdir())


SCRIPT = """
import json, sys, sunvane
made = sunvane.simulate(sunvane.load_project(sys.argv[1])).energy.production_kwh["pv.roof"]
print(json.dumps([made, list({"pvlib", "pandas", "scipy.linalg", "numba.np.linalg"} & set(sys.modules))]))
"""


@pytest.mark.slow
def test_after_two_racing_processes_a_third_loads_no_heavy_library_until_a_plugin_is_edited(path, tmp_path):
    shutil.copytree(Path(sunvane_solar.__file__).parent, tmp_path / "copy/sunvane_solar")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "copy")}

    def run(_=None):
        return json.loads(subprocess.check_output([sys.executable, "-c", SCRIPT, path], env=environment))

    expected = without_cache(path).energy.production_kwh["pv.roof"]
    with ThreadPoolExecutor(2) as pool:
        assert [made for made, _ in pool.map(run, range(2))] == [expected] * 2
    assert run() == [expected, []]
    source = tmp_path / "copy/sunvane_solar/sun.py"
    source.write_text(source.read_text().replace("times, latitude, longitude", "times, latitude, longitude + 9"))
    assert run()[0] != pytest.approx(expected, rel=1e-3)

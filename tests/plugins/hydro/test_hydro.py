import numpy as np
import pytest

import sunvane
from tests.builders import ROOT, project, told, write_series

CREEK = {"count": 1, "head_m": 20, "design_flow_l_s": 60, "efficiency": 0.7}
FLOWS = np.array([90, 80, 70, 60, 40, 25, 15, 15, 25, 45, 70, 85])
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def made(folder, **keys):
    return sunvane.simulate(project(folder, load={"daily_kw": [3] * 24}, hydro={"creek": CREEK | keys}))


def test_power_follows_the_flow_that_is_left(tmp_path):
    result = made(tmp_path, monthly_flow_l_s=FLOWS.tolist(), residual_flow_l_s=10, min_flow_l_s=12)
    taken = [60, 60, 60, 50, 30, 15, 0, 0, 15, 35, 60, 60]
    assert result.energy.production_kwh["hydro.creek"] == pytest.approx(9.81 * 20 * 0.7 * 24 * (DAYS @ taken) / 1000)
    assert (result.architecture, result.warnings) == ("hydro", [])
    assert "run the stream dry" in told(made(tmp_path, monthly_flow_l_s=FLOWS.tolist()))


@pytest.mark.parametrize(("title", "per_l_s", "minutes"), [("Q (m³/s)", 1e-3, 1440), ("discharge_cfs", 0.0353147, 15)])
def test_a_gauges_file_gives_what_its_monthly_flows_do(tmp_path, title, per_l_s, minutes):
    flows = np.repeat(np.tile(FLOWS, 2), np.tile(DAYS, 2) * 1440 // minutes) * per_l_s
    write_series(tmp_path / "gauge.csv", minutes, "2021-01-01", stage_m=0 * flows + 0.4, **{title: flows})
    gauged, typed = made(tmp_path, file="gauge.csv"), made(tmp_path, monthly_flow_l_s=FLOWS.tolist())
    assert gauged.energy.production_kwh == pytest.approx(typed.energy.production_kwh, rel=1e-5)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"flow": np.ones(365)}, "does not state its unit"),
        ({"l/s": np.ones(200)}, "under a year"),
        ({"l/s": np.where(np.arange(365) // 30 == 4, -999, 1)}, "31 days without"),
    ],
)
def test_a_faulty_record_is_refused(tmp_path, columns, words):
    write_series(tmp_path / "gauge.csv", 1440, **columns)
    with pytest.raises(sunvane.InputError, match=words):
        made(tmp_path, file="gauge.csv")


def test_no_other_package_knows_of_it():
    homes = ("core", "cli", "ui", "plugins/report")
    files = [file for home in homes for file in (ROOT / "packages" / home / "src").rglob("*.py")]
    assert [file.name for file in files if "hydro" in file.read_text(encoding="utf-8").lower()] == []

"""PV yield against SAM's PVWatts v8."""

import numpy as np
import pytest
from PySAM import Pvwattsv8

import sunvane
from tests.builders import PVLIB_DATA, project


def our_output(folder, sample, **keys):
    array = {"kw": 1, "tilt_deg": 30, "losses": 0.14, "dc_ac_ratio": 1.2, "inverter_efficiency": 0.96, "albedo": 0.2}
    return sunvane.simulate(project(folder, weather={"sample": sample}, pv={"a": array | keys}))


def sam_output(file, azimuth, array_type=0, **more):
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.assign(
        {"solar_resource_file": str(PVLIB_DATA / file), "use_wf_albedo": 0, "albedo": [0.2] * 12}
    )
    design = {"system_capacity": 1000, "tilt": 30, "azimuth": azimuth, "losses": 14, "dc_ac_ratio": 1.2}
    model.SystemDesign.assign(design | {"inv_eff": 96, "array_type": array_type, "gcr": 0.01} | more)
    model.execute()
    return np.array(model.Outputs.ac) / 1e6


@pytest.mark.parametrize(("sample", "kwh"), [("sand-point", 835.2), ("greensboro", 1390.1), ("miami", 1470.4)])
def test_yield_is_within_two_percent_of_sam(tmp_path, sample, kwh):
    assert our_output(tmp_path, sample).energy.production_kwh["pv.a"] == pytest.approx(kwh, rel=0.02)


@pytest.mark.parametrize("azimuth", [90, 270])
def test_east_and_west_arrays_follow_sam_hour_by_hour(tmp_path, azimuth):
    """Half an hour's error in the sun's position moves these yields by 7%."""
    ours = our_output(tmp_path, "greensboro", azimuth_deg=azimuth).trace["pv.a_kw"].to_numpy()
    theirs = sam_output("723170TYA.CSV", azimuth)
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.02)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.999


@pytest.mark.parametrize("coverage", [0.3, 0.45, 0.6])
@pytest.mark.parametrize(("sample", "file"), [("greensboro", "723170TYA.CSV"), ("sand-point", "703165TY.csv")])
def test_the_loss_to_row_shade_is_within_one_and_a_half_points_of_sam(tmp_path, sample, file, coverage):
    ours = [
        our_output(tmp_path, sample, **keys).energy.production_kwh["pv.a"]
        for keys in ({}, {"ground_coverage": coverage})
    ]
    theirs = [sam_output(file, 180, gcr=gcr).sum() for gcr in (0.01, coverage)]
    assert ours[1] / ours[0] == pytest.approx(theirs[1] / theirs[0], abs=0.015)


def test_bifacial_gain_is_near_sams(tmp_path):
    ours = [our_output(tmp_path, "greensboro", ground_coverage=0.4, bifaciality=share) for share in (0, 0.7)]
    one, both = (result.energy.production_kwh["pv.a"] for result in ours)
    theirs = [sam_output("723170TYA.CSV", 180, gcr=0.4, bifaciality=share).sum() for share in (0, 0.7)]
    assert both / one == pytest.approx(theirs[1] / theirs[0], abs=0.02)

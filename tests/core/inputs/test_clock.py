"""Series of any step, year and zone on one clock."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sunvane
from sunvane.inputs.clock import Clock
from sunvane.inputs.series import Series
from tests.builders import hybrid, project, stamps, told, write_series

STEPS = st.sampled_from([1, 2, 5, 6, 10, 12, 15, 20, 30, 45, 60])


def simulate(folder, **keys):
    load = {"file": "load.csv", "unit": "kW"} | keys.pop("load", {})
    pv = {"model": "profile", "file": "pv.csv", "kw": 1} | keys.pop("pv", {})
    return sunvane.simulate(project(folder, load=load, pv={"a": pv}, **keys))


def date_code(times):
    """A value that tells its own month, day and hour."""
    return (times.dt.month().cast(int) * 10_000 + times.dt.day().cast(int) * 100 + times.dt.hour()) / 200_000


@given(source=STEPS, target=STEPS, shift=st.integers(-700, 700), year=st.sampled_from([2015, 2021, None]))
def test_energy_is_conserved(source, target, shift, year):
    clock = Clock.of_year(source, 2019).shifted(shift)
    series = Series(clock, np.random.default_rng(0).random(len(clock)))
    other = Clock.of_year(target, year)
    assert Series(other, series.on(other)).yearly_total() == pytest.approx(series.yearly_total(), rel=1e-12)


@pytest.mark.parametrize("step", [1, 7, 15])
def test_a_finer_step_changes_no_yearly_energy(tmp_path, step):
    hourly = sunvane.simulate(hybrid(tmp_path, battery__bank__kwh=0))
    finer = sunvane.simulate(hybrid(tmp_path, battery__bank__kwh=0, simulation__step_minutes=step))
    assert finer.period.steps == 525_600 // step
    tolerance = 2e-5 if step == 7 else 1e-9  # seven does not divide the year
    assert finer.energy.load_kwh == pytest.approx(hourly.energy.load_kwh, rel=tolerance)
    assert finer.energy.production_kwh["pv.roof"] == pytest.approx(
        hourly.energy.production_kwh["pv.roof"], rel=tolerance
    )


@pytest.mark.parametrize(
    ("load_start", "load_days", "pv_start", "pv_days"),
    [
        ("2023-01-01", 365, "2012-01-01", 366),
        ("2024-01-01", 366, "2019-01-01", 365),
        ("2023-09-13", 366, "2015-01-01", 365),
        ("2021-01-01", 365, "2016-07-01", 365),
        ("2016-01-01", 365, "2018-01-01", 365),
    ],
)
def test_different_years_meet_by_date_on_the_loads_calendar(tmp_path, load_start, load_days, pv_start, pv_days):
    load = np.random.default_rng(0).random(load_days * 96)
    write_series(tmp_path / "load.csv", 15, load_start, load=load)
    write_series(tmp_path / "pv.csv", 60, pv_start, pv=date_code(stamps(pv_days * 24, 60, pv_start)))
    result = simulate(tmp_path)
    times = result.trace["time"]
    assert times.to_list() == stamps(len(load), 15, load_start).to_list()
    assert result.energy.load_kwh == pytest.approx(load.sum() / 4)
    leap_day = (times.dt.month() == 2) & (times.dt.day() == 29)
    np.testing.assert_allclose(result.trace["pv.a_kw"], date_code(times) - leap_day.cast(int) * 100 / 200_000)
    assert ("stands in for the 29th" in told(result)) == leap_day.any()


def test_one_year_of_load_repeats_over_three_of_output(tmp_path):
    load = np.random.default_rng(0).random(8760)
    write_series(tmp_path / "load.csv", 60, "2022-01-01", load=load)
    write_series(tmp_path / "pv.csv", 60, "2011-01-01", pv=np.repeat([0.1, 0.2, 0.6], [8760, 8784, 8760]))
    result = simulate(tmp_path)
    assert result.period.years == 3
    np.testing.assert_allclose(result.trace["load_kw"], np.tile(load, 3))
    np.testing.assert_allclose(result.trace["pv.a_kw"], np.repeat([0.1, 0.2, 0.6], 8760))
    assert result.energy.load_kwh == pytest.approx(load.sum())
    assert result.energy.production_kwh["pv.a"] == pytest.approx(0.3 * 8760)


def test_series_of_the_same_real_years_stay_together(tmp_path):
    write_series(tmp_path / "load.csv", 60, "2022-01-01", load=np.ones(8760))
    write_series(tmp_path / "pv.csv", 60, "2021-01-01", pv=np.repeat([0.1, 0.2], 8760))
    assert simulate(tmp_path).trace["pv.a_kw"][0] == 0.2


def test_a_file_in_utc_is_moved_to_the_sites_time(tmp_path):
    write_series(tmp_path / "load.csv", load=np.ones(8760))
    write_series(tmp_path / "pv.csv", pv=np.tile(np.arange(24) == 6, 365).astype(float))
    result = simulate(tmp_path, site={"timezone": "Asia/Kolkata"}, pv={"timezone": "UTC"})
    assert result.trace["pv.a_kw"][10:14].to_list() == [0, 0.5, 0.5, 0]

import numpy as np
import polars as pl
import pvlib
import pytest
from scipy import stats

import sunvane
from sunvane.conditions.model_series import ModelSeries
from sunvane.notices import Notices
from tests.builders import project

CAPE_TOWN = {"latitude": -33.9, "longitude": 18.4}
MEANS = {
    "ghi_kwh_m2_day": [7.9, 7.1, 5.8, 4.2, 3.0, 2.5, 2.7, 3.5, 4.8, 6.3, 7.4, 8.0],
    "temperature_c": [21, 21, 20, 17, 15, 13, 12, 13, 14, 16, 18, 20],
    "wind_speed_m_s": [6.0] * 12,
}


def weather_of(built):
    weather = ModelSeries(built, built.space.system({})).context(Notices()).weather
    return weather.site, {one.quantity: one.series for one in weather.measurements}


def monthly(series):
    return np.bincount(series.clock.months, series.values)[1:] / np.bincount(series.clock.months)[1:]


def like_the_sample(folder, sample, **tables):
    """Two projects: one on a real year, and one on that year's monthly means."""
    real = project(folder, weather={"sample": sample}, **tables)
    site, series = weather_of(real)
    means = [monthly(series["ghi"]) * 0.024, monthly(series["temperature"]), monthly(series["wind_speed"])]
    return real, real.with_values(
        {"site": site.model_dump(), "weather": {"monthly": dict(zip(MEANS, means, strict=True))}}
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sample", ["sand-point", "greensboro", "miami"])
def test_pv_yield_is_within_four_percent_of_the_real_year(tmp_path, sample, seed):
    real, made = like_the_sample(tmp_path, sample, pv={"a": {"kw": 1, "tilt_deg": 30}})
    expected = sunvane.simulate(real).energy.production_kwh
    assert sunvane.simulate(made.with_values({"weather.seed": seed})).energy.production_kwh == pytest.approx(
        expected, rel=0.04
    )


def test_means_are_kept_and_the_series_are_like_weather(tmp_path):
    built = project(tmp_path, site=CAPE_TOWN, weather={"monthly": MEANS, "years": 3})
    series = weather_of(built)[1]
    for (key, means), factor, made in zip(MEANS.items(), (0.024, 1, 1), series.values(), strict=True):
        np.testing.assert_allclose(monthly(made) * factor, means, err_msg=key)

    sun = pvlib.solarposition.get_solarposition(series["ghi"].clock.middles_utc(), **CAPE_TOWN)
    assert (series["ghi"].values <= np.maximum(1410 * np.cos(np.radians(sun["zenith"] - 1)), 0)).all()
    wind = series["wind_speed"].values
    assert stats.weibull_min.fit(wind, floc=0)[0] == pytest.approx(2, abs=0.06)
    assert np.corrcoef(wind[1:], wind[:-1])[0, 1] == pytest.approx(0.85, abs=0.02)
    day = wind.reshape(-1, 24).mean(axis=0)
    assert day.argmax() in (14, 15)
    assert np.ptp(day) / 2 / 6 == pytest.approx(0.25, abs=0.03)
    days = (
        series["ghi"].values.reshape(-1, 24).sum(axis=1)
        / np.array(MEANS["ghi_kwh_m2_day"])[series["ghi"].clock.months[::24] - 1]
    )
    assert np.corrcoef(days[1:], days[:-1])[0, 1] > 0.12

    np.testing.assert_array_equal(weather_of(sunvane.load_project(tmp_path))[1]["wind_speed"].values, wind)
    assert not np.allclose(weather_of(built.with_values({"weather.seed": 1}))[1]["wind_speed"].values, wind)


def test_the_polar_night_and_impossible_sun(tmp_path):
    means = [0, 0.2, 1.3, 3.2, 4.6, 5.0, 4.4, 3.0, 1.6, 0.5, 0.03, 0]
    built = project(
        tmp_path, site={"latitude": 69.7, "longitude": 18.9}, weather={"monthly": {"ghi_kwh_m2_day": means}}
    )
    np.testing.assert_allclose(monthly(weather_of(built)[1]["ghi"]) * 0.024, means)
    with pytest.raises(sunvane.InputError, match=r"month 4 is more than a cloudless sky.*latitude's sign"):
        weather_of(built.with_values({"site.latitude": -69.7}))


def load_of(folder, **load):
    return sunvane.simulate(project(folder, load=load))


@pytest.mark.parametrize("shape", ["house", "telecom", "clinic", "school", "village", "office"])
def test_shapes_are_scaled_to_a_year(tmp_path, shape):
    assert load_of(tmp_path, shape=shape, annual_kwh=5000).energy.load_kwh == pytest.approx(5000)


def test_noise_keeps_the_bills_and_a_stated_peak(tmp_path):
    bills = [900, 800, 700, 600, 0, 500, 500, 500, 600, 700, 800, 950]
    result = load_of(tmp_path, shape="house", monthly_kwh=bills, day_noise=0.15, step_noise=0.2, peak_kw=3.5)
    np.testing.assert_allclose(result.monthly["load_kwh"], bills)
    assert result.trace["load_kw"].max() == pytest.approx(3.5)
    assert result.trace["load_kw"].n_unique() > 7000
    with pytest.raises(sunvane.InputError, match=r"the peak can be 1\.277"):
        load_of(tmp_path, shape="house", monthly_kwh=bills, peak_kw=1)


def test_a_day_for_each_month_and_for_weekends(tmp_path):
    days = [[month] * 48 for month in range(1, 13)]
    trace = load_of(tmp_path, daily_kw=days, weekend_kw=[0] * 48, weekend_days=[5, 6], year=2024).trace
    time = pl.col("time").dt
    assert trace.height == 366 * 48
    assert trace.select(
        (pl.col("load_kw") == pl.when(time.weekday().is_in([5, 6])).then(0).otherwise(time.month())).all()
    ).item()

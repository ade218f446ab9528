import numpy as np
import polars as pl
import pytest

import sunvane
from tests.builders import project, told, write_series


def plant(folder, sun, wind, step_minutes=60):
    """From a value per day for each source."""
    per_day = 1440 // step_minutes
    write_series(folder / "year.csv", step_minutes, sun=np.repeat(sun, per_day), wind=np.repeat(wind, per_day))
    profile = {"model": "profile", "file": "year.csv", "kw": 450}
    return project(folder, pv={"a": profile | {"column": "sun"}}, wind={"b": profile | {"column": "wind"}})


def by_rule(found, column):
    return dict(found.mixes.select("rule", column).rows())


def test_the_istanbul_arithmetic(tmp_path):
    sun_mwh, wind_mwh, windy = 888.536975, 345.299822, np.arange(365) < 73
    sun, wind = sun_mwh / 900 / 8.76, wind_mwh / 900 / 8.76
    found = sunvane.mix(plant(tmp_path, np.full(365, sun), np.full(365, wind)))
    assert found.technologies["capacity_factor"].to_list() == pytest.approx([0.1127, 0.0438], abs=5e-5)
    share, energy = by_rule(found, "pv_share"), by_rule(found, "energy_kwh")
    assert round(share["mean daily share"], 2) == 0.72
    at_72 = energy["mean daily share"] + (0.72 - share["mean daily share"]) * (sun_mwh - wind_mwh) * 1000
    assert at_72 == pytest.approx(736_430.57, abs=0.01)
    assert (share["most energy"], energy["most energy"]) == pytest.approx((1, 888_536.975))

    uneven = sunvane.mix(plant(tmp_path, np.full(365, sun), windy * 5 * wind))
    assert by_rule(uneven, "pv_share")["mean daily share"] == pytest.approx(0.8 + 0.2 * sun / (sun + 5 * wind))


@pytest.mark.parametrize("step_minutes", [60, 10])
def test_opposite_seasons_cancel_at_the_closed_form_share(tmp_path, step_minutes):
    season = np.cos(np.arange(365) * 2 * np.pi / 365)
    found = sunvane.mix(plant(tmp_path, 0.2 - 0.1 * season, 0.35 + 0.3 * season, step_minutes))
    share = by_rule(found, "pv_share")
    assert (share["steadiest"], share["best worst month"], share["most energy"]) == pytest.approx((0.75, 0.75, 0))
    assert by_rule(found, "daily_variation")["steadiest"] == pytest.approx(0, abs=1e-9)
    assert found.complementarity.row(0)[2:] == pytest.approx((-1, -1, -1))
    for table in (found.daily, found.monthly, found.seasonal):
        assert table["pv.a"].sum() == pytest.approx(900 * 0.2 * 8760)


def test_the_three_panel_types_are_counted():
    panels = sunvane.mix(sunvane.load_project("example:istanbul-plant")).technologies.filter(pl.col("area_m2") > 0)
    assert panels["count"].to_list() == [3914, 3334, 6207]
    assert panels["area_m2"].to_list() == pytest.approx([900 / 0.23 * 1.25, 900 / 0.27 * 1.9, 900 / 0.145 * 1.7])


def test_seasons_are_named_by_month_south_of_the_equator(tmp_path):
    sun = [7.5, 6.6, 5.4, 4.0, 2.9, 2.4, 2.6, 3.4, 4.6, 5.9, 7.1, 7.7]
    weather = {"monthly": {"ghi_kwh_m2_day": sun, "temperature_c": [18] * 12, "wind_speed_m_s": [3] * 12}}
    found = sunvane.mix(
        project(tmp_path, site={"latitude": -34, "longitude": 18.5}, weather=weather, pv={"a": {"kw": 5}})
    )
    assert found.seasonal.sort("pv.a")["season"].gather([0, -1]).to_list() == ["Jun-Aug", "Dec-Feb"]
    assert "no mix to choose" in told(found)

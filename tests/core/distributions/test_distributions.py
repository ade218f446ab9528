import csv
import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import sunvane
from sunvane.distributions.fitting import fit_distribution
from sunvane.sdk import parse_distribution
from tests.builders import PVLIB_DATA, project, told, write_series

SHARES = (np.arange(200_000) + 0.5) / 200_000
GAMMA = math.gamma
# The text, its mean and variance in closed form, and NumPy's own sampler for it.
FAMILIES = [
    ("NORM(3, 0.7)", 3, 0.49, lambda r, n: r.normal(3, 0.7, n)),
    ("UNIF(2, 8)", 5, 3, lambda r, n: r.uniform(2, 8, n)),
    ("TRIA(2, 3, 10)", 5, (4 + 9 + 100 - 6 - 20 - 30) / 18, lambda r, n: r.triangular(2, 3, 10, n)),
    ("EXPO(0.85)", 0.85, 0.85**2, lambda r, n: r.exponential(0.85, n)),
    ("2 + 14 * BETA(0.9, 1.6)", 2 + 14 * 0.36, 196 * 1.44 / (6.25 * 3.5), lambda r, n: 2 + 14 * r.beta(0.9, 1.6, n)),
    ("WEIB(7, 2.5)", 7 * GAMMA(1.4), 49 * (GAMMA(1.8) - GAMMA(1.4) ** 2), lambda r, n: 7 * r.weibull(2.5, n)),
    ("GAMM(2.4, 2.5)", 6, 2.5 * 2.4**2, lambda r, n: r.gamma(2.5, 2.4, n)),
    ("ERLA(0.4, 4)", 1.6, 0.64, lambda r, n: r.exponential(0.4, (4, n)).sum(axis=0)),
    ("LOGN(2, 1)", 2, 1, lambda r, n: r.lognormal(math.log(4 / 5**0.5), math.log(1.25) ** 0.5, n)),
]


def load_table(folder, *rows, **keys):
    with (folder / "table.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("quantity", "month", "hour_start", "distribution"), *rows])
    return project(folder, load={"distribution_file": "table.csv", **keys})


@pytest.mark.parametrize("independent", [True, False])
@pytest.mark.parametrize(("text", "mean", "variance"), [family[:3] for family in FAMILIES])
def test_drawn_moments_match_their_closed_forms(tmp_path, text, mean, variance, independent):
    drawn = load_table(tmp_path, ("load_kw", "", "", text), years=20, independent=independent)
    load = sunvane.simulate(drawn).trace["load_kw"].to_numpy()
    assert load.mean() == pytest.approx(mean, rel=0.025)
    assert load.var() == pytest.approx(variance, rel=0.06)
    assert (np.corrcoef(load[1:], load[:-1])[0, 1] < 0.02) == independent


@pytest.mark.parametrize(("text", "sampler"), [(family[0], family[3]) for family in FAMILIES])
def test_fit_recovers_family_and_parameters(text, sampler):
    found, distance = fit_distribution(sampler(np.random.default_rng(1), 30_000))
    truth = parse_distribution(text)
    assert found.family == truth.family
    assert found.parameters == pytest.approx(truth.parameters, rel=0.05)
    assert found.offset == pytest.approx(truth.offset, abs=0.05)
    assert distance < 0.01


def test_the_izmir_tables_have_the_published_means():
    folder = sunvane.load_project("example:izmir-telecom").path.parent
    rows = list(csv.reader((folder / "distributions.csv").read_text().splitlines()[2:]))
    means = {tuple(row[:3]): parse_distribution(row[3]).quantiles(SHARES).mean() for row in rows if row[0] == "load_kw"}
    noon = next(row[3] for row in rows if row[:3] == ["ghi_w_m2", "6", "12"])
    assert (len(means), np.mean(list(means.values()))) == (22, pytest.approx(1.8745, abs=1e-4))
    assert parse_distribution(noon).quantiles(SHARES).mean() == pytest.approx(762.7, abs=0.05)


@given(st.text(max_size=30) | st.from_regex(r"-?\d{1,3} \+ [A-Z]{4}\(-?\d(\.\d)?(, -?\d){0,3}\)", fullmatch=True))
@example("2 + EXPO(1.5)")
def test_any_text_is_refused_or_survives_being_written(text):
    try:
        found = parse_distribution(text)
    except sunvane.InputError:
        return
    assert parse_distribution(str(found)).family == found.family


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("load_kw", "", "", "__import__('os').getcwd()"), "no distribution"),
        (("load_kw", "", "", "NORM(1)"), "mean, sd"),
        (("load_kw", "", "", "WIEB(1, 2)"), "WEIB"),
        (("load_kw", "13", "", "1"), "1 to 12"),
        (("load", "", "", "1"), "load_kw"),
    ],
)
def test_a_bad_row_is_named_by_its_line(tmp_path, row, words):
    with pytest.raises(sunvane.InputError, match=words) as refusal:
        sunvane.simulate(load_table(tmp_path, row))
    assert "table.csv" in str(refusal.value)
    assert "line 2" in str(refusal.value)


def test_missing_hours_are_filled_aloud_and_missing_months_refused(tmp_path):
    result = sunvane.simulate(load_table(tmp_path, *(("load_kw", "", hour, hour) for hour in range(24) if hour != 18)))
    assert result.trace["load_kw"][:24].to_list() == pytest.approx(range(24))
    assert "hours 18" in told(result)
    with pytest.raises(sunvane.InputError, match="months 2, 3"):
        sunvane.simulate(load_table(tmp_path, ("load_kw", 1, "", "1.5")))


def test_fit_finds_the_persistence_that_the_draws_then_keep(tmp_path):
    random, scores = np.random.default_rng(0), np.zeros(3 * 8760)
    for hour in range(1, len(scores)):
        scores[hour] = 0.9 * scores[hour - 1] + math.sqrt(0.19) * random.normal()
    meter = write_series(tmp_path / "meter.csv", 60, "2021-01-01", load_kw=10 + scores)
    fitted = sunvane.fit(meter, "load")
    fitted.save(tmp_path)
    assert fitted.distributions["autocorrelation_1h"][0] == pytest.approx(0.9, abs=0.02)
    drawn = project(tmp_path, load={"distribution_file": "distributions.csv", "years": 5})
    load = sunvane.simulate(drawn).trace["load_kw"].to_numpy()
    assert (load.mean(), load.std()) == pytest.approx((10, 1), abs=0.08)
    assert np.corrcoef(load[1:], load[:-1])[0, 1] == pytest.approx(0.9, abs=0.03)


def test_weather_drawn_from_a_fit_yields_what_the_measured_year_does(tmp_path):
    sunvane.fit(PVLIB_DATA / "723170TYA.CSV").save(tmp_path)
    hardware = {
        "pv": {"roof": {"kw": 1, "tilt_deg": 30}},
        "wind": {"mast": {"turbine": "Bergey Excel 10", "count": 1, "hub_height_m": 30}},
        "site": {"latitude": 36.1, "longitude": -79.95, "elevation_m": 273, "timezone": "UTC-5"},
    }
    measured, drawn = (
        sunvane.simulate(project(tmp_path, weather=weather, **hardware)).energy.production_kwh
        for weather in ({"sample": "greensboro"}, {"distribution_file": "distributions.csv", "years": 10})
    )
    assert drawn["pv.roof"] == pytest.approx(measured["pv.roof"], rel=0.04)
    assert drawn["wind.mast"] == pytest.approx(measured["wind.mast"], rel=0.08)

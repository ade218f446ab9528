import json

import pytest

import sunvane


@pytest.mark.parametrize(
    ("pv_kw", "turbines", "component", "total"),
    [(239_890 / 1045, 0, "pv.roof", 331_049), (0, 14, "wind.roof", 181_888)],
)
def test_the_hebron_totals_over_its_24_undiscounted_years(pv_kw, turbines, component, total):
    changes = {"economics.years": 24, "pv.roof.kw": pv_kw, "wind.roof.count": turbines}
    result = sunvane.simulate(sunvane.load_project("example:hebron-campus", changes))
    costs = result.economics.costs
    assert costs.filter(component=component)["total"].item() == pytest.approx(total, abs=1)
    assert result.energy.load_kwh == pytest.approx(787_167)
    assert result.baseline.bill_per_year == pytest.approx(153_057, abs=1)
    saved = 153_057 - result.economics.bill_per_year - costs.filter(component=component)["om"].item() / 24
    assert result.baseline.simple_payback_years == pytest.approx(result.economics.capital / saved, rel=1e-3)


def test_the_hebron_search_keeps_to_the_roof_and_finds_the_exhaustive_optimum():
    campus = sunvane.load_project("example:hebron-campus", {"pv.roof.kw.max": 260})
    genetic = sunvane.optimise(campus)
    assert genetic.best.energy.area_m2 <= 2070
    assert genetic.search.designs_simulated == 20 * 200
    exact = sunvane.optimise(campus.with_values({"search": {"method": "exhaustive"}}))
    assert genetic.best.design == exact.best.design


@pytest.mark.parametrize(
    ("command", "words", "table"),
    [
        ("optimise example:izmir-telecom --set risk.years=2", "fresh draws", "anova"),
        ("risk example:izmir-telecom --years 2 --seed 3", "Year by year", "draws"),
        ("breakeven example:izmir-telecom --system-cost 123821.8", "4,817 m", "curves"),
        ("min-storage example:afyon-house", "knee", "matrix"),
        ("mix example:istanbul-plant", "steadiest", "daily"),
        ("outage example:hebron-campus --critical-fraction 0.2 --set battery.ups.kwh=200", "median", "starts"),
        ("sensitivity example:hebron-campus --set search.generations=5 --vary load.scale=-10%,2", "Swing", "points"),
    ],
)
def test_each_study_prints_and_saves(cli, tmp_path, command, words, table):
    shown = cli(*command.split(), "--out", tmp_path)
    assert shown.exit_code == 0
    assert words in shown.stdout
    assert (tmp_path / f"{table}.csv").exists()
    assert json.loads((tmp_path / "result.json").read_text())["name"]


def test_the_fixed_json_fields(cli_json):
    rows = cli_json("min-storage", "example:afyon-house")["rows"]
    assert len(rows) == 21 * 7
    assert rows[0]["design"]["pv.roof.count"] == 10
    assert rows[0]["min_kwh"] > rows[20]["min_kwh"]
    assert cli_json("breakeven", "example:izmir-telecom", "--set", "risk.years=1")["distance_m"] > 0

import polars as pl
import pytest

import sunvane
from tests.builders import hybrid


@pytest.fixture(scope="module")
def clinic():
    return sunvane.load_project("example:clinic")


def test_any_parameter_can_differ_between_rows(clinic):
    designs = pl.DataFrame(
        {
            "label": list("abcde"),
            "pv.roof.kw": [10, 20, 30, 40, 50],
            "pv.roof.tilt_deg": [20.0, 60.0, 20.0, None, 60.0],
            "wind.mast.alternative": ["Bergey Excel 10", "Bergey Excel 15", "Bergey Excel 10", None, "Bergey Excel 15"],
            "wind.mast.density_correction": [True, False, True, True, False],
            "battery.bank.initial_soc": [0.5, None, 1.0, 0.3, None],
            "battery.bank.cost.life_years": [5.0, 7.5, 10, 12, 30],
            "generator.diesel.fuel_price_per_l": [1.0, 2.0, 3.0, 4.0, 5.0],
            "economics.discount_rate": [0.02, 0.05, 0.0, 0.1, 0.07],
            "economics.years": [10, 20, 10, 25, 20],
            "load.scale": [1.0, 0.5, 1.0, 2.0, 0.5],
        }
    )
    evaluated = sunvane.evaluate(clinic, designs)
    assert evaluated.select(designs.columns).equals(designs)
    for row in evaluated.iter_rows(named=True):
        alone = clinic.with_values({key: value for key, value in row.items() if "." in key and value is not None})
        assert row["npc"] == pytest.approx(sunvane.simulate(alone).economics.npc, rel=1e-10)


def test_a_profile_is_computed_once_for_all_sizes(monkeypatch):
    from sunvane_solar.rated import PvWatts

    calls, output = [], PvWatts.output
    monkeypatch.setattr(PvWatts, "output", lambda self, context: calls.append(self.tilt_deg) or output(self, context))
    designs = pl.DataFrame(
        {"pv.roof.kw": range(100), "pv.roof.tilt_deg": [10, 50] * 50, "wind.mast.hub_height_m": [20] * 50 + [30] * 50}
    )
    sunvane.evaluate(sunvane.load_project("example:clinic"), designs)
    assert calls == [10, 50]


def test_no_designs_and_nothing_served(clinic):
    none = sunvane.evaluate(clinic, pl.DataFrame(schema={"pv.roof.kw": pl.Float64}))
    assert (none.height, none["npc"].dtype) == (0, pl.Float64)
    sizes = ["pv.roof.kw", "wind.mast.count", "battery.bank.kwh", "generator.diesel.kw"]
    row = sunvane.evaluate(clinic, pl.DataFrame({key: [0] for key in sizes})).row(0, named=True)
    assert (row["npc"], row["lcoe"], row["unmet_fraction"], row["autonomy"]) == (0, None, 1, 0)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"pv.roof.kw": [1.0, -2.0, 3.0]}, r"row 1, pv.roof.kw: -2.0 is out of range"),
        ({"pv.roof.kw": [1.0, 2.0, float("nan")]}, "row 2, pv.roof.kw: nan"),
        ({"wind.mast.count": [1.0, 1.5, 2.0]}, "1.5 is not a whole number"),
        ({"battery.bank.min_soc": [0.1, 0.5, 0.6], "battery.bank.initial_soc": [0.2, 0.4, 0.9]}, "below min_soc"),
        ({"pv.rooof.kw": [1.0]}, "Did you mean 'pv.roof.kw'"),
        ({"pv.roof.kv": [1.0]}, "unknown key"),
        ({"kw": [1.0]}, "no column of the designs is a key path"),
        ({"pv.roof.kw": [1.0], "battery_bank_kwh": [5.0]}, "would be ignored"),
    ],
)
def test_bad_designs_are_refused(clinic, columns, expected):
    with pytest.raises(sunvane.InputError, match=expected):
        sunvane.evaluate(clinic, pl.DataFrame(columns))


def test_guesses_reach_a_script_as_warnings(tmp_path):
    with pytest.warns(sunvane.SunvaneWarning, match="states no unit"):
        sunvane.evaluate(hybrid(tmp_path, load__unit=None), pl.DataFrame({"pv.roof.kw": [1]}))

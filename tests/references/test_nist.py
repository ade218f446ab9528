"""PV yield against the measured ground array of NIST's campus (Boyd 2017, doi:10.18434/M3S67G), with no tuning."""

import polars as pl
import pytest

import sunvane
from tests.builders import shared


def test_the_default_losses_give_five_per_cent_less_than_was_measured():
    measured = pl.read_csv(shared("references/nist_ground_2017.csv"))
    measured = measured.select("PAC_GND", time=pl.col("TIMESTAMP").str.head(19).str.to_datetime(time_unit="ms"))
    result = sunvane.simulate(sunvane.load_project(shared("references/nist_ground.toml")))
    assert measured["PAC_GND"].sum() == pytest.approx(369_427, abs=1)
    assert result.energy.production_kwh["pv.array"] / 369_427 - 1 == pytest.approx(-0.051, abs=0.002)
    both = measured.join(result.trace, "time").drop_nulls()
    assert both.select(pl.corr("PAC_GND", "pv.array_kw")).item() > 0.95

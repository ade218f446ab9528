import json

import numpy as np
import polars as pl
import pytest

import sunvane
from tests.builders import hybrid, project, write_series
from tests.core.kernel.test_buses_and_grid import steady

NOON = [0] * 10 + [9] * 4 + [0] * 10
ONE_PRICE = {"energyratestructure": [[{"rate": 0.1}]]}


def bill(folder, tariff, pv_kw=None, **grid):
    return steady(folder, 1, pv_kw, grid={"tariff": tariff} | grid).economics.bill_per_year


@pytest.mark.parametrize(
    ("tariff", "pv_kw", "expected"),
    [
        ({"fixed_per_month": 10}, None, 8760 * 0.2 + 120),
        ({"minimum_per_month": 500}, None, 6000),
        ({}, NOON, 365 * 20 * 0.2),
        ({"export_price_per_kwh": 0.05}, NOON, 365 * (20 * 0.2 - 32 * 0.05)),
        ({"export": "net-metering"}, NOON, 0),
        ({"export": "net-metering", "export_price_per_kwh": 0.05}, NOON, -365 * 12 * 0.05),
        (
            {"demand_periods": [{"per_kw": 7, "hours": [10, 14]}, {"per_kw": 3, "months": [1, 2]}]},
            NOON,
            365 * 20 * 0.2 + 6,
        ),
    ],
)
def test_a_flat_tariff_by_hand(tmp_path, tariff, pv_kw, expected):
    assert bill(tmp_path, {"price_per_kwh": 0.2} | tariff, pv_kw) == pytest.approx(expected, abs=1e-9)


def test_tiers_limits_and_the_cost_of_energy(tmp_path):
    tiers = [{"up_to_kwh": 100, "price_per_kwh": 0.1}, {"price_per_kwh": 0.3}]
    assert bill(tmp_path, {"model": "tiered", "tiers": tiers}) == pytest.approx(1200 * 0.1 + 7560 * 0.3)
    grid = {
        "tariff": {"price_per_kwh": 0.2, "export_price_per_kwh": 0.05},
        "export_limit_kw": 3,
        "import_limit_kw": 0.5,
        "co2_kg_per_kwh": 0.4,
    }
    result = steady(tmp_path, 1, NOON, grid=grid)
    energy = result.energy
    assert [
        energy.imported_kwh,
        energy.exported_kwh,
        energy.curtailed_kwh,
        energy.unmet_kwh,
        energy.co2_kg,
    ] == pytest.approx(365 * np.array([10, 12, 20, 10, 4]))
    assert result.economics.lcoe == pytest.approx((10 * 0.2 - 12 * 0.05) / (14 + 12))


def test_prices_from_a_file(tmp_path):
    prices = np.random.default_rng(0).uniform(-20, 200, 8760)
    write_series(tmp_path / "spot.csv", price=prices)
    tariff = {
        "model": "price-series",
        "file": "spot.csv",
        "scale": 0.001,
        "adder_per_kwh": 0.1,
        "export": "net-billing",
    }
    net_kw = 1 - np.resize(NOON, 8760)
    net_kw = np.where(prices < 0, net_kw.clip(0), net_kw)  # curtailed
    assert bill(tmp_path, tariff, NOON) == pytest.approx(net_kw @ prices / 1000 + 365 * 20 * 0.1)


@pytest.mark.parametrize("years", [1, 3])
def test_weekdays_follow_the_loads_calendar(tmp_path, years):
    """2023 starts on a Sunday. The load runs only at weekends, also where it repeats for more years of sun."""
    is_weekend = np.isin(np.arange(8760) // 24 % 7, (0, 6))
    write_series(tmp_path / "load.csv", kW=is_weekend.astype(float))
    write_series(tmp_path / "pv.csv", 60, "2013-01-01", pv=np.full(8760 * years, 0.5))
    tariff = {"model": "time-of-use", "price_per_kwh": 1, "periods": [{"price_per_kwh": 0.1, "days": "weekends"}]}
    built = project(
        tmp_path,
        load={"file": "load.csv"},
        pv={"a": {"model": "profile", "file": "pv.csv", "kw": 0}},
        grid={"tariff": tariff},
    )
    assert sunvane.simulate(built).economics.bill_per_year == pytest.approx(is_weekend.sum() * 0.1)


def test_hours_can_follow_daylight_saving_in_the_south(tmp_path):
    tariff = {
        "model": "time-of-use",
        "price_per_kwh": 0,
        "periods": [{"price_per_kwh": 1, "hours": [18, 19]}],
        "daylight_saving": True,
    }
    trace = steady(tmp_path, 1, site={"timezone": "Australia/Sydney"}, grid={"tariff": tariff}).trace
    hours = trace.filter(import_price_per_kwh=1)["time"].dt.hour()
    assert (hours[0], hours[180]) == (17, 18)


def test_outages(tmp_path):
    def down(**keys):
        return ~steady(tmp_path, 1, grid={"tariff": {"price_per_kwh": 0.2}} | keys).trace["grid_is_up"].to_numpy()

    assert down(scheduled_outages=[{"hours": [22, 2], "months": [1]}]).sum() == 31 * 4
    random = down(outages_per_year=30, mean_outage_h=8)
    assert (random.sum(), np.count_nonzero(np.diff(random, prepend=False) & random)) == (240, pytest.approx(30, abs=2))
    assert (random == down(outages_per_year=30, mean_outage_h=8)).all()
    assert (random != down(outages_per_year=30, mean_outage_h=8, seed=1)).any()


def test_the_seed_flag_reaches_outages(cli_json, tmp_path):
    hybrid(tmp_path, grid={"tariff": {"price_per_kwh": 0.2}, "outages_per_year": 50}).save()
    fuel = [cli_json("simulate", tmp_path, "--seed", seed)["energy"]["fuel_l"] for seed in (1, 1, 2)]
    assert fuel[0] == fuel[1] != fuel[2]


def urdb_bill(folder, rate):
    (folder / "rate.json").write_text(json.dumps(rate))
    return bill(folder, {"model": "urdb", "file": "rate.json"})


@pytest.mark.parametrize(
    ("more", "extra"),
    [
        ({"fixedmonthlycharge": 10}, 120),
        ({"fixedchargefirstmeter": 2, "fixedchargeunits": "$/day"}, 730),
        ({"mincharge": 2000, "minchargeunits": "$/year"}, 2000 - 876),
        ({"fueladjustmentsmonthly": [0.5] + [0] * 11}, 372),
        ({"energyratestructure": [[{"rate": 0.1, "max": 20, "unit": "kWh/kW daily"}, {"rate": 0.2}]]}, 365 * 4 * 0.1),
    ],
)
def test_urdb_units_by_hand(tmp_path, more, extra):
    assert urdb_bill(tmp_path, {"items": [ONE_PRICE | more]}) == pytest.approx(876 + extra)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"energyratestructure": [[{"rate": 0.1, "max": 5, "unit": "kWh/hp"}, {"rate": 0.2}]]}, "kWh/hp"),
        ({"flatdemandstructure": [[{"rate": 5}]], "flatdemandunit": "kVA"}, "demand in kVA"),
        ({"demandratestructure": [[{"rate": 5, "unit": "kW daily"}]]}, "kW daily"),
        ({"lookbackpercent": -0.8}, "lookbackpercent: it is no share"),
        ({"coincidentratestructure": [[{"rate": 2}]], "coincidentrateunit": "kVA"}, "coincident.*kVA"),
        ({"dgrules": "Buy All Sell All"}, "Buy All Sell All"),
        ({"fixedchargefirstmeter": 2, "fixedchargeunits": "$/week"}, r"\$/week"),
        ({"energyweekdayschedule": [[1] * 24] * 12}, "energyweekdayschedule"),
        ({"energyratestructure": [[{"rate": "cheap"}]]}, "not a URDB rate"),
    ],
)
def test_what_urdb_cannot_honour_is_refused_by_name(tmp_path, more, expected):
    with pytest.raises(sunvane.InputError, match=rf"rate\.json.*{expected}"):
        urdb_bill(tmp_path, ONE_PRICE | more)


def test_a_urdb_tier_without_a_rate_is_not_free_in_silence(tmp_path):
    (tmp_path / "rate.json").write_text(json.dumps(ONE_PRICE | {"energyratestructure": [[{"rate": None}]]}))
    result = sunvane.simulate(hybrid(tmp_path, grid={"tariff": {"model": "urdb", "file": "rate.json"}}))
    assert any("has no rate" in warning for warning in result.warnings)


def test_grid_designs_do_not_depend_on_their_batch(tmp_path):
    built = hybrid(tmp_path, grid={"tariff": {"price_per_kwh": 0.2, "export": "net-metering", "demand_per_kw": 5}})
    designs = pl.DataFrame({"pv.roof.kw": np.linspace(0, 100, 129)})
    assert sunvane.evaluate(built, designs, threads=3)[128].equals(sunvane.evaluate(built, designs[128]))

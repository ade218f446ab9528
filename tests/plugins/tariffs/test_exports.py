"""What exports earn at the true-up, and beside a least bill."""

import json

import numpy as np
import pytest

from tests.builders import told
from tests.plugins.tariffs.test_whole_bills import HOURS, billed, by_kind

NETTED = {"model": "time-of-use", "price_per_kwh": 0.1, "export": "net-metering", "export_price_per_kwh": 0.04}
PEAK = {"price_per_kwh": 0.3, "hours": [14, 18], "export_price_per_kwh": 0.2}


def with_surplus(folder, tariff, step_minutes=60, sun=1.0):
    """A load of 1 kW, and 10 kW times `sun`."""
    return billed(folder, tariff, np.ones(8760 * 60 // step_minutes), step_minutes, sun * np.ones(8760))


@pytest.mark.parametrize("step_minutes", [60, 15])
@pytest.mark.parametrize(("when", "dear_h"), [({}, 4 * 365), ({"hours": [14.5, 18], "months": [7]}, 3.5 * 31)])
def test_each_periods_surplus_is_paid_at_its_price(tmp_path, step_minutes, when, dear_h):
    """The first case is -5,256."""
    result = with_surplus(tmp_path, NETTED | {"periods": [PEAK | when]}, step_minutes)
    assert by_kind(result) == pytest.approx({"energy": 0, "export": -9 * (dear_h * 0.2 + (8760 - dear_h) * 0.04)})


def test_only_the_net_surplus_of_the_year_is_paid(tmp_path):
    """The peak exports 36 kWh a day, and the other hours import 20."""
    result = with_surplus(tmp_path, NETTED | {"periods": [PEAK]}, sun=np.isin(HOURS % 24, range(14, 18)))
    assert by_kind(result) == pytest.approx({"energy": 365 * 20 * 0.1, "export": -365 * 16 * 0.2})


@pytest.mark.parametrize("step_minutes", [60, 30])
@pytest.mark.parametrize("export", ["net-billing", "net-metering"])
@pytest.mark.parametrize(("least", "added"), [(4, 0), (10, 0), (25, 180)])
def test_the_standing_charge_counts_towards_the_least_bill(tmp_path, step_minutes, export, least, added):
    tariff = {"price_per_kwh": 0.2, "export": export, "export_price_per_kwh": 0.05, "fixed_per_month": 10}
    result = with_surplus(tmp_path, tariff | {"minimum_per_month": least}, step_minutes)
    assert result.economics.bill_per_year == pytest.approx(-3822 + added)
    assert by_kind(result)["export"] == pytest.approx(-3942)
    assert "counts towards the least bill" in told(result)


@pytest.mark.parametrize(("monthly", "yearly", "paid"), [(0, 120, 120), (0, 500, 500), (50, 500, 600), (50, 700, 700)])
def test_and_towards_the_yearly_one(tmp_path, monthly, yearly, paid):
    rate = {"energyratestructure": [[{"rate": 0.2, "sell": 0.05}]], "fixedmonthlycharge": 10}
    (tmp_path / "rate.json").write_text(json.dumps(rate | {"minmonthlycharge": monthly, "annualmincharge": yearly}))
    result = with_surplus(tmp_path, {"model": "urdb", "file": "rate.json", "export": "net-billing"})
    assert result.economics.bill_per_year == pytest.approx(paid - 3942)

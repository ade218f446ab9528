"""What a stranger's battery and product are charged for."""

import math
from typing import ClassVar, NamedTuple

import polars as pl
import pytest

import sunvane
from sunvane.sdk import Battery, BatteryStep, Catalogue, NonNegative, Product, parameter
from tests.builders import told, write_project
from tests.core.authoring.test_conformance import registry_with
from tests.core.plugins.test_registry import plugin

pytestmark = pytest.mark.slow


class Numbers(NamedTuple):
    full_kwh: float
    floor_kwh: float
    max_kw: float
    hours: float


class Tanks(NamedTuple):
    stored_kwh: float


def limits(n, tanks):
    left_kwh = tanks.stored_kwh - n.floor_kwh if tanks.stored_kwh > n.floor_kwh else 0.0
    return min(n.max_kw, math.fabs(n.full_kwh - tanks.stored_kwh) / n.hours), min(n.max_kw, left_kwh / n.hours)


def advance(n, tanks, charge_kw, discharge_kw):
    return Tanks(tanks.stored_kwh + (charge_kw - discharge_kw) * n.hours)


class Flow(Battery):
    """Its stack sets its power."""

    name: ClassVar[str] = "flow"
    size_key: ClassVar[str] = "kwh"
    example: ClassVar[dict] = {"kwh": 40, "stack_kw": 5}

    kwh: NonNegative = parameter("Energy", "kWh", "Size", "In the tanks.")
    stack_kw: NonNegative = parameter("Stack", "kW", "Size", "The most power.")

    def step(self, step_hours):
        return BatteryStep(Numbers(self.kwh, self.min_soc * self.kwh, self.stack_kw, step_hours), limits, advance)

    def state_at(self, state_of_charge):
        return Tanks(state_of_charge * self.kwh)


class Overrated(Flow):
    """It claims a kW for each kWh."""

    name: ClassVar[str] = "overrated"

    @property
    def rated_kw(self):
        return self.kwh


class Circular(Flow):
    """Its step asks for the rating that is read from its step."""

    name: ClassVar[str] = "circular"

    def step(self, step_hours):
        return BatteryStep(Numbers(self.kwh, 0 * self.kwh, self.rated_kw, step_hours), limits, advance)


def opened(folder, bank, *catalogues, **tables):
    file = write_project(folder, load={"daily_kw": [1] * 24}, battery={"bank": bank}, **tables)
    hooks = plugin(sunvane_models=[Flow, Circular], sunvane_catalogues=list(catalogues))
    return sunvane.load_project(file, plugins=registry_with(hooks))


@pytest.mark.filterwarnings("ignore::sunvane.SunvaneWarning")
def test_power_is_priced_on_what_the_limits_allow(tmp_path):
    bank = {"model": "flow", "kwh": 10, "stack_kw": 2, "cost": {"capital": 100, "capital_per_kw": 1000}}
    designs = pl.DataFrame({"battery.bank.stack_kw": [2.0, 20.0, 20.0], "battery.bank.kwh": [10.0, 10.0, 0.0]})
    found = sunvane.evaluate(opened(tmp_path, bank), designs)
    assert (found["capital"].to_list(), found["firm_kw"].to_list()) == ([3000, 21_000, 0], [2, 20, 0])
    assert sunvane.simulate(opened(tmp_path, bank | {"model": "circular"})).economics.capital == 11_000


def test_the_kit_checks_the_rating_and_then_the_laws():
    findings = sunvane.check_plugin("theirs", plugins=registry_with(plugin(sunvane_models=[Flow, Overrated]))).findings
    assert [(one.subject, one.check) for one in findings if one.failure] == [
        ("battery 'overrated'", "its rating is its limit")
    ]
    assert "every route gives one answer" in {one.check for one in findings if one.subject == "battery 'flow'"}


def test_the_laws_find_a_price_that_differs_within_a_batch():
    class Averaged(Flow):
        """It takes an array of sizes for one number."""

        name: ClassVar[str] = "averaged"

        def price_beyond_size(self):
            return 10 * max(self.kwh) if hasattr(self.kwh, "__len__") else 10 * self.kwh

    findings = sunvane.check_plugin("theirs", plugins=registry_with(plugin(sunvane_models=[Averaged]))).findings
    assert [one.check for one in findings if one.failure] == ["every route gives one answer"]


def test_a_products_price_is_converted_or_refused(tmp_path):
    def listed(**about):
        keys = {"model": "simple", "cost": {"capital": 400, "fixed": 100, "life_years": 9}} | about
        return Catalogue("battery", "theirs", lambda: [Product("Box", "made up", lambda: keys)])

    bank, euros = {"product": "Box", "kwh": 10}, listed(currency="EUR", year=2025)
    result = sunvane.simulate(opened(tmp_path, bank, euros, economics={"exchange_rates": {"EUR": 1.1}}))
    assert (result.economics.capital, result.economics.life_years["battery.bank"]) == pytest.approx((4510, 9))
    assert "in EUR of 2025, at a rate of 1.1" in told(result)
    with pytest.raises(sunvane.InputError, match="priced in EUR, and the project in USD") as refusal:
        opened(tmp_path, bank, euros)
    assert refusal.value.key == "battery.bank.product"
    own = opened(tmp_path, bank | {"cost": {"capital": 300, "fixed": 0}}, euros)
    assert sunvane.simulate(own).economics.capital == 3000
    assert "states no currency" in told(sunvane.simulate(opened(tmp_path, bank, listed())))

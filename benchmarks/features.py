"""What each feature costs per design, over the plain case, on one thread and with economics and bills."""

import importlib
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import sunvane
from benchmarks.clinic import clinic, random_designs
from benchmarks.measuring import Figure, best_seconds

TARIFF = {
    "model": "time-of-use",
    "price_per_kwh": 0.1,
    "periods": [
        {"price_per_kwh": 0.35, "hours": [16, 21], "days": "weekdays"},
        {"price_per_kwh": 0.2, "hours": [7, 16]},
    ],
    "demand_per_kw": 8,
    "demand_periods": [{"per_kw": 6, "hours": [16, 21], "days": "weekdays"}],
    "export": "net-metering",
}
FLEET = "Three generators and a deferrable load"
TARGETS = {"[finance]": 1.2, FLEET: 3}


def run(folder: Path) -> Iterator[Figure]:
    sunvane.start_plugin(folder / "third-party", "battery")
    sys.path.append(str(folder / "third-party/src"))
    sunvane.installed_plugins().add(importlib.import_module("third_party"), "third-party")
    projects = {
        "plain": clinic(),
        "Kinetic battery with cycle charging": clinic(battery__bank__model="kinetic", dispatch__rule="cycle-charging"),
        "A converter": clinic(converter__main={"kw": 15}, pv__roof__bus="dc"),
        "A grid with time-of-use and demand charges": clinic(grid={"tariff": TARIFF}, dispatch__rule="arbitrage"),
        "The battery that `plugins new` writes": clinic(
            battery__bank={"model": "third-party", "kwh": 1, "cost": {"capital": 500}}
        ),
    }
    terms = {"loan_fraction": 0.6, "loan_rate": 0.07, "loan_years": 10, "tax_rate": 0.27, "depreciation": "macrs-5"}
    projects["[finance]"] = clinic(finance=terms)
    unit = {"min_load": 0.3, "fuel_l_per_rated_kw_hour": 0.08, "fuel_price_per_l": 2.0, "cost": {"capital": 900}}
    pump = {"kwh_per_day": 20, "max_kw": 4, "store_kwh": 50}
    projects[FLEET] = clinic(generator__b=unit | {"kw": 3}, generator__c=unit | {"kw": 6}, deferrable__pump=pump)
    designs = random_designs(8192)
    seconds = best_seconds({name: partial(sunvane.evaluate, one, designs, threads=1) for name, one in projects.items()})
    for name in list(projects)[1:]:
        yield Figure(name, seconds[name] / seconds["plain"], "×", at_most=TARGETS.get(name, 2.5))

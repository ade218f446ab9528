"""Each kind of design that has a kernel of its own. It uses only what every release offers.

Run as a program, it reads a kind's name from each line of its input, and answers with the seconds and the totals.
"""

import json
import sys
import time
import warnings
from typing import Any

import sunvane
from benchmarks.clinic import clinic, random_designs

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
UNIT = {"min_load": 0.3, "fuel_l_per_rated_kw_hour": 0.08, "fuel_price_per_l": 2.0, "cost": {"capital": 900}}
PUMP = {"kwh_per_day": 20, "max_kw": 4, "store_kwh": 50}
_TWO_MORE = {"generator__b": UNIT | {"kw": 3}, "generator__c": UNIT | {"kw": 6}}

KINDS: dict[str, dict[str, Any]] = {
    "Plain": {},
    "Kinetic battery with cycle charging": {"battery__bank__model": "kinetic", "dispatch__rule": "cycle-charging"},
    "A converter": {"converter__main": {"kw": 15}, "pv__roof__bus": "dc"},
    "A converter and a reserve": {"converter__main": {"kw": 15}, "pv__roof__bus": "dc", "reserve": {}},
    "A grid with time-of-use and demand charges": {"grid": {"tariff": TARIFF}, "dispatch__rule": "arbitrage"},
    "A grid with outages": {"grid": {"tariff": TARIFF, "outages_per_year": 40}},
    "A least running time": {"generator__diesel__min_run_minutes": 180, "generator__diesel__start_fuel_l": 0.3},
    "A cold battery": {"battery__bank__room_temperature_c": 5},
    "Wear by depth": {"battery__bank__cycle_life_by_depth": [[0.3, 2800], [0.5, 1500], [0.8, 700]]},
    "A deferrable load": {"deferrable__pump": PUMP},
    "Two generators": {"generator__b": UNIT | {"kw": 3}},
    "Three generators and a deferrable load": _TWO_MORE | {"deferrable__pump": PUMP},
    "Four generators, one with a least running time": _TWO_MORE
    | {"generator__d": UNIT | {"kw": 4, "min_run_minutes": 180}},
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    projects, designs = {name: clinic(**changes) for name, changes in KINDS.items()}, random_designs(8192)
    for line in sys.stdin:
        started = time.process_time()
        totals = sunvane.evaluate(projects[line.strip()], designs, threads=1)
        print(json.dumps([time.process_time() - started, totals.head(500).to_dict(as_series=False)]), flush=True)

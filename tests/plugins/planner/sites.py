"""A roof and a battery at a site that takes 200 MWh a year, on which controllers are compared."""

import sunvane
from tests.builders import project

EXPORT = {"export_price_per_kwh": 0.04, "daylight_saving": False}
TIME_OF_USE = EXPORT | {
    "model": "time-of-use",
    "price_per_kwh": 0.10,
    "periods": [{"hours": [16, 21], "days": "weekdays", "price_per_kwh": 0.42}],
}
DEMAND = EXPORT | {"price_per_kwh": 0.11, "demand_per_kw": 20}
TUNED_ON = {
    "office": ("data/load/single_column_office_sf.csv", None),
    "house": ("data/load/single_column_sam_residential.csv", None),
    "school": ("data/load/reopt_normalised_fairbanks_school.dat", None),
    "island": ("data/load/ouessant_2016.csv", "Load"),
    "hospital": ("references/reopt_hospital.csv", "load_kw"),
    "retail": ("references/reopt_retail.csv", "load_kw"),
}
"""Public files, each with its column."""


def site(folder, load, tariff):
    bank = {"kwh": 60, "kw": 30, "charge_efficiency": 0.95, "discharge_efficiency": 0.95, "min_soc": 0.1}
    return project(
        folder,
        weather={"sample": "greensboro"},
        load=load | {"annual_kwh": 200_000},
        pv={"roof": {"kw": 60, "tilt_deg": 10}},
        battery={"bank": bank},
        grid={"tariff": tariff},
    )


def share_kept(built, **dispatch):
    """Of what the battery takes off the bill with foresight."""

    def bill(keys, design=None):
        return sunvane.simulate(built.with_values({"dispatch": keys}), design).economics.bill_per_year

    none = bill({}, {"battery.bank.kwh": 0})
    return (none - bill({"rule": "forecast"} | dispatch)) / (none - bill({"rule": "optimal"}))

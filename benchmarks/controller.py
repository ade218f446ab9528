"""The share of the battery's saving with foresight that `forecast` keeps, on public loads beside the checkout."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.measuring import Figure
from tests.builders import ROOT
from tests.plugins.planner.sites import DEMAND, TIME_OF_USE, TUNED_ON, share_kept, site

SHARED = ROOT.parent / "shared"
NOISE = {"day_noise": 0.1, "step_noise": 0.1, "seed": 9}
HOUSEHOLD = {"file": str(SHARED / "data/load/meter_be_fluvius.csv"), "fill_gaps": "copy"}


def _weather(name: str) -> dict[str, Any]:
    return {"weather": {"file": str(SHARED / "data/weather" / name)}}


UNSEEN = {
    "a Belgian household's quarter hours, repeated, Piedmont": (HOUSEHOLD, _weather("pvgis_tmy_45n_8e.csv")),
    "a factory's two shifts, Amarillo": (
        {"file": str(SHARED / "data/load/reopt_hour_kw_2024.csv")},
        _weather("nsrdb_psm3_amarillo_2012.csv"),
    ),
    "a made-up clinic, Miami": ({"shape": "clinic"} | NOISE, {"weather.sample": "miami"}),
    "a made-up school, Sand Point": ({"shape": "school"} | NOISE, {"weather.sample": "sand-point"}),
}
"""Neither these loads nor these places were looked at while the controller's constants were chosen."""


def run(folder: Path) -> Iterator[Figure]:
    loads = {
        name: {"file": str(SHARED / file), "unit": "kW"} | ({"column": column} if column else {})
        for name, (file, column) in TUNED_ON.items()
    }
    for title, tariff in (("Time of use", TIME_OF_USE), ("Demand charge", DEMAND)):
        least = 98 if tariff is TIME_OF_USE else None
        kept = {name: 100 * share_kept(site(folder, load, tariff)) for name, load in loads.items()}
        yield from (Figure(f"{title}: {name}", share, "%", at_least=least) for name, share in kept.items())
        yield Figure("… their mean", mean(kept.values()), "%", at_least=least or 62)
        told = (share_kept(site(folder, load, tariff), weather_forecast_error=0.15) for load in loads.values())
        yield Figure("… with a weather forecast that is off by 15%", 100 * mean(told), "%")
        for name, (load, place) in UNSEEN.items():
            yield Figure(f"… unseen: {name}", 100 * share_kept(site(folder, load, tariff).with_values(place)), "%")

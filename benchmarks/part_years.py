"""Hides seven months of each public whole year of load, completes it again, and compares with the truth.

Five months are kept, from the start of each of the first eight. Every load is scaled to 5,000 kWh a year, and stands
behind the same array and tariff. The net meter is made here, of the residential load and that array.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import tomlkit

import sunvane
from benchmarks.measuring import Figure
from sunvane.sdk import Context, Site
from sunvane_formats.load_file import LoadFile
from sunvane_formats.providers import WeatherSample

PUBLIC = Path(__file__).parents[2] / "shared/data/load"
LOADS = {
    "Home, Portugal": "xlsx_pt_eredes_year.xlsx",
    "Island, Ouessant": "ouessant_2016.csv",
    "Home, SAM": "single_column_sam_residential.csv",
    "Office, San Francisco": "single_column_office_sf.csv",
    "School, Fairbanks": "reopt_normalised_fairbanks_school.dat",
    "Flat shifts, REopt": "reopt_hour_kw_2024.csv",
}
ANNUAL_KWH, PV_KW, STARTS = 5000, 5, range(8)
SUN = {"sample": "greensboro"}
SIZING = {
    "economics": {"years": 15, "discount_rate": 0.05},
    "pv": {"roof": {"model": "profile", "file": "pv.csv", "kw": PV_KW}},
    "battery": {"bank": {"kwh": {"min": 0, "max": 20, "step": 0.25}, "cost": {"capital": 300, "life_years": 15}}},
    "grid": {"tariff": {"price_per_kwh": 0.30, "export_price_per_kwh": 0.05}},
    "search": {"method": "exhaustive"},
}
_TIME = pl.col("time")


def run(folder: Path) -> Iterator[Figure]:
    if not PUBLIC.is_dir():
        print(f"Skipped: it needs {PUBLIC}, which is not part of the repository.")
        return
    array = sunvane.simulate(_project(folder, weather=SUN, pv={"a": {"kw": 1, "tilt_deg": 30}})).trace
    pl.DataFrame({"kW": array["pv.a_kw"]}).write_csv(folder / "pv.csv")
    years = {}
    for name, file in LOADS.items():
        load = {"file": str(PUBLIC / file), "annual_kwh": ANNUAL_KWH}
        years[name] = sunvane.simulate(_project(folder, load=load)).trace.select("time", kW="load_kw")
        yield from _errors(folder, name, years[name])
    yield from _net_meter(folder, years["Home, SAM"], array["pv.a_kw"].to_numpy() * PV_KW)


def _project(folder: Path, **tables: Any) -> sunvane.Project:
    (folder / "project.toml").write_text(tomlkit.dumps({"format": 1} | tables), encoding="utf-8")
    return sunvane.load_project(folder / "project.toml")


def _written(folder: Path, year: pl.DataFrame, start: int | None) -> dict[str, Any]:
    """The `[load]` table of the whole year, or of five months of it."""
    if start is not None:
        first, after = (_TIME.first().dt.offset_by(f"{months}mo") for months in (start, start + 5))
        year = year.filter(_TIME.is_between(first, after, closed="left"))
    year.write_csv(file := folder / f"from-{start}.csv", datetime_format="%F %R")
    return {"file": str(file), "stamps": "start"}


def _errors(folder: Path, name: str, year: pl.DataFrame) -> Iterator[Figure]:
    def sized(start: int | None, load: dict[str, Any], tables: dict[str, Any]) -> tuple[float, float]:
        best = sunvane.optimise(_project(folder, load=_written(folder, year, start) | load, **SIZING, **tables)).best
        return best.energy.load_kwh, best.design["battery.bank.kwh"]

    months = year.group_by(month=_TIME.dt.month()).agg(pl.sum("kW")).sort("month")["kW"]
    ways: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "copy": ({"fill_gaps": "copy"}, {}),
        "seasonal": ({"fill_gaps": "seasonal"}, {}),
        "seasonal, monthly bills": (
            {"fill_gaps": "seasonal", "monthly_kwh": list(months / months.sum() * ANNUAL_KWH)},
            {},
        ),
    }
    if "Ouessant" in name:  # the only one with its own weather
        weather = {"file": str(PUBLIC / LOADS[name]), "columns": {"temperature": "Temp"}}
        ways["seasonal, temperature"] = {"fill_gaps": "seasonal"}, {"weather": weather}
    true_kwh, true_battery = sized(None, {}, {})
    yield Figure(f"{name}: best battery on the whole year", true_battery, "kWh")
    for way, keys in ways.items():
        found = np.array([sized(start, *keys) for start in STARTS])
        yield from _spread(f"{name}, {way}: energy", 100 * (found[:, 0] / true_kwh - 1), "%")
        yield from _spread(f"{name}, {way}: battery", found[:, 1] - true_battery, "kWh")


def _net_meter(folder: Path, year: pl.DataFrame, pv_kw: np.ndarray) -> Iterator[Figure]:
    """Moved by a week, the array's output keeps its seasons but not the weather's clouds, as in another year."""
    bare = Context(Site(), sunvane.installed_plugins().readers)
    weather = WeatherSample(sample="greensboro").weather(bare)
    sunny = Context(weather.site, bare.readers, weather)
    for way, fill, context, days in (
        ("copy", "copy", bare, 0),
        ("seasonal", "seasonal", bare, 0),
        ("seasonal, other days' weather", "seasonal", sunny, 7),
        ("seasonal, the same days' weather", "seasonal", sunny, 0),
    ):
        net = year.select("time", (pl.col("kW") - np.roll(pv_kw, 24 * days)).alias("Net (kW)"))
        true_kwh = np.array([net["Net (kW)"].clip(0).sum(), (-net["Net (kW)"]).clip(0).sum()])
        reads = (LoadFile(**_written(folder, net, start), fill_gaps=fill).site_load(context) for start in STARTS)
        found = np.array([[one.load_kw.yearly_total(), one.output_kw.yearly_total()] for one in reads])
        for flow, errors in zip(("import", "export"), (100 * (found / true_kwh - 1)).T, strict=True):
            yield from _spread(f"Net meter, {way}: {flow}", errors, "%")


def _spread(name: str, errors: np.ndarray, unit: str) -> Iterator[Figure]:
    yield Figure(f"{name}, mean error", round(float(np.abs(errors).mean()), 2), unit)
    yield Figure(f"{name}, worst", round(float(np.abs(errors).max()), 2), unit)

"""Designs side by side."""

from typing import Any

from rich.table import Table

from sunvane_cli.views.tables import table
from sunvane_report.figures import NONE, money, number, percent, price

_TOTALS = {
    "npc": ("NPC", money),
    "lcoe": ("LCOE", price),
    "unmet_fraction": ("Unmet", percent),
    "capital": ("Capital", money),
    "co2_kg": ("CO2 kg", number),
    "renewable_fraction": ("Renewable", percent),
    "energy": ("Output kWh", number),
}


def designs_table(title: str, designs: Any, *, by_architecture: bool = False, also: str | None = None) -> Table:
    """A row for each design: its variables, then its cost, its reliability and one more total."""
    keys = [name for name in designs.columns if "." in name]
    totals = list(dict.fromkeys(["npc", "lcoe", "unmet_fraction", also or "npc"]))
    rows = []
    for rank, row in enumerate(designs.iter_rows(named=True), 1):
        row["energy"] = row["pv_kwh"] + row["wind_kwh"]
        label = (
            row["architecture"].replace(" + ", "+").replace("battery", "bat").replace("generator", "gen")
            if by_architecture
            else str(rank)
        )
        rows.append([label, *(_value(row, key) for key in keys), *(_TOTALS[name][1](row[name]) for name in totals)])
    return table(title, ["", *(_heading(key, keys) for key in keys), *(_TOTALS[name][0] for name in totals)], rows)


def _value(row: dict[str, Any], key: str) -> str:
    """The tilt or make of a component that a design does not have would only mislead."""
    kind = key.partition(".")[0]
    is_absent = row.get(f"{kind}_kwh" if kind == "battery" else f"{kind}_kw") == 0
    return NONE if is_absent else number(row[key], 5)


def _heading(key: str, keys: list[str]) -> str:
    kind, *middle, last = key.split(".")
    is_only = all(other.split(".")[1] == key.split(".")[1] for other in keys if other.startswith(f"{kind}."))
    return "\n".join([kind if is_only or not middle else middle[0], {"kw": "kW", "kwh": "kWh"}.get(last, last)])

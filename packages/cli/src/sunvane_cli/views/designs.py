"""Designs side by side."""

from typing import Any

from rich.table import Table

import sunvane
from sunvane.keys import KeyPath, key_paths_in
from sunvane_cli.views.tables import table
from sunvane_report.figures import NONE, money, number, percent, price

_RULE = "dispatch.rule"
_TOTALS = {
    "npc": ("NPC", money),
    "npc_without_foresight": ("NPC without\nforesight", money),
    "lcoe": ("LCOE", price),
    "cost_per_kwh_served": ("Per kWh\nserved", price),
    "unmet_fraction": ("Unmet", percent),
    "npv": ("Owner's\nNPV", money),
    "capital": ("Capital", money),
    "co2_kg": ("CO2 kg", number),
    "renewable_fraction": ("Renewable", percent),
    "source_kwh": ("Output kWh", number),
    "behind": ("Behind by", money),
}


def designs_table(
    title: str, found: "sunvane.Optimisation", designs: Any, *, led_by: str | None = None, also: str | None = None
) -> Table:
    """A row for each design: its variables, then its cost, its reliability and the objective, and `also` one more."""
    keys = key_paths_in(designs.columns)
    if led_by == "choice":  # each row starts with its own
        keys = [key for key in keys if set(designs["key"]) != {key}]
    numbers = [key for key in keys if key.startswith("dispatch.") and key != _RULE and _RULE in keys]
    keys = [key for key in keys if key not in numbers]
    objective = "source_kwh" if found.search.objective == "energy" else found.search.objective
    per_kwh = "cost_per_kwh_served" if designs["served_kwh"].sum() else "lcoe"
    real = {"npc_without_foresight"}.intersection(designs.columns)
    totals = list(dict.fromkeys(["npc", *real, per_kwh, "unmet_fraction", objective, also or "npc"]))
    rows = []
    for rank, row in enumerate(designs.iter_rows(named=True), 1):
        lead = row[led_by] if led_by else str(rank)
        if led_by == "architecture":
            lead = lead.replace(" + ", "+").replace("battery", "bat").replace("generator", "gen")
        figures = (_TOTALS[name][1](row[name]) for name in totals)
        cells = (_rule(found, row, numbers) if key == _RULE else _value(found, row, key) for key in keys)
        rows.append([lead, *cells, *figures])
    headings = [*(_heading(found, key, keys) for key in keys), *(_TOTALS[name][0] for name in totals)]
    return table(title, ["", *headings], rows)


def _value(found: "sunvane.Optimisation", row: dict[str, Any], key: str) -> str:
    """The make of a part that a design does not have would only mislead."""
    part, value = KeyPath(key).parent, row[key]
    sizes = [size for size in row if size.startswith(f"{part}.") and found.label(size).is_size]
    if value is None or any(row[size] == 0 for size in sizes):
        return NONE
    return number(value * 100 if found.label(key).unit.startswith("%") else value, 4)


def _rule(found: "sunvane.Optimisation", row: dict[str, Any], numbers: list[str]) -> str:
    return " ".join([str(row[_RULE]), *(found.label(key).value(row[key]) for key in numbers if row[key] is not None)])


def _heading(found: "sunvane.Optimisation", key: str, keys: list[str]) -> str:
    """On two lines. A part goes by its kind alone where no other of that kind is shown."""
    if key == _RULE:
        return "Dispatch\nrule"
    told, (kind, name, *_) = found.label(key), key.split(".")
    owner, _, own = told.title.partition(": ")
    if all(other.split(".")[1] == name for other in keys if other.startswith(f"{kind}.")):
        owner = owner.removesuffix(f", {name}")
    return f"{owner}\n{', '.join(filter(None, [own.replace('alternative', 'choice'), told.unit]))}"

"""Any table of a study, with its numbers set by what their columns are called."""

from typing import Any

from rich.table import Table

from sunvane_cli.views.figures import number, percent, price
from sunvane_cli.views.tables import table

_SHARES = ("fraction", "autonomy", "share", "capacity_factor", "probability")
_WORDS = {
    "npc": "NPC",
    "lcoe": "LCOE",
    "kwh": "kWh",
    "kw": "kW",
    "pv": "PV",
    "m2": "m²",
    "p50": "P50",
    "p90": "P90",
    "l": "L",
}


def heading(name: str) -> str:
    return name if "." in name else " ".join(_WORDS.get(word, word) for word in name.split("_"))


def figure(name: str, value: Any) -> str:
    if isinstance(value, float) and "." not in name and any(word in name for word in _SHARES):
        return percent(value)
    return price(value) if name == "lcoe" else number(value)


def frame_table(title: str, frame: Any) -> Table:
    """Columns of text come first, set left."""
    texts = [name for name, dtype in frame.schema.items() if not dtype.is_numeric()]
    names = [*texts, *(name for name in frame.columns if name not in texts)]
    rows = [[figure(name, value) for name, value in row.items()] for row in frame.select(names).iter_rows(named=True)]
    return table(title, [heading(name) for name in names], rows, text_columns=len(texts))

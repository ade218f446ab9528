"""What people read in place of a key: its title and unit; and the kinds of hardware, by their names."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from sunvane.numerals import number

__all__ = ["Label", "capitalised", "guessed_label", "in_words", "part_title", "within"]


@dataclass(frozen=True)
class Label:
    """What people read in place of a key: its title and unit, and where a form puts it."""

    title: str
    unit: str = ""
    """One that starts with % is of a fraction."""
    group: str = ""
    is_basic: bool = False
    is_size: bool = False
    colours: tuple[str, ...] = ()
    """Of a kind of hardware: one for each of its parts in turn."""

    def value(self, value: Any, digits: int = 4) -> str:
        """With its unit: "48 kW", "0.82%" or "1 turbine"."""
        if value is None or isinstance(value, bool | str) or not self.unit:
            return number(value, digits)
        if self.unit.startswith(("%", "°")) and self.unit != "°C":
            return number(value * 100 if self.unit[0] == "%" else value, digits) + self.unit
        is_one = value == 1 and self.unit.isalpha() and len(self.unit) > 3
        return f"{number(value, digits)} {self.unit.removesuffix('s') if is_one else self.unit}"

    def __str__(self) -> str:
        return f"{self.title}, {self.unit}" if self.unit else self.title


class Kind(NamedTuple):
    name: str
    """Its table in the project file."""
    title: str
    """As it stands inside a sentence."""
    is_source: bool
    size_total: str | None
    """The total that tells whether a design has any, if the kind counts in an architecture."""
    colours: tuple[str, ...]


# Okabe and Ito's palette and Tol's, which colour-blind readers tell apart. None is near black or white.
SOURCES = (
    Kind("pv", "PV", True, "pv_kw", ("#E69F00", "#DDCC77", "#997700")),
    Kind("wind", "wind", True, "wind_kw", ("#56B4E9", "#88CCEE", "#6699CC")),
)
OTHERS = (
    Kind("battery", "battery", False, "battery_kwh", ("#009E73", "#66C2A5", "#006D4F")),
    Kind("generator", "generator", False, "generator_kw", ("#CC79A7", "#AA4499", "#882255", "#EE99AA")),
    Kind("converter", "converter", False, None, ("#999933",)),
    Kind("deferrable", "deferrable load", False, None, ("#332288",)),
)
SPARE_COLOURS = ("#44AA99", "#5544AA", "#117733", "#CC6677", "#0072B2", "#EE8866", "#AAAA00", "#8C6D31")
"""For new kinds."""

_ENDINGS = {
    "_per_kwh": "{currency}/kWh", "_per_kw": "{currency}/kW", "_per_l": "{currency}/L", "_kwh": "kWh", "_kw": "kW",
    "_m_s": "m/s", "_l_s": "L/s", "_m2": "m²", "_deg": "°", "_years": "years", "_hours": "h", "_minutes": "min",
    "_m": "m", "_h": "h", "_c": "°C", "_l": "L", "_v": "V", "_w": "W", "_kg": "kg", "_fraction": "%",
}  # fmt: skip
_SHARES = ("efficiency", "_soc", "losses")
_SIZES = {"kw": ("Power", "kW"), "kwh": ("Energy", "kWh"), "count": ("Number", "units"), "area_m2": ("Area", "m²")}
_WORDS = {"npc": "NPC", "lcoe": "LCOE", "kwh": "kWh", "kw": "kW", "pv": "PV", "m2": "m²", "l": "L", "om": "upkeep"}
_WORDS |= {word: word.upper() for word in ("p50", "p90", "co2", "ghi", "dni", "dhi", "irr", "npv", "ppa")}


def in_words(name: str) -> str:
    """A key's or a column's name."""
    return " ".join(_WORDS.get(word, word) for word in name.replace("_m_s", "_m/s").split("_"))


def capitalised(text: str) -> str:
    return text if text.startswith("kW") else text[:1].upper() + text[1:]


def part_title(kind_title: str, name: str) -> str:
    return f"{capitalised(kind_title)}, {name}"


def within(owner: str, title: str) -> str:
    """A key's title after that of its table."""
    if (owner, title) == ("Dispatch", "Rule"):
        return "Dispatch rule"
    return f"{owner}: {title if title[1:2].isupper() else title[:1].lower() + title[1:]}"


def guessed_label(key: str) -> Label:
    """From a key path alone: for plugins that declare nothing, and for results that were saved without labels."""
    first, *rest = key.split(".")
    kind = next((kind for kind in (*SOURCES, *OTHERS) if kind.name == first), None)
    if kind and not rest:
        return Label(kind.title, colours=kind.colours)
    if first == "extra_load" and len(rest) == 1:
        return Label(part_title(in_words(first), rest[0]))
    if kind and len(rest) == 1:
        return Label(part_title(kind.title, rest[0]))
    name = rest[-1] if rest else first
    ending = next((ending for ending in _ENDINGS if name.endswith(ending)), "")
    own = capitalised(in_words(name.removesuffix(ending))), _ENDINGS.get(ending, "%" * name.endswith(_SHARES))
    title, unit = _SIZES.get(name, own)
    if kind and len(rest) == 2 and name in _SIZES:
        return Label(part_title(kind.title, rest[0]), unit, is_size=True)
    owner = part_title(kind.title, rest[0]) if kind else capitalised(in_words(first))
    return Label(within(owner, title), unit.replace("{currency}/", "per ")) if rest else Label(title, unit)

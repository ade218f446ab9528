"""Numbers as people read them."""

import math
from collections.abc import Sequence
from typing import Any

from sunvane.keys import is_key_path
from sunvane.labels import in_words
from sunvane.numerals import NONE, number

__all__ = [
    "LONGEST_SUM",
    "NONE",
    "about",
    "compact",
    "counted",
    "energy_unit",
    "figure",
    "heading",
    "in_one_unit",
    "money",
    "number",
    "percent",
    "price",
]

LONGEST_SUM = 1e7
_LARGE = (1e12, " trillion"), (1e9, " billion"), (1e6, " million")


def money(value: Any) -> str:
    return NONE if value is None else f"{round(value):,}" if abs(value) >= 100 else number(value)


def about(value: float | None, digits: int = 3) -> str:
    """As an engineer would say it: "21,400" or "179 million"."""
    if value is None or not math.isfinite(value):
        return number(value)
    value = float(f"{value * (1 + 1e-12):.{digits}g}")  # a half goes up
    scale, name = next((one for one in _LARGE if abs(value) >= one[0]), (1, ""))
    return number(value / scale, digits) + name


def compact(value: float | None) -> str:
    """For sums that are compared with each other: whole, until that takes more digits than are read."""
    return money(value and round(value, 6)) if value is None or abs(value) < LONGEST_SUM else about(value, 4)


def in_one_unit(sums: Sequence[float | None]) -> tuple[str, list[str]]:
    """Of a column: "million " if any is too long to read, or else nothing; and each sum in that unit."""
    if all(one is None or abs(one) < LONGEST_SUM for one in sums):
        return "", list(map(money, sums))
    decimals = 2 if max(abs(one or 0) for one in sums) < 100 * LONGEST_SUM else 0
    return "million ", [NONE if one is None else f"{one / 1e6:,.{decimals}f}" for one in sums]


def price(value: float | None) -> str:
    """Per kWh, with the zeros that keep a column even."""
    return NONE if value is None else f"{value:,.3f}" if abs(value) < 100 else money(value)


def percent(share: float | None) -> str:
    """A share that is not quite 0 or 1 is never rounded to it."""
    if share is None:
        return NONE
    from_end = min(abs(share), abs(1 - share)) * 100
    decimals = 0 if from_end == 0 else min(max(1, 1 - math.floor(math.log10(from_end))), 8)
    return f"{share * 100:.{decimals}f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def energy_unit(largest_kwh: float) -> tuple[str, float]:
    """One unit for a whole table, and the kWh in it."""
    return ("GWh", 1e6) if largest_kwh >= 1e9 else ("MWh", 1e3) if largest_kwh >= 1e6 else ("kWh", 1.0)


_SHARES = ("fraction", "autonomy", "share", "capacity_factor", "probability")


def heading(name: str) -> str:
    """Of a table's column. A key path stays as it is."""
    return name if is_key_path(name) else in_words(name)


def figure(name: str, value: Any) -> str:
    """Set by what its column is called."""
    if isinstance(value, float) and not is_key_path(name) and any(word in name for word in _SHARES):
        return percent(value)
    return price(value) if name in ("lcoe", "cost_per_kwh_served", "required_price_per_kwh") else number(value)

"""A field's value as people write it: shares in per cent, times as on a clock, and tables from a spreadsheet."""

import csv
import re
from collections.abc import Callable, Sequence
from typing import Any

from sunvane import InputError
from sunvane_ui.drafts.calendar_names import MONTHS, as_names, from_names, names_for
from sunvane_ui.drafts.forms import Entry
from sunvane_ui.drafts.typed import as_typed, from_typed, is_variable

_TIME = r"(\d{1,2}(?:\.\d+)?)(?::(\d\d))? ?([ap]m|h)?"
_SPAN = re.compile(rf"{_TIME} ?(?:-|–|to|until) ?{_TIME}", re.IGNORECASE)
_LARGE_UNITS = ("kWh", "kWh a year", "{currency}", "{currency} a year")
"""Nobody gives these to three decimals."""
_SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£", "NGN": "₦", "INR": "₹", "JPY": "¥"}
_NUMBER = frozenset({"number"})


def written(value: Any, entry: Entry) -> str:
    if entry.is_name_or_texts and isinstance(value, list):
        return ", ".join(map(str, value))
    if (
        (names := names_for(entry.path))
        and value
        and isinstance(value, list)
        and all(one in range(1, len(names) + 1) and type(one) is int for one in value)
    ):
        return as_names(value, names)
    if entry.label.unit.startswith("%"):
        value = _scaled(value, lambda share: share * 100)
    if isinstance(value, list) and value and all(isinstance(one, list) for one in value):
        return (", " if entry.is_span else "\n").join(_line(one, entry) for one in value)
    if isinstance(value, dict) and not is_variable(value):
        return "\n".join(f"{name}: {as_typed(one)}" for name, one in value.items())
    return _line(value, entry)


def read(text: str, entry: Entry, old: Any = None) -> Any:
    """What cannot be read stays text, so that it is kept and then refused by name."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if not lines:
        return None
    if (names := names_for(entry.path)) and (numbers := from_names(text, names)):
        return numbers
    if entry.path.endswith("_month") and entry.types == {"integer"} and text.strip().isalpha():
        return month[0] if (month := from_names(text, MONTHS)) else text
    if known := [one for one in entry.options if isinstance(one, str) and one.lower() == text.strip().lower()]:
        return known[0]
    if entry.is_name_or_texts and " or " not in text and not lines[0].startswith("{"):
        texts = re.findall(r"""[^\s,;"'\[\]]+""", text)  # 12-25 is a date here, and no range
        return lines[0].strip("\"'") if lines[0].lstrip("\"'")[:1].isalpha() and len(lines) == 1 else texts
    if entry.is_span and all(spans := [_SPAN.fullmatch(part.strip()) for part in re.split("[,;]", lines[0])]):
        hours = [[_hour(*span.groups()[:3]), _hour(*span.groups()[3:])] for span in spans if span]
        return hours[0] if len(hours) == 1 else hours
    if entry.types == {"object"} and all(":" in line for line in lines):
        return {name.strip(): from_typed(it, _NUMBER) for name, _, it in (line.partition(":") for line in lines)}
    near = _size_of(old) or _size_of(entry.default) or (1e3 if entry.label.unit in _LARGE_UNITS else None)
    if len(lines) > 1:
        rows = [
            from_typed(line, frozenset({"array"} if entry.depth > 1 else {"array", "number"}), near=near)
            for line in lines
        ]
        rows = [row if isinstance(row, list) else [row] for row in rows]
        return [row[0] for row in rows] if all(len(row) == 1 for row in rows) else rows
    types = frozenset() if is_variable(old) or (" or " in text and entry.options) else entry.types
    if entry.label.unit.startswith("%"):
        typed = from_typed(text.replace("%", ""), types, _scaled(old, lambda share: share * 100), near=1)
        return _scaled(typed, lambda per_cent: per_cent / 100)
    if entry.label.unit and types != {"string"}:
        text = re.sub(rf"(?<=\d) ?{re.escape(entry.label.unit)}\s*$", "", text)
    return from_typed(text, types, old, near)


def without_currency(text: str, currency: str) -> str:
    """Only the project's own is passed over. An amount in any other must be refused."""
    marks = "|".join(map(re.escape, filter(None, [currency, _SYMBOLS.get(currency)])))
    return re.sub(rf"(?<![A-Za-z])(?:{marks}) ?(?=\d)|(?<=\d) ?(?:{marks})(?=\s|;|$)", "", text)


def _size_of(value: Any) -> float | None:
    value = (
        value.get("default") if isinstance(value, dict) else value[0] if isinstance(value, list) and value else value
    )
    return value if type(value) in (int, float) else None


def pasted_rows(text: str, columns: Sequence[Entry]) -> list[dict[str, Any]]:
    """Cells go to the columns in their order, unless a first row names them."""
    separator = next((mark for mark in "\t;" if mark in text), ",")
    rows = [row for row in csv.reader(text.strip("\r\n").splitlines(), delimiter=separator) if any(map(str.strip, row))]
    order: list[Entry | None] = list(columns)
    if rows and not any(re.fullmatch(r"[-\d.,% ]+", cell) for cell in rows[0]):
        order = [_named(heading, columns) for heading in rows.pop(0)]
    if not rows or any(cell.strip() for row in rows for cell in row[len(order) :]):
        titles = ", ".join(one.label.title for one in columns)
        raise InputError("the pasted table is empty, or has too many columns", f"Paste rows of: {titles}.")
    cells = ((one, cell.strip()) for row in rows for one, cell in zip(order, row, strict=False) if one)
    if any(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) and one.label.unit not in _LARGE_UNITS for one, cell in cells):
        raise InputError("a comma in the pasted table could mark decimals or thousands", "Paste it without grouping.")
    return [
        {one.path: read(cell, one) for one, cell in zip(order, row, strict=False) if one and cell.strip()}
        for row in rows
    ]


def _named(heading: str, columns: Sequence[Entry]) -> Entry | None:
    """A heading with another unit than the column's is refused, and not misread."""
    words = re.findall(r"[^\W_]+", heading.lower())
    for exact in (True, False):
        for one in columns:
            title, key = (
                re.findall(r"[^\W_]+", text.lower()) for text in (one.label.title, one.path.rpartition(".")[2])
            )
            known = {*title, *key, *re.findall(r"[^\W_]+", one.label.unit.lower()), "in", "a", "per"}
            if (
                words in (title, key)
                if exact
                else set(words) <= known and set(words) & {*title, *key, one.label.unit.lower()}
            ):
                return one
    if not words:
        return None
    titles = ", ".join(one.label.title for one in columns)
    raise InputError(
        f"the pasted heading '{heading.strip()}' is not known",
        f"Separate cells by tabs, semicolons or commas. Leave the headings out, or use: {titles}.",
    )


def _line(value: Any, entry: Entry) -> str:
    if entry.is_span and isinstance(value, list) and [type(one) in (int, float) for one in value] == [True, True]:
        return "-".join(f"{round(hour * 60) // 60:02}:{round(hour * 60) % 60:02}" for hour in value)
    return "" if value == [] else as_typed(_scaled(value, lambda same: same))


def _hour(hour: str, minute: str | None, half: str | None) -> float:
    whole = float(hour) % 12 + 12 * (half.lower() == "pm") if half and half.lower() != "h" else float(hour)
    return _tidy(whole + int(minute or 0) / 60)


def _scaled(value: Any, scale: Callable[[float], float]) -> Any:
    if isinstance(value, dict):
        return {key: _scaled(one, scale) for key, one in value.items()}
    if isinstance(value, list):
        return [_scaled(one, scale) for one in value]
    return _tidy(scale(value)) if type(value) in (int, float) else value


def _tidy(value: float) -> float:
    value = float(f"{value:.13g}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value

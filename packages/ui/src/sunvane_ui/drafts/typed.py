"""Values as people type them into a field: `40`, `1, 2, 3`, `0 to 60 by 2`, `20 or 35`, or any TOML."""

import math
import re
import tomllib
from functools import partial
from typing import Any

from sunvane.editing import PERCENTAGE, document

_RANGE = re.compile(r"(-?[\d.,]+(?:e[-+]?\d+)?) ?(?:(?:to|-|–) ?(\S+)|up)(?: (?:by|step) (\S+))?")
_GROUPED = re.compile(r"(-?[1-9]\d{0,2}([,.'’ \u00a0\u202f])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?")


def is_variable(value: Any) -> bool:
    return isinstance(value, dict) and bool(value.keys() & {"min", "max", "choices"})


def as_typed(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if is_variable(value) and isinstance(value.get("choices"), list):
        return " or ".join(map(as_typed, value["choices"]))
    if is_variable(value) and "min" in value:
        end = f"to {value['max']}" if "max" in value else "up"
        return f"{value['min']} {end}" + (f" by {value['step']}" if "step" in value else "")
    text = document.as_toml(value)
    return text[1:-1] if isinstance(value, list) and value else text


def from_typed(text: str, types: frozenset[str], old: Any = None, near: float | None = None) -> Any:
    """`types` are JSON Schema's. What cannot be read stays text, so that it is kept and then refused by name.

    `near` is a value of the size to expect, which decides whether the mark in "1,450" is for decimals or thousands.
    """
    value = partial(_value, near=1e3 if types == {"integer"} else near)
    if not (text := text.strip()):
        return None
    if types == {"string"} and not text.startswith("{"):
        return text
    was = old.get("default") if is_variable(old) else old
    if match := _RANGE.fullmatch(text):
        found = {key: value(part) for key, part in zip(("min", "max", "step"), match.groups(), strict=True) if part}
        if all(type(number) in (int, float) for number in found.values()):
            is_inside = type(was) in (int, float) and found["min"] <= was <= found.get("max", was)
            return found | ({"default": was} if is_inside else {"default": found["min"]} if "max" in found else {})
    if " or " in text:
        choices = [value(part.strip()) for part in text.split(" or ")]
        return {"choices": choices, "default": was if was in choices else choices[0]}
    if "array" in types and (types == {"array"} or isinstance(value(text), str) or len(text.split()) > 2):
        for separator in (r"\s*[;\t]\s*", r",\s+", r"\s+"):  # the last is for a row pasted from a spreadsheet
            parts = [value(part) for part in re.split(separator, text.rstrip(";"))]
            if len(parts) > 1 and all(type(one) in (int, float) for one in parts):
                return parts
        spaced = text if "," in text else ", ".join(text.split())
        return listed if isinstance(listed := value(f"[{spaced}]"), list) else text
    return value(text)


def _value(text: str, near: float | None = None) -> Any:
    if share := PERCENTAGE.fullmatch(text):
        return round(float(share[1]) / 100, 12)
    try:
        return tomllib.loads(f"value = {_with_point(text, near)}")["value"]
    except (ValueError, RecursionError):
        return text


def _with_point(text: str, near: float | None) -> str:
    """A number as TOML writes it. Anything else stays as it is."""
    text = re.sub(r"^(-?)(?=[.,]\d+$)", r"\g<1>0", text.replace("−", "-"))
    if re.fullmatch(r"-?[1-9]\d{0,2}[,.]\d{3}", text):
        decimal, grouped_only = text.replace(",", "."), re.sub("[,.]", "", text)
        if near:
            return decimal if abs(near) < abs(float(decimal)) * math.sqrt(1000) else grouped_only
        return grouped_only if "," in text and text.endswith("00") else text
    if re.fullmatch(r"-?\d+,\d+", text):
        return text.replace(",", ".")
    if (grouped := _GROUPED.fullmatch(text)) and grouped[2] != grouped[3] and not re.fullmatch(r"-?\d+\.\d+", text):
        return re.sub(r"[^-\d]", "", grouped[1]) + f".{grouped[4]}" * bool(grouped[4])
    return text

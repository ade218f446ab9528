"""Values as people type them into a field: `40`, `1, 2, 3`, `0 to 60 by 2`, `20 or 35`, or any TOML."""

import re
import tomllib
from typing import Any

from sunvane.editing import PERCENTAGE, document

_RANGE = re.compile(r"(-?[\d.]+(?:e[-+]?\d+)?) ?(?:(?:to|-|–) ?(\S+)|up)(?: (?:by|step) (\S+))?")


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


def from_typed(text: str, types: frozenset[str], old: Any = None) -> Any:
    """`types` are JSON Schema's. What cannot be read stays text, so that it is kept and then refused by name."""
    if not (text := text.strip()):
        return None
    if types == {"string"} and not text.startswith("{"):
        return text
    was = old.get("default") if is_variable(old) else old
    if match := _RANGE.fullmatch(text):
        found = {key: _value(part) for key, part in zip(("min", "max", "step"), match.groups(), strict=True) if part}
        if all(type(number) in (int, float) for number in found.values()):
            is_inside = type(was) in (int, float) and found["min"] <= was <= found.get("max", was)
            return found | ({"default": was} if is_inside else {"default": found["min"]} if "max" in found else {})
    if " or " in text:
        choices = [_value(part.strip()) for part in text.split(" or ")]
        return {"choices": choices, "default": was if was in choices else choices[0]}
    if "array" in types and (types == {"array"} or isinstance(_value(text), str)):
        spaced = text if "," in text else ", ".join(text.split())  # a row pasted from a spreadsheet
        return listed if isinstance(listed := _value(f"[{spaced}]"), list) else text
    return _value(text)


def _value(text: str) -> Any:
    if share := PERCENTAGE.fullmatch(text):
        return round(float(share[1]) / 100, 12)
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text

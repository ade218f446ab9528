"""Numbers as people read them."""

import math
from typing import Any

__all__ = ["NONE", "number"]

NONE = "–"


def number(value: Any, digits: int = 3) -> str:
    """With at least `digits` significant digits, and never an exponent in ordinary use."""
    if value is None:
        return NONE
    if isinstance(value, bool | str):
        return str(value).lower() if isinstance(value, bool) else value
    if value == 0 or not math.isfinite(value) or abs(value) < 1e-6:
        return f"{value + 0:.2g}"
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text

"""Time zones: a name with its daylight-saving rules, or fixed hours east of UTC."""

import re
from datetime import datetime
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator

from sunvane.errors import InputError, nearest

_RULES_YEAR = 2025
_FIXED = re.compile(r"(?:UTC|GMT|Z)?\s*(?:([-+])\s*(\d{1,2}(?:\.\d+)?)(?::?(\d\d))?)?", re.IGNORECASE)


def parse_zone(value: Any) -> str | float:
    """A zone's name as it is, or the hours of "UTC+2", "-05:00" or a number."""
    if isinstance(value, str) and value.strip() and (match := _FIXED.fullmatch(value.strip().replace("−", "-"))):
        value = (float(match[2] or 0) + int(match[3] or 0) / 60) * (-1 if match[1] == "-" else 1)
    if isinstance(value, str):
        try:
            ZoneInfo(value)
        except (KeyError, ValueError, OSError):
            hint = nearest(value, sorted(available_timezones()))
            cure = hint if hint.startswith("Did") else 'Give a name such as "Europe/Paris", or "UTC+1".'
            raise InputError(f"'{value}' is not a time zone", cure) from None
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not -12 <= value <= 14:
        raise InputError(f"{value!r} is not a time zone", "Give a name, or hours east of UTC from -12 to 14.")
    return float(value)


Zone = Annotated[str | float, BeforeValidator(parse_zone)]


def standard_offset_h(zone: str | float, year: int = _RULES_YEAR) -> float:
    """Hours east of UTC outside daylight saving."""
    if not isinstance(zone, str):
        return zone
    offsets = (datetime(year, month, 15, tzinfo=ZoneInfo(zone)).utcoffset() for month in (1, 7))
    return min(offset.total_seconds() for offset in offsets if offset is not None) / 3600


def zone_label(zone: str | float) -> str:
    return zone if isinstance(zone, str) else f"UTC{zone:+g}" if zone else "UTC"

"""Calendar dates in any usual spelling."""

import re
import unicodedata
from datetime import date
from itertools import pairwise
from typing import Literal, NamedTuple

DateOrder = Literal["day-first", "month-first", "year-first"]

TYPICAL_YEAR = 2018
"""The year that rows without one are put in. It starts on a Monday."""
TYPICAL_LEAP_YEAR = 2024
"""The years given to data that has none. Both start on a Monday, as SAM's year does."""

# How month names start in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa|mae", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)[ T]?", re.ASCII)
_POSITIONS: dict[DateOrder, tuple[int, int, int]] = {  # of year, month and day
    "day-first": (2, 1, 0),
    "month-first": (2, 0, 1),
    "year-first": (0, 1, 2),
}


class Dates(NamedTuple):
    days: list[date]
    has_years: bool
    order: DateOrder | None
    """The order chosen, where the spelling allowed a choice."""
    is_certain: bool


class BadDate(ValueError):
    """The text at `position` is no date, in the order that fits the longest."""

    def __init__(self, position: int) -> None:
        self.position = position


def parse_dates(texts: list[str], order: DateOrder | None = None) -> Dates:
    """Distinct dates as they follow each other in a file. The order that keeps days together wins."""
    readings: dict[DateOrder, list[date]] = {}
    furthest = 0
    fields = [_fields(text) for text in texts]
    has_years = any(len(numbers) > 2 for numbers, _ in fields)
    leap = any(sorted(numbers) == [2, 29] for numbers, _ in fields)
    is_settled = all(fixed for _, fixed in fields)
    for candidate in [order or "year-first"] if order or is_settled else _POSITIONS:
        days: list[date] = []
        try:
            for numbers, fixed in fields:
                year = [] if has_years else [TYPICAL_LEAP_YEAR if leap else TYPICAL_YEAR]
                days.append(_date(numbers + year, fixed or candidate))
            readings[candidate] = days
        except (ValueError, OverflowError):
            furthest = max(furthest, len(days))
    if not readings:
        raise BadDate(furthest)
    scores = {key: sum(abs((b - a).days) == 1 for a, b in pairwise(days)) for key, days in readings.items()}
    best = max(scores, key=scores.__getitem__)
    certain = all(scores[key] < scores[best] or readings[key] == readings[best] for key in scores if key != best)
    had_choice = order is None and any(fixed is None for _, fixed in fields)
    return Dates(readings[best], has_years, best if had_choice else None, certain)


def _fields(text: str) -> tuple[list[int], DateOrder | None]:
    """A date's numbers, and their order where the spelling settles it."""
    if iso := _ISO.fullmatch(text):
        return [int(iso[1]), int(iso[2]), int(iso[3])], "year-first"
    plain = unicodedata.normalize("NFKD", text[:80].lower()).encode("ascii", "ignore").decode()
    digits = re.findall(r"\d+", plain)
    if len(digits) == 1 and len(digits[0]) == 8:
        digits = [digits[0][:4], digits[0][4:6], digits[0][6:]]
    numbers = [int(number) for number in digits]
    year_first = bool(digits) and len(digits[0]) == 4
    months = [
        month
        for word in re.findall(r"[a-z]{3,}", plain)
        for month, starts in enumerate(_MONTHS, 1)
        if re.match(starts, word)
    ]
    if months and 0 < len(numbers) < 3:
        return [numbers[0], months[-1], *numbers[1:]], "year-first" if year_first else "day-first"
    return numbers, "year-first" if year_first else None


def _date(numbers: list[int], order: DateOrder) -> date:
    if len(numbers) != 3:
        raise ValueError
    year, month, day = (numbers[position] for position in _POSITIONS[order])
    if year < 100:
        year += 2000 if year < 60 else 1900
    if not 1900 <= year <= 2200:
        raise ValueError
    return date(year, month, day)

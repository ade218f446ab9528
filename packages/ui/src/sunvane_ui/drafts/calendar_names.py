"""Months and days by their names: "Jun-Sep", "Mon to Fri" or "1, 2, 12"."""

import calendar
import itertools
import re
from collections.abc import Sequence

MONTHS, DAYS = list(calendar.month_name[1:]), list(calendar.day_name)


def names_for(path: str) -> list[str] | None:
    """Of a key that holds a list of either."""
    return {"months": MONTHS, "days": DAYS, "weekend_days": DAYS}.get(path.rpartition(".")[2])


def as_names(numbers: Sequence[int], names: list[str]) -> str:
    runs = (
        [it for _, it in run]
        for _, run in itertools.groupby(enumerate(numbers), lambda one: (one[1] - one[0]) % len(names))
    )
    short = ([names[number - 1][:3] for number in run] for run in runs)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in short)


def from_names(text: str, names: list[str]) -> list[int] | None:
    """A span may run over the end, as Nov-Feb does. None if it is no such text."""
    numbers: list[int] = []
    spans = re.sub(r"\s*(?:[-–—]|\bto\b|\buntil\b|\bthrough\b)\s*", "-", text.lower().strip("[] "))
    for span in filter(None, re.split(r"[\s,;/&]+|\band\b", spans)):
        ends = [_number(word.rstrip("."), names) for word in span.split("-")]
        if len(ends) > 2 or not all(ends):
            return None
        numbers += [(ends[0] - 1 + step) % len(names) + 1 for step in range((ends[-1] - ends[0]) % len(names) + 1)]
    return list(dict.fromkeys(numbers)) or None


def _number(word: str, names: list[str]) -> int:
    """0 if it is none of them."""
    fits = [
        number
        for number, name in enumerate(names, 1)
        if word.lstrip("0") == str(number) or (len(word) > 1 and name.lower().startswith(word))
    ]
    return fits[0] if len(fits) == 1 else 0

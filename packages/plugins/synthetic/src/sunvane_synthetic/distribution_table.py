"""A table with a distribution for each quantity, month and hour."""

import contextlib
import functools
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sunvane.reading import QUANTITIES, Sheet
from sunvane.sdk import Distribution, Floats, InputError, Notices, nearest, parse_distribution

SCORES = np.linspace(-5, 5, 251)
"""The normal scores at which quantiles are tabulated."""

_QUANTITIES = {"ghi_w_m2": "ghi", "temperature_c": "temperature", "load_kw": "load", "wind_10m_m_s": "wind_speed"}
_NEEDED = ("quantity", "month", "hour_start", "distribution")
_MOST_HOURS_FILLED = 2


@dataclass
class Quantiles:
    """One quantity: a row per month and hour, a column per score."""

    quantity: str
    height_m: float | None
    values: Floats
    autocorrelations: tuple[float, float] | None = None
    """After 1 hour and after 24."""


@functools.lru_cache(maxsize=4096)
def _tabulated(distribution: Distribution) -> Floats:
    from scipy import special

    with np.errstate(all="ignore"), contextlib.suppress(OverflowError):
        return distribution.quantiles(special.ndtr(SCORES))
    return np.full(len(SCORES), np.nan)


def read_distributions(path: Path, notices: Notices) -> list[Quantiles]:
    sheet = Sheet(path)
    header = sheet.find(r"quantity.*distribution|distribution.*quantity", 20) or 0
    titles = [re.sub(r"\W+", "_", title.lower()) for title in sheet.cells(header)]
    if lacking := [title for title in _NEEDED if title not in titles]:
        raise sheet.error(f"it has no column {lacking[0]}", f"Its header must name {', '.join(_NEEDED)}.", header)
    found: dict[str, Quantiles] = {}
    for index in (
        index for index in sheet.filled.arg_true() if index > header and not sheet.lines[index].startswith("#")
    ):
        try:
            _add(dict(zip(titles, [*sheet.cells(index), *[""] * len(titles)], strict=False)), found)
        except InputError as error:
            raise sheet.error(error.cause, error.cure, index) from None
    for name, one in found.items():
        _fill_hours(name, one.values, sheet)
    notices.add(sheet.notices, about=path.name)
    return list(found.values())


def _add(row: dict[str, str], found: dict[str, Quantiles]) -> None:
    name = row["quantity"].lower()
    wind = re.fullmatch(r"wind_([1-9]\d{0,2}(?:\.\d+)?)m_m_s", name)
    if not wind and name not in _QUANTITIES:
        raise InputError(f"'{name}' is no quantity", nearest(name, _QUANTITIES))
    quantity = "wind_speed" if wind else _QUANTITIES[name]
    one = found.setdefault(
        name, Quantiles(quantity, float(wind[1]) if wind else None, np.full((12, 24, len(SCORES)), np.nan))
    )
    months, hours = _chosen(row["month"], 1, 12), _chosen(row["hour_start"], 0, 23)
    if not np.isnan(one.values[months, hours]).all():
        raise InputError("this month and hour has a distribution already", "Keep one row for each.")
    values, limits = _tabulated(parse_distribution(row["distribution"])), QUANTITIES[quantity]
    median = values[len(SCORES) // 2]
    if (
        not np.isfinite(values).all()
        or median > limits.highest
        or (quantity == "temperature" and median < limits.lowest)
    ):
        raise InputError(f"'{row['distribution']}' is impossible for {limits.label}", "Check its unit and parameters.")
    one.values[months, hours] = values
    if all(texts := [row.get(f"autocorrelation_{lag}h", "").replace(",", ".") for lag in (1, 24)]):
        if not all(re.fullmatch(r"\d*\.?\d+([eE][-+]?\d+)?", text) and float(text) < 1 for text in texts):
            raise InputError("an autocorrelation is not from 0 to under 1", "Correct it, or leave both blank.")
        one.autocorrelations = float(texts[0]), float(texts[1])


def _chosen(cell: str, first: int, last: int) -> slice:
    """A blank stands for all."""
    if not cell:
        return slice(None)
    if not (match := re.fullmatch(r"(\d{1,2})(?:[.,]0+)?", cell, re.ASCII)) or not first <= int(match[1]) <= last:
        raise InputError(
            f"'{cell}' is not a whole number from {first} to {last}", "Correct it, or leave it blank for all."
        )
    return slice(int(match[1]) - first, int(match[1]) - first + 1)


def _fill_hours(name: str, values: Floats, sheet: Sheet) -> None:
    is_missing = np.isnan(values[:, :, 0])
    if months := [str(month + 1) for month in range(12) if is_missing[month].all()]:
        raise sheet.error(
            f"{name} has no rows for months {', '.join(months)}", "Add them; a blank month stands for all."
        )
    for month, hour in np.argwhere(is_missing):
        before, after = (
            next(step for step in range(1, 24) if not is_missing[month, (hour + way * step) % 24]) for way in (-1, 1)
        )
        if before + after - 1 > _MOST_HOURS_FILLED:
            raise sheet.error(
                f"{name} lacks more than two hours in a row in month {month + 1}", "Add them; 0 will do for night."
            )
        values[month, hour] = (after * values[month, hour - before] + before * values[month, (hour + after) % 24]) / (
            before + after
        )
    if is_missing.any():
        hours = ", ".join(map(str, np.flatnonzero(is_missing.any(axis=0))))
        sheet.notices.warn(
            "'{column}' has no rows for hours {hours}, which take the mean of the hours beside them.",
            "hours-filled",
            column=name,
            hours=hours,
        )

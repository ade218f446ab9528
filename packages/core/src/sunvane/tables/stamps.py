"""Columns of dates and times to time stamps. Each distinct date and time of day is parsed only once."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from sunvane.tables.cells import quoted
from sunvane.tables.dates import BadDate, DateOrder, parse_dates
from sunvane.tables.separators import unpadded
from sunvane.tables.table import Table

Times = NDArray[np.datetime64]
Codes = NDArray[np.int64]
Distinct = tuple[list[str], Codes]
"""The different texts of a column, and each cell's place among them."""

_CLOCK_TIME = re.compile(
    r"(\d{1,2})(?::(\d\d))?(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\b\.?)?\s*(.*)", re.IGNORECASE | re.ASCII
)
_TIME_ON = re.compile(r"\d{1,2}:\d\d.*")
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+])(\d{1,2}):?(\d\d)?", re.ASCII)
# CST, BST and IST each mean several zones, and are left out.
_ZONE_HOURS = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2,
    "EEST": 3, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AEST": 10, "AEDT": 11,
}  # fmt: skip
_RESPELLINGS = (
    (r"(^|\d{4} |-\d\d[ T])(\d{1,2})\.(\d\d) ?(?:[-–—]|to|bis) ?(\d{1,2})\.\d\d$", "$1$2:$3 - $4:$3"),
    (r"(^|\d{4} |-\d\d[ T])(\d{1,2})h? ?(?:[-–—]|to|bis) ?(\d{1,2})(?: ?h| Uhr)?$", "$1$2:00 - $3:00"),
    (r"^(\d{8})[:T _]?(\d\d)(\d\d)(?:\d\d)?(Z?)$", "$1 $2:$3$4"),
    (r"^(\d{8})[:T _]?(\d\d)$", "$1 $2:00"),
    (r"(\d[ T])(\d{1,2})[.h](\d\d)(?:\.\d\d)?$", "$1$2:$3"),
    (r"^(\d{1,2})h(\d\d)$", "$1:$2"),
    (r"(^| )(\d{1,2}) ?([AaPp][Mm])$", "$1$2:00 $3"),
    (r"^(\d{4}-\d\d-\d\d)[ T](\d\d)$", "$1 $2:00"),
)


@dataclass
class Stamps:
    """Times as they are printed, to the minute."""

    times: Times
    utc_offsets_minutes: NDArray[np.int64] | None = None
    """Where each stamp states its offset."""
    has_years: bool = True
    has_hour_24: bool = False
    is_range: bool = False


def read_stamps(table: Table, date_column: int, time_column: int | None, order: DateOrder | None) -> Stamps:
    """Stamps from a column of dates with times, or from a column of each."""
    dates, times = _split(table, date_column)
    if time_column is not None:
        times = _split(table, time_column)[1]
    days, has_years = _days(table, *dates, order)
    stamps = _clock_times(table, *times)
    stamps.times = days + stamps.times.astype(np.int64).astype("m8[m]")
    stamps.has_years = has_years
    return stamps


def read_days(table: Table, cells: pl.Series, order: DateOrder | None) -> tuple[Times, bool]:
    """Midnight of each cell's date, and whether the dates have years."""
    return _days(table, *_distinct(cells), order)


def _days(table: Table, texts: list[str], codes: Codes, order: DateOrder | None) -> tuple[Times, bool]:
    try:
        dates = parse_dates(texts, order)
    except BadDate as bad:
        raise table.error(
            f"{quoted(texts[bad.position])} is not a date" + (f" when read {order}" if order else ""),
            "Write all dates the same way, such as 2024-01-31.",
            int(np.argmax(codes == bad.position)),
        ) from None
    is_headed = any(re.search("m+/d+" if dates.order == "month-first" else "d+/m+", t.lower()) for t in table.titles)
    if dates.order and not is_headed:
        tell = table.sheet.notices.note if dates.is_certain else table.sheet.notices.warn
        tell("read dates {order};", "date-order", "`date_order` overrides it.", order=dates.order)
    days = np.array([day.toordinal() for day in dates.days], dtype=np.int64) - date(1970, 1, 1).toordinal()
    return days.astype("M8[D]").astype("M8[m]")[codes], dates.has_years


def read_clock_times(table: Table, cells: pl.Series) -> Stamps:
    """Times of day, as stamps on the first day of 1970."""
    return _clock_times(table, *_distinct(cells))


def _clock_times(table: Table, texts: list[str], codes: Codes) -> Stamps:
    minutes, endings = [], []
    for position, text in enumerate(texts):
        if (parsed := parse_clock_time(text)) is None:
            row = int(np.argmax(codes == position))
            raise table.error(f"{quoted(text)} is not a time of day", "Write it like 13:45.", row)
        minutes.append(parsed[0])
        endings.append(parsed[1])
    stamps = Stamps(np.array(minutes, dtype="M8[m]")[codes], has_hour_24=any(t[:3] == "24:" for t in texts))
    # "00:00-05:00" is an offset or a range. A file has few offsets, and a range ends anew in every row.
    stamps.is_range = len(set(endings)) > 4
    offsets = [zone_offset_minutes(ending) for ending in endings]
    if not stamps.is_range and None not in offsets:
        stamps.utc_offsets_minutes = np.array(offsets, dtype=np.int64)[codes]
    elif not stamps.is_range and any(endings):
        unread = quoted(next(ending for ending in endings if ending))
        table.sheet.notices.warn(
            "ignored {ignored} after the times;", "zone-ignored", "`timezone` gives their zone.", ignored=unread
        )
    return stamps


def parse_clock_time(text: str) -> tuple[int, str] | None:
    """Minutes after midnight, and the text that follows. Spreadsheets leave midnight blank."""
    if not text:
        return 0, ""
    if not (match := _CLOCK_TIME.fullmatch(text)):
        return None
    hour, minute, second = int(match[1]), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    if match[4]:
        hour = hour % 12 + (12 if match[4].lower() == "p" else 0)
    if hour > 24 or minute > 59 or second > 60:
        return None
    return hour * 60 + minute + int(second >= 30), match[5].strip()


def zone_offset_minutes(ending: str) -> int | None:
    """Of "+01:00", "UTC-5" or "CEST"."""
    if match := _OFFSET.fullmatch(ending.partition("[")[0].strip()):
        return (int(match[2]) * 60 + int(match[3] or 0)) * (-1 if match[1] == "-" else 1)
    hours = _ZONE_HOURS.get(ending.strip("()").upper())
    return None if hours is None else hours * 60


def _split(table: Table, column: int) -> tuple[Distinct, Distinct]:
    """The date and the time of each cell; either may be empty."""
    cells, separator = table._padded(column).fill_null(""), table.sheet.separator
    probe = unpadded(cells.gather([0, len(cells) // 2, len(cells) - 1]), separator)
    respellings = [(pattern, spelling) for pattern, spelling in _RESPELLINGS if probe.str.contains(pattern).any()]
    if not respellings and (cut := _cut_at_one_place(cells, separator)):
        return cut
    cells = unpadded(cells, separator)
    for pattern, spelling in respellings:
        cells = cells.str.replace(pattern, spelling)
    cell = pl.col("cell")
    time = cell.str.extract(_TIME_ON.pattern, 0).fill_null("")
    parts = pl.DataFrame({"cell": cells}).with_columns(time=time)
    return _distinct(parts.select(cell.str.strip_suffix(pl.col("time"))).to_series()), _distinct(parts["time"])


def _cut_at_one_place(cells: pl.Series, separator: str) -> tuple[Distinct, Distinct] | None:
    """In most files every time starts where the first does, and then only the distinct parts need a look."""
    if not (found := _TIME_ON.search(cells[0])):
        return None
    runs = cells.str.slice(0, found.start()).rle().struct.unnest()  # a day's rows follow each other
    (days, codes), times = _distinct(runs["value"]), _distinct(cells.str.slice(found.start()))
    dates = days, np.repeat(codes, runs["len"].to_numpy())
    if not all(map(_TIME_ON.match, times[0])) or any(":" in one or one[-1:].isdigit() for one in dates[0]):
        return None
    ends = pl.Series([*(f"{one}0" for one in dates[0]), *times[0]])
    return (dates, times) if (unpadded(ends, separator) == ends).all() else None


def _distinct(cells: pl.Series) -> Distinct:
    distinct = cells.unique(maintain_order=True)
    return distinct.to_list(), cells.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)

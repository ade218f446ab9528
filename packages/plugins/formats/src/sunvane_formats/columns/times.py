"""Finds the columns that tell the time, and what their stamps mark."""

import contextlib
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from sunvane.reading import (
    TYPICAL_LEAP_YEAR,
    TYPICAL_YEAR,
    Marks,
    SeriesFile,
    Stamps,
    Table,
    read_clock_times,
    read_days,
    read_stamps,
    zone_offset_minutes,
)
from sunvane.sdk import Floats, InputError
from sunvane_formats.columns import names
from sunvane_formats.columns.stated import label_columns, zone_in

MINUTE = np.timedelta64(1, "m")

_USUAL_STEPS = (60, 30, 15, 10, 5, 1)
_MOST_MONTHS = 600
_EXCEL_EPOCH = np.datetime64("1899-12-30T00:00")


@dataclass
class Timing:
    """When each row of a table applies."""

    stamps: Stamps
    step_minutes: int = 0
    marks: Marks | None = None
    """What the table itself shows its stamps to mark."""
    timezone: str | float | None = None
    columns: set[int] = field(default_factory=set)


def find_timing(table: Table, options: SeriesFile) -> Timing:
    parts = {
        part: column
        for column, title in reversed(list(enumerate(table.titles)))
        if table.kinds[column] == "number" and (part := names.calendar_part(title))
    }
    dates = [column for column in range(len(table.titles)) if _holds_dates(table, column)]
    times = [column for column, kind in enumerate(table.kinds) if kind == "time"]
    if dates:
        timing = _from_dates(table, dates, times, parts, options)
    elif {"month", "day"} <= parts.keys():
        timing = _from_parts(table, parts, options)
    elif (counted := _counted_time(table, times)) is not None:
        timing = counted
    elif (monthly := _from_months(table, parts)) is not None:
        timing = monthly
    else:
        _refuse_unread_dates(table)
        timing = _from_row_count(table, times, options)
    if timing.timezone is None and timing.stamps.utc_offsets_minutes is None and timing.stamps.has_years:
        timing.stamps.utc_offsets_minutes = _offsets_in_cells(table)
    timing.columns |= {*dates, *times, *parts.values()}
    timing.step_minutes = timing.step_minutes or _commonest_step(table, timing.stamps, options)
    if options.year and not timing.stamps.has_years:
        shift = np.datetime64(str(options.year), "m") - timing.stamps.times[0].astype("M8[Y]")
        timing.stamps.times = timing.stamps.times + shift
    return timing


def elapsed_times(days: NDArray[np.datetime64], minutes: Floats, step_minutes: int) -> NDArray[np.datetime64]:
    """Standard time, for meters that number a day's steps and so have a day of 23 hours and one of 25."""
    distinct, day_of_row, counts = np.unique(days, return_inverse=True, return_counts=True)
    longest = np.zeros(len(distinct))
    np.maximum.at(longest, day_of_row, minutes + step_minutes)
    is_sunday = distinct.astype("M8[D]").astype(np.int64) % 7 == 3
    is_change = is_sunday & (counts * step_minutes == longest) & (abs(longest - 1440) == 60)
    summer = np.cumsum(np.where(is_change, 1440 - longest, 0))
    before = np.concatenate([[0], summer[:-1]]) - min(summer.min(), 0)
    return days + (minutes - before[day_of_row]).astype(np.int64) * MINUTE


def _holds_dates(table: Table, column: int) -> bool:
    if table.kinds[column] != "number" or not (column == 0 or names.is_time(table.titles[column])):
        return table.kinds[column] == "date"
    compact = r"^(19|20)\d\d(0\d|1[0-2])[0-3]\d(\d\d){0,3}$"
    return bool(table.first_cells(column, 50).str.contains(compact).all())


def _leading(table: Table, columns: list[int]) -> int:
    """Of several columns of times, the start of the interval, and UTC before local time."""
    return min(columns, key=lambda column: (names.is_end(table.titles[column]), zone_in(table.titles[column]) is None))


def row_ends(table: Table, options: SeriesFile) -> Any:
    """Where a column of dates says when each row ends; else None."""
    ends = [column for column, title in enumerate(table.titles) if names.is_end(title)]
    date, time = (next((at for at in ends if table.kinds[at] == kind), None) for kind in ("date", "time"))
    if date is None or table.kinds.count("date") < 2:
        return None
    with contextlib.suppress(InputError):
        return read_stamps(table, date, time, options.date_order or _order_of_months(table, date)).times
    return None


def _offsets_in_cells(table: Table) -> Any:
    texts = (cell for cell, kind in zip(table.first_row(), table.kinds, strict=False) if kind == "text")
    if all(zone_offset_minutes(cell) is None for cell in texts):
        return None
    for column in label_columns(table):
        offsets = {label: zone_offset_minutes(label) for label in table.text(column).unique()}
        if None not in offsets.values():
            return table.text(column).replace_strict(offsets).to_numpy().astype(np.int64)
    return None


def _refuse_unread_dates(table: Table) -> None:
    for column, title in enumerate(table.titles):
        cells = table.first_cells(column, 50) if table.kinds[column] == "text" else None
        groups = r"^\D*\d+" + r"\D+\d+" * (1 if names.is_time(title) else 2)
        if cells is not None and cells.n_unique() > 1 and cells.str.contains(groups).all():
            cause = f"'{cells[0][:40]}' in {table.label(column)} looks like a date, but cannot be read"
            raise table.error(cause, "Write the dates like 2024-01-31 13:45, or remove the column.", 0)


def _from_dates(table: Table, dates: list[int], times: list[int], parts: dict[str, int], options: SeriesFile) -> Timing:
    date = _leading(table, dates)
    varies = table.first_cells(date, 200).str.extract(r"(\d{1,2}:\d\d)").n_unique() > 1
    if "hour" in parts and not times and not varies:
        days, has_years = read_days(table, table.text(date), options.date_order)
        return _with_hours(table, days, parts, has_years)
    time = _leading(table, times) if times and not varies else None
    order = options.date_order or (None if varies or times else _order_of_months(table, date))
    stamps = read_stamps(table, date, time, order)
    title = " ".join(table.titles[column] for column in (date, time) if column is not None)
    marks: Marks | None = None
    if stamps.is_range or names.is_start(title):
        marks = "start"
    elif names.is_end(title) or stamps.has_hour_24:
        marks = "end"
    elif len(times) > 1 or (len(dates) > 1 and any(names.is_end(table.titles[column]) for column in dates)):
        marks = "start"
    return Timing(stamps, marks=marks, timezone=zone_in(title))


def _order_of_months(table: Table, column: int) -> Literal["day-first", "month-first"] | None:
    """01/01/2023 to 01/12/2023, without times, are twelve months far more often than twelve days."""
    if len(table) > _MOST_MONTHS:
        return None
    fields = table.text(column).str.extract_groups(r"^(\d\d?)[-/.](\d\d?)[-/.]\d{4}$").struct.unnest().cast(pl.Int64)
    if fields.null_count().sum_horizontal().item() or fields.to_numpy().max() > 12:
        return None
    first, second = (one.n_unique() for one in fields)
    if min(first, second) > 1 or max(first, second) < 3 or table.text(column).n_unique() * 3 < len(table):
        return None
    order: Literal["day-first", "month-first"] = "day-first" if first == 1 else "month-first"
    table.sheet.notices.warn(
        "read dates {order}, as a row a month;", "date-order", "`date_order` overrides it.", order=order
    )
    return order


def _whole_numbers(table: Table, column: int, lowest: int, highest: int) -> NDArray[np.int64]:
    values = table.numbers(column)
    if (wrong := ~((values >= lowest) & (values <= highest) & (values == np.floor(values)))).any():
        row = int(wrong.argmax())
        cause = f"'{table.text(column)[row]}' in {table.label(column)} is not a whole number from {lowest} to {highest}"
        raise table.error(cause, "Correct the row.", row)
    return values.astype(np.int64)


def _from_parts(table: Table, parts: dict[str, int], options: SeriesFile) -> Timing:
    month, day = _whole_numbers(table, parts["month"], 1, 12), _whole_numbers(table, parts["day"], 1, 31)
    year = _whole_numbers(table, parts["year"], 0, 2200) if "year" in parts else np.zeros(1, dtype=np.int64)
    if not (has_years := bool(year.min() >= 1900)):
        year = np.array([TYPICAL_LEAP_YEAR if ((month == 2) & (day == 29)).any() else TYPICAL_YEAR])
    months: Any = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    if (overrun := days.astype("M8[M]") != months).any():
        row = int(overrun.argmax())
        raise table.error(f"{months[row]} has no day {day[row]}", "Correct the row.", row)
    if "hour" not in parts and "time" in table.kinds:
        stamps = read_clock_times(table, table.text(table.kinds.index("time")))
        stamps.times, stamps.has_years = days + stamps.times.astype(np.int64) * MINUTE, has_years
        return Timing(stamps, marks="end" if stamps.has_hour_24 else None)
    return _with_hours(table, days.astype("M8[m]"), parts, has_years)


def _with_hours(table: Table, days: NDArray[np.datetime64], parts: dict[str, int], has_years: bool) -> Timing:
    if "hour" not in parts:
        return Timing(Stamps(days, has_years=has_years))
    hours = table.numbers(parts["hour"])
    if (wrong := ~((hours >= 0) & (hours <= 25))).any():
        raise table.error(
            f"{table.label(parts['hour'])} is not an hour of the day here", "Correct the row.", wrong.argmax()
        )
    minutes = np.rint(hours * 60) + (_whole_numbers(table, parts["minute"], 0, 60) if "minute" in parts else 0)
    timezone = zone_in(table.titles[parts["hour"]])
    if hours.min() >= 1 and hours.max() >= 24 and "minute" not in parts:  # hours numbered from 1
        return Timing(
            Stamps(elapsed_times(days, minutes - 60, 60) + 60 * MINUTE, has_years=has_years), 0, "end", timezone
        )
    stamps = Stamps(days + minutes.astype(np.int64) * MINUTE, has_years=has_years)
    return Timing(stamps, marks="end" if hours.max() >= 24 else None, timezone=timezone)


def _from_months(table: Table, parts: dict[str, int]) -> Timing | None:
    """A row a month, as bills are listed: "2024-01", "01/2024", "Jan 2024", a month's name, or its number."""
    if len(table) > _MOST_MONTHS or parts.keys() - {"year", "month"}:
        return None
    years = " " + table.text(parts["year"]) if "year" in parts else ""
    for column in (at for at, kind in enumerate(table.kinds) if kind == "text" or at == parts.get("month")):
        cells = table.text(column).str.replace(r"^(\d{4})[-/.](\d\d?)$", "${2} ${1}") + years
        is_month = cells.str.contains(r"^([^\W\d]{3,10}\.?|\d\d?)([-/. ]+(\d\d|\d{4}))?$")
        if is_month.all() and 3 * cells.n_unique() >= len(table) > 1:
            with contextlib.suppress(InputError):
                days, has_years = read_days(table, "1 " + cells, "day-first")
                return Timing(Stamps(days, has_years=has_years), marks="start", columns={column})
    return None


def _counted_time(table: Table, times: list[int]) -> Timing | None:
    """A column of spreadsheet day numbers, or of Unix seconds or milliseconds."""
    for column, title in enumerate(table.titles):
        if table.kinds[column] != "number" or not names.is_time(title):
            continue
        values = table.numbers(column)
        if values.min() > 20_000 and values.max() < 80_000:
            table.sheet.notices.note(
                "read {column} as a spreadsheet's day numbers.", "day-numbers", column=table.label(column)
            )
            if times:
                clock = read_clock_times(table, table.text(_leading(table, times)))
                values = np.floor(values) + clock.times.astype(np.int64) / 1440
            return Timing(Stamps(_EXCEL_EPOCH + np.rint(values * 1440).astype(np.int64) * MINUTE), columns={column})
        for per_minute in (60, 60_000):
            if values.min() > 5e6 * per_minute and values.max() < 7e7 * per_minute:
                table.sheet.notices.note(
                    "read {column} as Unix time, which is UTC.", "unix-time", column=table.label(column)
                )
                return Timing(
                    Stamps(np.rint(values / per_minute).astype(np.int64).astype("M8[m]")), 0, None, 0.0, {column}
                )
    return None


def _from_row_count(table: Table, times: list[int], options: SeriesFile) -> Timing:
    """A table without dates starts on 1 January at midnight."""
    rows, notices = len(table), table.sheet.notices
    step = options.step_minutes
    if step is None and times:
        step = _commonest_step(table, read_clock_times(table, table.first_cells(times[0], 20)), options)
    if step is None:
        step = next((one for one in _USUAL_STEPS if rows * one in (365 * 1440, 366 * 1440)), 60)
        tell = notices.note if rows in (8760, 8784, 35_040, 35_136) else notices.warn
        tell(
            "it has no dates, so its {rows:,} rows are read as {minutes}-minute steps;",
            "step-guessed",
            "`step_minutes` overrides it.",
            rows=rows,
            minutes=step,
        )
    year = options.year or (TYPICAL_LEAP_YEAR if rows * step == 366 * 1440 else TYPICAL_YEAR)
    if options.year is None:
        notices.note("it is taken to start on 1 January, a Monday;", "start-guessed", "`year` overrides it.")
    start = np.datetime64(f"{year}-01-01T00:00")
    stamps: Any = start + np.arange(rows) * step * MINUTE
    if rows * step % (365 * 1440) == 0:  # years of 365 days each, whatever the calendar says
        year_of_row, into = np.divmod(np.arange(rows) * step, 365 * 1440)
        years = np.datetime64(str(year), "Y") + year_of_row
        # The first 59 days count from New Year, and the rest from 1 March.
        march = (years.astype("M8[M]") + np.timedelta64(2, "M")).astype("M8[m]") - 59 * 1440 * MINUTE
        stamps = np.where(into < 59 * 1440, years.astype("M8[m]"), march) + into * MINUTE
    return Timing(Stamps(stamps, has_years=False), step, "start")


def _commonest_step(table: Table, stamps: Stamps, options: SeriesFile) -> int:
    gaps = np.abs(np.diff(np.sort(stamps.times, kind="stable")).astype(np.int64))
    if not gaps.any():
        if len(stamps.times) > 1:
            raise table.error("all its rows have the same time", "Export one row for each step.")
        return options.step_minutes or 60
    steps, counts = np.unique(gaps[gaps > 0], return_counts=True)
    step = int(steps[counts.argmax()])
    if options.step_minutes not in (None, step):
        raise table.error(
            f"its stamps are {step} minutes apart, but step_minutes is {options.step_minutes}",
            "Remove that key; to simulate at another step, set it under [simulation].",
        )
    return step

"""Turns pandas, Polars, NumPy and plain lists into one kind of table, without importing pandas."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from sunvane.errors import InputError

_STAMP = "%Y-%m-%dT%H:%M:%S"
_MOST_ROWS = 1e8
"""A nameless index beyond this holds times, such as Unix seconds."""


class Stamped(NamedTuple):
    """Times as a clock on the wall shows them."""

    local: pl.Series
    offset_minutes: pl.Series | None = None

    def as_text(self, name: str = "time") -> pl.Series:
        local = self.local.dt.strftime(_STAMP).alias(name)
        if (offset := self.offset_minutes) is None:
            return local
        texts = {one: f"{'+-'[one < 0]}{abs(one) // 60:02}:{abs(one) % 60:02}" for one in offset.drop_nulls().unique()}
        return (local + offset.replace_strict(texts, default=None, return_dtype=pl.String)).alias(name)


def is_data(value: Any) -> bool:
    """As opposed to a file's name, or a table of keys."""
    return isinstance(value, list | tuple | range | pl.LazyFrame) or bool(getattr(value, "shape", ()))


def table_of(data: Any) -> tuple[Stamped | None, pl.DataFrame]:
    """The times of a pandas index, and the columns. A column of times becomes text, with its offsets from UTC."""
    if hasattr(data, "index") and hasattr(data, "iloc"):
        columns = [(data.name or "", data)] if data.ndim == 1 else list(data.items())
        index = data.index.to_timestamp() if hasattr(data.index, "to_timestamp") else data.index
        if index.nlevels > 1:
            raise InputError("its index has several levels", "Keep one site, indexed by time.")
        is_counter = index.dtype.kind in "iuf" and index.name is None and not index.min() > _MOST_ROWS
        labels = (
            [] if is_counter or index.dtype.kind == "M" else [_column(str(index.name or "time"), index.astype(str))]
        )
        times = _times(index) if index.dtype.kind == "M" else None
        return times, _frame([*labels, *(_column(str(name), one) for name, one in columns)])
    if isinstance(data, pl.LazyFrame | pl.DataFrame | pl.Series):
        frame = data.to_frame() if isinstance(data, pl.Series) else data.lazy().collect()
        return None, _frame([_plain(one) for one in frame])
    if isinstance(data, Mapping):
        return None, _frame([_column(str(name), one) for name, one in data.items()])
    return None, _frame([_column("", data)])


def as_csv(frame: pl.DataFrame) -> str:
    """1.234 is written 1.2340, so that its point cannot be taken to mark thousands."""
    spelt = pl.col(pl.Float32, pl.Float64, pl.Decimal).cast(pl.String).str.replace(r"\.\d{3}$", "${0}0")
    return frame.with_columns(spelt).write_csv(null_value="NaN")


def _frame(columns: list[pl.Series]) -> pl.DataFrame:
    if not columns or not len(columns[0]):
        raise InputError("it is empty", "Give a year of values.")
    if len({len(one) for one in columns}) > 1 or len({one.name for one in columns}) < len(columns):
        raise InputError("its columns differ in length, or share a name", "Give one table with distinct headings.")
    return pl.DataFrame({one.name: one for one in columns})


def _times(index: Any) -> Stamped:
    local = pl.Series(index.tz_localize(None).to_numpy().astype("M8[ms]"))
    if index.tz is None:
        return Stamped(local)
    return Stamped(local, (local - pl.Series(index.tz_convert(None).to_numpy().astype("M8[ms]"))).dt.total_minutes())


def _column(name: str, values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return _plain(values.alias(name))
    if getattr(getattr(values, "dtype", None), "kind", "") == "M" and hasattr(values, "array"):
        return _times(values.array).as_text(name)
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.zeros((0, 0))
    array = array[:, 0] if array.shape[1:] == (1,) else array
    if array.ndim != 1:
        raise InputError("it is no single column of values", "Give several columns as a frame, with their headings.")
    if np.ma.isMaskedArray(values):
        array = np.ma.filled(values.astype(float), np.nan).ravel()
    if array.dtype.kind in "iuf":
        return pl.Series(name, array.astype(float))
    if array.dtype.kind == "M":
        return Stamped(pl.Series(array.astype("M8[ms]"))).as_text(name)
    return pl.Series(
        name, [None if str(one) in ("None", "<NA>", "nan", "NaT") else str(one) for one in array], pl.String
    )


def _plain(column: pl.Series) -> pl.Series:
    if isinstance(column.dtype, pl.Datetime):
        return column.dt.strftime(_STAMP + "%:z" * bool(column.dtype.time_zone))
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
        raise InputError(f"its column '{column.name}' holds neither numbers nor times", "Leave it out.")
    return column

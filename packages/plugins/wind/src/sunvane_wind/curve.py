"""A power curve, and how one is read from a table."""

import re
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np
import polars as pl

from sunvane.reading import (
    Description,
    Reader,
    Recording,
    Request,
    Sheet,
    Table,
    TableOptions,
    find_table,
    parse_unit,
    split_unit,
    table_of,
)
from sunvane.sdk import Floats, InputError, Notices
from sunvane_wind.wasp import wasp_points

_SPEED = r"speed|wind|vel|vitesse|vent|snelheid|^(v|u|ws)$"
_POWER = r"power|leistung|puissance|poten|vermogen|output|^(p|value)$"
_NO_POWER = r"coeff|koeff|beiwert|density|\bc[pt]\b"
_LARGEST_TURBINE_KW = 30_000.0
_FASTEST_M_S = 60.0
_MOST_POINTS = 1000


class Curve(NamedTuple):
    """Power at standard air density. Negative power is the turbine's draw on standby."""

    speeds_m_s: Floats
    power_kw: Floats


def read_curve(
    path: Path, notices: Notices, power_unit: str | None = None, options: TableOptions | None = None
) -> Curve:
    """A table of wind speed and power, in any dialect that weather may have."""
    sheet = Sheet(path, options)
    curve = curve_in(sheet, power_unit)
    notices.add(sheet.notices, about=path.name)
    return curve


def curve_in(sheet: Sheet, power_unit: str | None = None) -> Curve:
    if (points := wasp_points(sheet)) is None:
        table = find_table(sheet)
    else:
        table = table_of(
            sheet, pl.DataFrame(points, ["speed (m/s)", "power (kW)"], orient="row"), np.arange(len(points))
        )
    speed, power = _columns(table)
    speeds, powers = _converted(table, speed, "speed", None), _converted(table, power, "power", power_unit)
    blank = np.isnan(speeds) | np.isnan(powers)
    order = np.flatnonzero(~blank)[np.argsort(speeds[~blank], kind="stable")]
    if len(order) < 2 or powers[order].max() <= 0:
        raise table.error("it is no power curve", "Give two or more rows of wind speed and power.")
    for wrong, cause, cure in (
        (speeds < 0, "the wind speed is negative", "Correct the row."),
        (speeds > _FASTEST_M_S, "the wind speed is too high for m/s", 'If it is km/h, head the column "Speed (km/h)".'),
        (powers > _LARGEST_TURBINE_KW, "the power is too high for kW", 'If it is W, add curve_unit = "W".'),
        (powers < -0.2 * powers[order].max(), "the power is far below zero", "Leave out rows that have no value."),
    ):
        if wrong.any():
            raise table.error(cause, cure, int(wrong.argmax()))
    # A speed may stand twice at cut-in or cut-out, where power jumps from or to zero.
    twice = np.flatnonzero(np.diff(speeds[order]) == 0)
    for at in twice:
        if powers[order[at]] != powers[order[at + 1]] and powers[order[at]] * powers[order[at + 1]] != 0:
            raise table.error(f"{speeds[order[at]]:g} m/s stands twice", "Keep one row for each speed.", order[at + 1])
    if (inside := np.flatnonzero(blank[order.min() : order.max()])).size:
        line = table.indices[order.min() + inside[0]] + 1
        table.sheet.notices.warn(
            "line {line} has no value, so the curve runs straight across it.", "curve-gap", line=line
        )
    return Curve(speeds[order], powers[order])


class CurveReader(Reader):
    """Lets `inspect` explain a power curve."""

    name: ClassVar[str] = "power-curve"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find("<WindTurbineGenerator", 10) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        raise sheet.error("it holds a power curve, not a series", "Give it as a turbine's curve_file.")

    def describe(self, sheet: Sheet) -> Description | None:
        if not (self.recognises(sheet) or sheet.path.suffix.lower() == ".pow" or _looks_like_one(sheet)):
            return None
        speeds, powers = curve_in(sheet)
        facts = {
            "Points": f"{len(speeds)}, from {speeds[0]:g} to {speeds[-1]:g} m/s",
            "Starts at": f"{speeds[powers > 0][0]:g} m/s",
            "Peak": f"{powers.max():,.4g} kW at {speeds[powers.argmax()]:g} m/s",
            "Last power": f"{powers[-1]:,.4g} kW",
        }
        return Description("power curve", len(speeds), facts, float(powers.max()))


def _looks_like_one(sheet: Sheet) -> bool:
    """A short table without dates, headed speed and power, whose speeds only rise."""
    if len(sheet.lines) > _MOST_POINTS or sheet.find(rf"({_SPEED}|m/s).*({_POWER}|kW)", 30) is None:
        return False
    try:
        table = find_table(Sheet(sheet.path))
        speeds = table.numbers(_columns(table)[0])
    except InputError:
        return False
    return not {"date", "time"} & set(table.kinds) and bool((np.diff(speeds[~np.isnan(speeds)]) >= 0).all())


def _columns(table: Table) -> tuple[int, int]:
    numeric = [column for column, kind in enumerate(table.kinds) if kind == "number"]
    if len(numeric) < 2:
        raise table.error("it does not have two columns of numbers", "Give wind speed in one and power in the other.")

    def find(dimension: str, pattern: str, among: list[int]) -> int | None:
        parts = {column: split_unit(table.titles[column]) for column in among}
        by_unit = (column for column, (_, unit) in parts.items() if unit and unit.dimension == dimension)
        by_name = (
            column
            for column, (name, _) in parts.items()
            if re.search(pattern, name.lower()) and not re.search(_NO_POWER, name.lower())
        )
        return next(by_unit, next(by_name, None))

    power = find("power", _POWER, numeric)
    speed = find("speed", _SPEED, [column for column in numeric if column != power])
    if None in (speed, power):
        rest = [column for column in numeric if column not in (speed, power)]
        speed = rest.pop(0) if speed is None else speed
        power = rest[0] if power is None else power
        if re.search(_NO_POWER, table.titles[power].lower()):
            raise table.error(f"{table.label(power)} is not a power", "Give a column of power in kW.")
        table.sheet.notices.note(
            "read {speed_column} as wind speed and {power_column} as power.",
            "curve-columns",
            speed_column=table.label(speed),
            power_column=table.label(power),
        )
    assert speed is not None
    assert power is not None
    return speed, power


def _converted(table: Table, column: int, dimension: str, given: str | None) -> Floats:
    unit = parse_unit(given) if given else split_unit(table.titles[column])[1]
    if unit and (unit.dimension != dimension or unit.per_interval):
        raise table.error(f"{table.label(column)} is in {unit.symbol}, which is no {dimension}", "Correct its heading.")
    if unit is None and dimension == "power":
        table.sheet.notices.warn(
            "{column} states no unit, and is read in kW;",
            "unit-guessed",
            "`curve_unit` overrides it.",
            column=table.label(column),
        )
    return unit.convert(table.numbers(column)) if unit else table.numbers(column)

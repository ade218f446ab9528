"""Puts the names of files where values hold series."""

import re
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from sunvane.errors import InputError
from sunvane.inputs.recording import SeriesFile
from sunvane.keys import KeyPath
from sunvane.project.in_memory.frames import as_csv, is_data, table_of
from sunvane.project.in_memory.held import HeldFile, hold
from sunvane.project.in_memory.pvlib_frames import from_pvlib, place_in
from sunvane.tables.units import split_unit

_PROVIDED = re.compile(r"load|weather|weather\.wind|extra_load\.[^.]+|outage\.critical_load")
_FAR_DEGREES = 1.0


class Taken(NamedTuple):
    file: HeldFile
    place: dict[str, float]


def taken(table: str, data: Any) -> Taken:
    """`table` is the key path of the table that is to read it.

    The file says all that is known of it. Keys in the project would outlast it, and misread the next file.
    """
    is_pair = isinstance(data, tuple | list) and len(data) == 2 and isinstance(data[1], Mapping)
    try:
        times, frame = table_of(data[0] if is_pair else data)
    except InputError as error:
        raise error.within(table) from None
    above, place = "", place_in(data[1]) if is_pair else {}
    if KeyPath(table).table == "weather":
        times, frame, stated = from_pvlib(times, frame, data[1] if is_pair else {})
        if stated := stated | place:
            above = f"# Sunvane weather: {' '.join(f'{name}={value}' for name, value in stated.items())}\n"
    elif len(values := [one.name for one in frame if one.dtype.is_numeric()] or frame.columns[-1:]) == 1:
        is_hourly = times.local.diff().median() == timedelta(hours=1) if times else len(frame) in (8760, 8784)
        frame = frame.rename({values[0]: _heading(table, values[0], is_hourly)})
    if times:
        frame = frame.drop("time", strict=False).insert_column(0, times.as_text())
    name = "prices" if table == "grid.tariff" else re.sub(r"[^A-Za-z0-9_]+", "-", table)
    return Taken(hold(name, (above + as_csv(frame)).encode()), place)


def _heading(table: str, name: str, is_hourly: bool) -> str:
    """One column is in kW, or in money per kWh, unless its name has a unit, or may mean kWh and that would differ."""
    unit = split_unit(name)[1]
    if table == "grid.tariff":
        return "Price " + (name.replace("_", "/") if unit or re.search(r"(?i)cent|\bct\b", name) else "per kWh")
    is_open = bool(name) and not (unit or is_hourly)
    if not _PROVIDED.fullmatch(table):
        return name if unit else f"Output {name * is_open}".strip()
    return f"Load {name}" if is_open else f"Load ({unit.symbol if unit else 'kW'})"


def with_files(values: Mapping[str, Any], site: Mapping[str, Any]) -> tuple[dict[str, Any], list[HeldFile]]:
    """`values` are by key path, or nested. Whoever uses the new ones must keep the files until a project names them."""
    files: list[Taken] = []

    def changed(node: Any, key: str) -> Any:
        if _PROVIDED.fullmatch(key) and is_data(node):
            node = {"file": node}
        if isinstance(node, Mapping):
            own = dict[str, Any]()
            for name, value in node.items():
                path = f"{key}.{name}".lstrip(".")
                if KeyPath(path).name == "file" and is_data(value):
                    files.append(taken(path.removesuffix(".file"), value))
                    own[name] = files[-1].file.path
                else:
                    own[name] = changed(value, path)
            return own
        if isinstance(node, list | tuple):
            return [changed(one, f"{key}.{place}") for place, one in enumerate(node, 1)]
        if isinstance(node, np.generic | np.ndarray | pl.Series) or hasattr(node, "iloc"):
            return node.to_list() if isinstance(node, pl.Series) else np.asarray(node).tolist()
        return node

    found = changed(values, "")
    for one in files:
        _refuse_far(one.place, {**site, **found.get("site", {}), **_below("site", found)})
    return found, [one.file for one in files]


def _below(table: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {key.removeprefix(f"{table}."): it for key, it in values.items() if key.startswith(f"{table}.")}


def _refuse_far(place: dict[str, float], site: Mapping[str, Any]) -> None:
    for name in sorted(place.keys() & site.keys() & {"latitude", "longitude"}):
        if type(site[name]) in (int, float) and _FAR_DEGREES < abs(place[name] - site[name]) < 360 - _FAR_DEGREES:
            cure = "Change the site; or, if that is meant, give the frame without its metadata."
            raise InputError(f"it is {site[name]:g}, and the weather is for {place[name]:g}", cure, key=f"site.{name}")


def kept_beside_a_series(table: Mapping[str, Any], model: Any) -> dict[str, Any]:
    """Those of a table's keys that the model has too, but for how an earlier file was read."""
    reading = {*SeriesFile.model_fields, "column", "export_column", "unit", "scale", "file_kw"}
    return {key: value for key, value in table.items() if key in model.model_fields.keys() - reading}


def refuse_lost_charges(tariff: Mapping[str, Any]) -> None:
    """A series stands for a tariff's import prices alone, and its other charges must be keys that can stay."""
    has_own_exports = any("export_price_per_kwh" in one for one in tariff.get("periods", ()))
    is_whole_file = tariff.get("model", "flat") not in ("flat", "time-of-use", "tiered", "price-series")
    if is_whole_file or has_own_exports or "export_column" in tariff or "alternatives" in tariff:
        cure = 'Give the whole tariff: with_values({"grid.tariff": {"model": "price-series", "file": prices, ...}}).'
        raise InputError(
            "a series of prices would drop its other charges or its export prices", cure, key="grid.tariff"
        )

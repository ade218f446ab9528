"""Puts the names of files, and the keys that read them, where values hold series."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from sunvane.errors import InputError
from sunvane.inputs.recording import SeriesFile
from sunvane.keys import KeyPath
from sunvane.project.in_memory.frames import is_data, table_of
from sunvane.project.in_memory.held import HeldFile, hold
from sunvane.project.in_memory.pvlib_frames import from_pvlib, place_in
from sunvane.tables.units import split_unit

_PROVIDED = re.compile(r"load|weather|weather\.wind|extra_load\.[^.]+|outage\.critical_load")
_FAR_DEGREES = 1.0


class Taken(NamedTuple):
    file: HeldFile
    keys: dict[str, Any]
    """Of its table: the file's name, and how to read it."""
    place: dict[str, float]


def taken(table: str, data: Any) -> Taken:
    """`table` is the key path of the table that is to read it."""
    is_pair = isinstance(data, tuple) and len(data) == 2 and isinstance(data[1], Mapping)
    try:
        times, frame = table_of(data[0] if is_pair else data)
    except InputError as error:
        raise error.within(table) from None
    keys: dict[str, Any] = {}
    if KeyPath(table).table == "weather":
        times, frame, keys = from_pvlib(times, frame, data[1] if is_pair else {})
    elif len(values := [one.name for one in frame if one.dtype.is_numeric()] or frame.columns[-1:]) == 1:
        frame = frame.rename({values[0]: _heading(table, values[0])})
    if times:
        frame = frame.drop("time", strict=False).insert_column(0, times.as_text())
    name = "prices" if table == "grid.tariff" else re.sub(r"[^A-Za-z0-9_]+", "-", table)
    file = hold(name, frame.write_csv(null_value="NaN").encode())
    return Taken(file, {"file": file.path, "decimal": "."} | keys, place_in(data[1]) if is_pair else {})


def _heading(table: str, name: str) -> str:
    """One column is in kW, or in money per kWh, unless its name has a unit."""
    unit = split_unit(name)[1]
    if table == "grid.tariff":
        return "Price " + (name.replace("_", "/") if unit or re.search(r"(?i)cent|\bct\b", name) else "per kWh")
    if not _PROVIDED.fullmatch(table):
        return name if unit else "Output"
    return f"Load ({unit.symbol if unit else 'kW'})"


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
                    above = str(name).removesuffix("file")
                    own = {above + one: it for one, it in files[-1].keys.items()} | own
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
        found |= site_keys(one.place, {**site, **found.get("site", {}), **_below("site", found)})
    return found, [one.file for one in files]


def _below(table: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {key.removeprefix(f"{table}."): it for key, it in values.items() if key.startswith(f"{table}.")}


def site_keys(place: dict[str, float], site: Mapping[str, Any]) -> dict[str, float]:
    """What the weather's place adds to the site's."""
    for name in place.keys() & site.keys() & {"latitude", "longitude"}:
        if type(site[name]) in (int, float) and _FAR_DEGREES < abs(place[name] - site[name]) < 360 - _FAR_DEGREES:
            cure = "Change the site; or, if that is meant, give the frame without its metadata."
            raise InputError(f"it is {site[name]:g}, and the weather is for {place[name]:g}", cure, key=f"site.{name}")
    return {f"site.{name}": value for name, value in place.items() if name not in site}


def kept_beside_a_series(table: Mapping[str, Any], model: Any) -> dict[str, Any]:
    """Those of a table's keys that the model has too, but for how an earlier file was read."""
    reading = {*SeriesFile.model_fields, "column", "export_column", "unit", "scale", "file_kw"}
    return {key: value for key, value in table.items() if key in model.model_fields.keys() - reading}

"""A horizon: typed as points, or in one of PVGIS's files."""

import json
import re
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, TypeAdapter, ValidationInfo

from sunvane.reading import decode, read_bytes
from sunvane.sdk import DataFile, Floats, InputError, Notices

_MAX_BYTES = 2**20
_NUMBER = re.compile(r"-?\d+(\.\d*)?")
_FILE: TypeAdapter[Path] = TypeAdapter(DataFile)


def _checked(points: Any, file: Path | None = None) -> Floats:
    try:
        table = np.array(points, dtype=float)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.shape[1:] != (2,) or not ((table >= (0, -10)) & (table <= (360, 90))).all():
        cure = (
            "Give [azimuth, elevation] in degrees, clockwise from north, as in [[90, 12], [180, 5]]; or PVGIS's file."
        )
        raise InputError("it is no horizon", cure, file=file)
    return table


def _points_or_file(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str | Path):
        return _FILE.validate_python(value, context=info.context)
    return _checked(value).tolist()


Horizon = Annotated[list[list[float]] | Path, PlainValidator(_points_or_file, json_schema_input_type=list | str)]


def points_of(horizon: list[list[float]] | Path, notices: Notices) -> Floats:
    """PVGIS's output counts azimuths from the south. What it takes as input is elevations alone, evenly from north."""
    if not isinstance(horizon, Path):
        return np.array(horizon)
    text = decode(read_bytes(horizon, _MAX_BYTES), horizon, notices)
    if text.lstrip().startswith("{"):
        try:
            rows = [[point["A"], point["H_hor"]] for point in json.loads(text)["outputs"]["horizon_profile"]]
            return _checked([[(azimuth + 180) % 360, height] for azimuth, height in rows], horizon)
        except (ValueError, LookupError, TypeError, RecursionError):
            return _checked(None, horizon)
    text = text.replace(",", ".") if ";" in text or "\t" in text else text
    lines = (re.split(r"[\s,;]+", line.replace('"', "").strip(" \t\r,;")) for line in text.splitlines())
    rows = [[float(cell) for cell in cells] for cells in lines if all(map(_NUMBER.fullmatch, cells))]
    if len(rows) > 3 and all(len(row) == 1 for row in rows):
        notices.note(
            "{file}: its {count} elevations are spread evenly, clockwise from north.",
            "horizon-spread",
            file=horizon.name,
            count=len(rows),
        )
        return _checked([[360 * number / len(rows), row[0]] for number, row in enumerate(rows)], horizon)
    from_south = "H_hor" in text or any(row[0] < 0 for row in rows)
    notices.note(
        "{file}: its azimuths are read as counting from the {origin}.",
        "horizon-azimuths",
        file=horizon.name,
        origin="south" if from_south else "north",
    )
    return _checked([[(row[0] + 180) % 360 if from_south else row[0], *row[1:2]] for row in rows], horizon)

"""Starts a project from an example, and puts the user's own load in it."""

import json
import os
from datetime import date
from pathlib import Path
from typing import Any

from sunvane.atomic import write_atomically
from sunvane.errors import InputError
from sunvane.parameters import existing_file
from sunvane.preparation.inspection import inspect_file
from sunvane.preparation.schema import project_schema
from sunvane.project import document, loading
from sunvane.project.saving import seen_from

SCHEMA_FILE = "project.schema.json"


def start_project(
    path: str | os.PathLike[str],
    example: str = "clinic",
    *,
    overwrite: bool = False,
    load: str | os.PathLike[str] | None = None,
    schema: bool = False,
) -> Path:
    """Copy an example, with its comments and data, to a TOML file or into a folder. Returns the file.

    A `load` file takes the place of the example's load. Of one that is longer than a year, the latest is used.
    With `schema`, the JSON Schema is written beside the project, which points to it for TOML editors.
    """
    meter = None if load is None else existing_file(os.fspath(load), Path()).absolute()
    keys = new_load_keys(meter) if meter else {}
    file = loading.start_project(path, example, overwrite=overwrite)
    if meter:
        _use_load(file, meter, keys)
    if schema:
        write_atomically(file.with_name(SCHEMA_FILE), json.dumps(project_schema()).encode())
        write_atomically(file, f"#:schema ./{SCHEMA_FILE}\n".encode() + file.read_bytes())
    return file


def _use_load(file: Path, meter: Path, keys: dict[str, Any]) -> None:
    text = file.read_text(encoding="utf-8")
    # The bus says how the site is wired, and not where its load is read from.
    old = {f"load.{key}": None for key in document.parse(text).get("load", {}) if key != "bus"}
    keys = {"file": seen_from(file.parent.resolve(), meter.parent, meter.name)} | keys
    write_atomically(file, document.edited(text, old | {f"load.{key}": one for key, one in keys.items()}).encode())


def new_load_keys(file: Path) -> dict[str, Any]:
    """What a new project says of a load file, beside its name. A file that needs more is refused later, by name."""
    try:
        latest = inspect_file(file, "load").latest_year_start
    except InputError:
        return {}
    return {"first_day": date.fromisoformat(latest)} if latest else {}

"""Opens a project by its file, its folder or the name of an example, and starts new ones."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sunvane.atomic import write_atomically
from sunvane.errors import InputError, nearest
from sunvane.notices import Notices
from sunvane.plugins.registry import Registry, installed_plugins
from sunvane.project import document
from sunvane.project.document import is_file_key, parse_assignment
from sunvane.project.in_memory.series_keys import with_files
from sunvane.project.origin import MAPPING, Origin
from sunvane.project.project import Project
from sunvane.project.settings import FORMAT
from sunvane.tables.text import decode, read_bytes

FILE_NAME = "project.toml"
MAX_PROJECT_BYTES = 4 * 2**20


def load_project(
    path: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | Sequence[str] = (),
    *,
    plugins: Registry | None = None,
) -> Project:
    """Read and check a project: a TOML file, a folder holding `project.toml`, or `example:NAME`.

    Or a dictionary with the file's tables, whose file names start from the working folder. In it, a series in memory
    can stand for any `file`, or for the whole of `load` or `weather`.

    `overrides` maps key paths to values, or lists them as `--set` does: `["pv.roof.kw=40"]`.
    """
    registry = plugins or installed_plugins()
    reading, notices = Notices(), Notices(list(registry.warnings))
    if isinstance(path, Mapping):
        file, label = Path(FILE_NAME), MAPPING
        with Origin(label, "").placing_errors():
            tables, _files = with_files(path, {})
            text = document.written({"format": FORMAT} | tables)
    else:
        file, text = read_project(source := os.fspath(path), registry, reading)
        label = source if source.startswith("example:") else str(file)
    notices.add(reading, about=file.name)
    if not isinstance(overrides, Mapping):
        overrides = dict(map(parse_assignment, overrides))
    values = {key: _located(key, value, file.parent) for key, value in overrides.items()}
    try:
        project = Project(text, file.absolute(), registry, Origin(label, text), notices)
    except InputError as error:  # the overrides may supply what the file lacks
        if not values:
            raise
        try:
            site = document.parse(text).get("site")  # only valid TOML can be edited
            values, _more_files = with_files(values, site if isinstance(site, dict) else {})
            origin = Origin(label, text).overriding(values)
            return Project(document.edited(text, values), file.absolute(), registry, origin, notices)
        except InputError:
            raise error from None
    return project.with_values(values)


def read_project(source: str, registry: Registry, notices: Notices) -> tuple[Path, str]:
    """The project's file and its text, unchecked."""
    if source.startswith("example:"):
        file = _example_folder(source.removeprefix("example:"), registry) / FILE_NAME
    else:
        file = Path(source) / FILE_NAME if os.path.isdir(source) else Path(source)  # noqa: PTH112 (never raises)
    if not os.path.exists(file):  # noqa: PTH110
        cure = f"Give a TOML file, a folder holding {FILE_NAME}, or example:clinic; `sunvane init` starts one."
        raise InputError("there is no such file", cure, file=str(file))
    return file, decode(read_bytes(file, MAX_PROJECT_BYTES), file, notices)


def start_project(path: str | os.PathLike[str], example: str = "clinic", *, overwrite: bool = False) -> Path:
    """Copy an example, with its comments and data, to a TOML file or into a folder. Returns the file."""
    source = _example_folder(example.removeprefix("example:"), installed_plugins())
    file = Path(path) if Path(path).suffix == ".toml" else Path(path) / FILE_NAME
    copies = {
        file if item.name == FILE_NAME else file.parent / item.name: item
        for item in sorted(source.iterdir())
        if item.is_file()
    }
    if not overwrite and (taken := next((target for target in copies if target.exists()), None)):
        raise InputError("it exists already", "Choose another place, or pass --force to replace it.", file=taken)
    for target, item in copies.items():
        write_atomically(target, item.read_bytes())
    return file


def _example_folder(name: str, registry: Registry) -> Path:
    if name not in registry.examples:
        raise InputError(f"there is no example '{name}'", nearest(name, registry.examples))
    return registry.examples[name]


def _located(key: str, value: Any, folder: Path) -> Any:
    """A file named in an override is looked for beside the project, then in the working folder."""
    if isinstance(value, dict):
        return {name: _located(f"{key}.{name}", item, folder) for name, item in value.items()}
    is_file = os.path.isfile
    if is_file_key(key) and isinstance(value, str | Path) and not is_file(folder / value) and is_file(value):
        return Path(value).absolute()
    return value

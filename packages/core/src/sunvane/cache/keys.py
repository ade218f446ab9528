"""Digests of all that a series can depend on: a table's keys, the files that it names, and the code."""

import contextlib
import datetime
import functools
import hashlib
import os
import platform
import sys
import time
import zoneinfo
from collections.abc import Collection
from pathlib import Path
from typing import Any

from sunvane.cache.encoding import NotData
from sunvane.checksums import file_digest
from sunvane.models.catalogue import Typical
from sunvane.parameters import Parameters
from sunvane.project.in_memory.held import held_at
from sunvane.started import STARTED_NS
from sunvane.tables.text import MAX_FILE_BYTES

_PLAIN = (type(None), bool, int, float, str, datetime.date, datetime.time, Typical)


def described(value: Any, packages: Collection[str], files: list[Path], *, batched: bool = True) -> Any:
    """Plain values, whose `repr` differs if the tables do. Adds to `files` each one that they name.

    Raises `NotData` for a table with code from outside `packages`. Without `batched`, sizes and prices are left out.
    """
    if isinstance(value, Parameters):
        kind = type(value)
        if not {package_of(base) for base in kind.__mro__} <= {*packages, "pydantic", "abc", "builtins"}:
            raise NotData(kind)
        own = {key: (key in value.model_fields_set, it) for key, it in value if batched or not value.takes_arrays(key)}
        return kind.__module__, kind.__qualname__, described([own, value.__pydantic_private__], packages, files)
    if isinstance(value, dict):
        return {key: described(item, packages, files) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [described(item, packages, files) for item in value]
    if isinstance(value, Path):
        files.append(value)
        return value.name if held_at(value) else str(value)  # messages name it
    if isinstance(value, _PLAIN):
        return value
    raise NotData(type(value))


def package_of(kind: type) -> str:
    return kind.__module__.partition(".")[0]


def digest_of(description: Any, files: list[Path]) -> str:
    try:
        if any(file.stat().st_size > MAX_FILE_BYTES for file in files):
            raise NotData("a file is too large to be read")
        return hashlib.sha256(repr((description, [file_digest(file) for file in files])).encode()).hexdigest()
    except OSError as error:
        raise NotData(error) from None


@functools.cache
def code_digest(packages: frozenset[str]) -> str | None:
    """Of every file of these packages, and of the versions of all that is installed.

    None if a file has changed since this process began, which may then be running the old code.
    """
    try:
        surroundings = sys.version, platform.machine(), _installed(), _zone_rules()
        digest = hashlib.sha256(repr((surroundings, source_digest(packages))).encode()).hexdigest()
        files = {package: _files_of(package) for package in packages}
        changes = [max(it.st_mtime_ns, it.st_ctime_ns) for own in files.values() for it in map(Path.stat, own)]
    except OSError:
        return None
    is_edited = any(STARTED_NS <= when <= time.time_ns() for when in changes)
    return digest if all(files.values()) and not is_edited else None


def source_digest(packages: Collection[str]) -> str:
    """Of every file of these packages. Raises `OSError`."""
    files = (file for package in sorted(packages) for file in _files_of(package))
    return hashlib.sha256(repr([(file.name, file_digest(file)) for file in files]).encode()).hexdigest()


def _files_of(package: str) -> list[Path]:
    module = sys.modules.get(package)
    folders = [Path(folder) for folder in getattr(module, "__path__", ())]
    found = []
    for root, inner, names in (level for folder in folders for level in os.walk(folder, followlinks=True)):
        inner[:] = [name for name in inner if name != "__pycache__"]
        found += [Path(root, name) for name in names]
    alone = getattr(module, "__file__", None)
    return sorted(found) or ([Path(alone)] if alone else [])


def _installed() -> list[str]:
    """A distribution's folder has its version in its name, which is much quicker to list than to read."""
    names = []
    for folder in sys.path:
        with contextlib.suppress(OSError):
            names += sorted(one.name for one in Path(folder).iterdir() if one.suffix in (".dist-info", ".egg-info"))
    return names


def _zone_rules() -> list[int]:
    """The system's own time zones come before those of the `tzdata` package."""
    return [folder.stat().st_mtime_ns for folder in map(Path, zoneinfo.TZPATH) if folder.is_dir()]

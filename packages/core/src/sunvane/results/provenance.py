"""Gives each answer a record of what it was made from."""

import contextlib
import functools
import inspect
import json
import os
import platform
from collections.abc import Callable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from sunvane.checksums import file_digest
from sunvane.errors import InputError
from sunvane.inputs.memory import Memory, identity
from sunvane.keys import is_key_path
from sunvane.notices import Notice
from sunvane.plugins.registry import installed_plugins
from sunvane.project.designs import values_in
from sunvane.project.document import file_names, is_file_key, located
from sunvane.project.in_memory.frames import is_data
from sunvane.project.labels import labels_of
from sunvane.project.project import Project, refuse_unless_project
from sunvane.results.optimisation import NoFeasibleDesign
from sunvane.results.outcome import Outcome, Provenance, with_provenance

P = ParamSpec("P")
A = TypeVar("A", bound=Outcome)

_WITHOUT_EFFECT = ("progress", "threads", "workers", "scheduler", "out")
_LIBRARIES = (
    "sunvane-core",
    "numba",
    "numpy",
    "polars",
    "scipy",
    "pvlib",
    "pymoo",
    "turbine-models",
    "windpowerlib",
    "holidays",
)
"""Those whose arithmetic or data goes into an answer."""


def recorded(study: Callable[P, A]) -> Callable[P, A]:
    """For a study that takes a `project`, or the `path` of a file or table of `sites`, or both."""

    @functools.wraps(study)
    def run(*args: P.args, **kwargs: P.kwargs) -> A:
        given = inspect.signature(study).bind(*args, **kwargs).arguments
        if "project" in given:
            refuse_unless_project(given["project"])
        _refuse_data_for_files(given)
        if "design" in given:
            given["design"] = values_in(given["design"])
        plain = {name: _plain(value) for name, value in given.items() if name not in (*_WITHOUT_EFFECT, "project")}
        arguments = {name: value for name, value in plain.items() if value not in (None, {}, [])}
        project, files = given.get("project"), _files(given.get("project"), arguments)
        before = {name: identity(file) for name, file in files.items()}

        def finished(answer: Any) -> Any:
            named = [*getattr(answer, "design", ()), *getattr(getattr(answer, "ranking", None), "columns", ())]
            labels = labels_of(project, (key for key in named if is_key_path(key))) if project else {}
            if changed := [name for name, file in files.items() if identity(file) != before[name]]:
                warning = Notice(
                    "{files} changed during the work, so the answer may mix versions.",
                    "files-changed",
                    "Run it again.",
                    files=changed,
                )
                answer = answer.model_copy(update={"warnings": [*answer.warnings, warning]})
            every = files | getattr(answer, "files_read", {})
            return with_provenance(answer, _provenance(study.__name__.lstrip("_"), project, arguments, every), labels)

        try:
            return finished(study(*args, **kwargs))
        except NoFeasibleDesign as failure:
            failure.optimisation = finished(failure.optimisation)
            raise

    return run


def _refuse_data_for_files(given: Mapping[str, Any]) -> None:
    varied = [(key, one) for key, values in (given.get("vary") or {}).items() if is_file_key(key) for one in values]
    for name, value in [("path", given.get("path")), ("sites", given.get("sites")), *varied]:
        if is_data(value):
            cure = "Write it as CSV, and give that file's name. Only a project takes series."
            raise InputError("it takes a file, and not data in memory", cure, key=name)


def _provenance(study: str, project: Project | None, arguments: dict[str, Any], files: dict[str, Path]) -> Provenance:
    memory, registry = (project.memory, project.registry) if project else (Memory(), installed_plugins())
    return Provenance(
        study=study,
        project=project.text if project else None,
        arguments=arguments,
        checksums={
            name: memory.recall(("sha256", identity(file)), functools.partial(_sha256, file))
            for name, file in files.items()
        },
        seeds=project.seeds if project else {},
        versions={one.distribution: one.version for one in registry.plugins} | _library_versions(),
    )


def _plain(value: Any) -> Any:
    def converted(other: Any) -> Any:
        if isinstance(other, Mapping):
            return dict(other)
        return other.tolist() if hasattr(other, "tolist") else list(other) if hasattr(other, "__len__") else str(other)

    return json.loads(json.dumps(os.fspath(value) if isinstance(value, os.PathLike) else value, default=converted))


def _files(project: Project | None, arguments: dict[str, Any]) -> dict[str, Path]:
    files = {arguments[name]: Path(arguments[name]) for name in ("path", "sites") if name in arguments}
    if project:
        for name in [*file_names(project.data), *file_names(arguments)]:
            with contextlib.suppress(RuntimeError):  # a ~ that names nobody
                files[name] = located(project.path.parent, name)
    return {name: file for name, file in files.items() if os.path.isfile(file)}  # noqa: PTH113 (never raises)


def _sha256(path: Path) -> str:
    try:
        return file_digest(path)
    except OSError:
        return "unreadable"


@functools.cache
def _library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions

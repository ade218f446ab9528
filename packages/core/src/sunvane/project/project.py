"""A project: the text of its file, checked, and ready to be searched, changed and saved."""

import contextlib
import copy
import itertools
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from sunvane.atomic import write_atomically
from sunvane.errors import InputError, nearest
from sunvane.inputs.memory import Memory
from sunvane.models.component import Component, Model
from sunvane.notices import Notices
from sunvane.parameters import Parameters
from sunvane.plugins.registry import Registry
from sunvane.project import document
from sunvane.project.section import COMPONENTS, OPTIONAL, PROVIDED, SELECTED_BY, SETTINGS, SINGLE_COMPONENTS, Section
from sunvane.project.settings import FORMAT, Heading
from sunvane.project.study_settings import Replications
from sunvane.project.system import System
from sunvane.project.validation import validated
from sunvane.variables import Branch, Variable

P = TypeVar("P", bound=Parameters)

TABLES = (*SETTINGS, *PROVIDED, *COMPONENTS, *SELECTED_BY)
MAX_SOURCES = 100
"""Of each kind."""
MAX_BRANCHES = 10_000


class Project:
    """A checked project. It never changes: `with_values` gives a new one. Get one from `load_project`.

    Scripts can rely on `name`, `currency`, `path`, `text`, `data`, `variables`, `has_prices`, `seeds`, `values`,
    `with_values`, `with_seed` and `save`. The other members are for core alone.
    """

    def __init__(
        self,
        text: str,
        path: Path,
        registry: Registry,
        *,
        label: str | None = None,
        notices: Notices | None = None,
        memory: Memory | None = None,
        overridden: frozenset[str] = frozenset(),
    ) -> None:
        self.text = text
        self.path = path
        self.label = label or str(path)
        self.registry = registry
        self.notices = notices or Notices()
        self.memory = memory or Memory()
        self._overridden = overridden
        with self.placing_errors():
            self.data = document.parse(text)
            heading = _heading(self.data)
            self.sections = {key: Section(key, table, registry, path.parent) for key, table in _tables(self.data)}
        self.name = heading.name or path.stem
        self.currency = heading.currency

    def __repr__(self) -> str:
        return f"<Project {self.name!r} from {self.label}>"

    @property
    def variables(self) -> dict[str, Variable]:
        """What a search varies, by key path. Where alternatives differ in a variable, the first one's."""
        found: dict[str, Variable] = {}
        for section in self.sections.values():
            inner = (variable for variant in section.variants.values() for variable in variant.variables)
            for variable in (*filter(None, [section.alternative]), *inner):
                found.setdefault(variable.key, variable)
        return found

    @property
    def has_prices(self) -> bool:
        tables = (variant.example for section in self.sections.values() for variant in section.variants.values())
        return any(getattr(table, "cost", None) for table in tables)

    def settings(self, key: str, model: type[P]) -> P:
        """A table that cannot be searched, or its defaults if the project lacks it."""
        return cast(P, self.sections[key].variants[""].example) if key in self.sections else model()

    def with_cache_of(self, max_bytes: int) -> "Project":
        """The same project with a small cache of its own, for work that would flood the shared one."""
        twin = copy.copy(self)
        twin.memory = Memory(max_bytes, behind=self.memory)
        return twin

    def branches(self) -> list[Branch]:
        """The design space: a branch for each combination of alternatives."""
        sections = list(self.sections.values())
        names = [section.alternative.choices if section.alternative else ("",) for section in sections]
        if (count := math.prod(map(len, names))) > MAX_BRANCHES:
            cause = f"the alternatives make {count:,} combinations, and the limit is {MAX_BRANCHES:,}"
            raise InputError(cause, "List fewer, or fix some with `alternative`.", file=self.label)
        branches = []
        for combination in itertools.product(*names):
            picks = [(section, str(name)) for section, name in zip(sections, combination, strict=True)]
            chosen = {section.alternative.key: name for section, name in picks if section.alternative}
            variables = [variable for section, name in picks for variable in section.variants[name].variables]
            branches.append(Branch(chosen, tuple(sorted(variables, key=lambda variable: variable.is_batched))))
        return branches

    def system(self, design: Mapping[str, Any]) -> System:
        """The project with a design's values, and each other variable's default."""
        for key in design:
            if not any(key.startswith(f"{section}.") for section in self.sections):
                known = [
                    f"{name}.{field}"
                    for name, section in self.sections.items()
                    for variant in section.variants.values()
                    for field in type(variant.example).model_fields
                ]
                hint = nearest(key, known)
                cure = hint if hint.startswith("Did") else f"Its tables are: {', '.join(self.sections)}."
                raise InputError("the project has no such key", cure, key=key)
        tables, values = {}, {}
        for key, section in self.sections.items():
            tables[key], chosen = section.fixed(design)
            if isinstance(table := tables[key], Component):
                values[f"{key}.{table.sized_by}"] = table.size
            values |= chosen
        system = System(tables, values)
        on_dc = next((key for key, source in system.sources.items() if source.bus == "dc"), None)
        if on_dc and system.converter is None:
            cure = 'Add a [converter.main] with its kw, or set bus = "ac".'
            raise InputError("there is no converter to join the DC bus to the load", cure, key=f"{on_dc}.bus")
        return system

    def values(self, design: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Every value that a design is simulated with, by key path, defaults included."""
        found = {}
        with self.placing_errors():
            for key, table in self.system(design or {}).tables.items():
                if isinstance(table, Model) and key not in PROVIDED:
                    found[f"{key}.{SELECTED_BY.get(key, 'model')}"] = table.name
                found |= _flat(key, _plain(table))
        return found

    @property
    def seeds(self) -> dict[str, int]:
        """Of everything that can draw random numbers, by key path."""
        examples = {key: next(iter(section.variants.values())).example for key, section in self.sections.items()}
        examples["weather.wind"] = getattr(examples.get("weather"), "wind", None) or examples["site"]
        examples["risk"] = self.settings("risk", Replications)
        return {f"{key}.seed": table.seed for key, table in examples.items() if hasattr(table, "seed")}

    def with_seed(self, seed: int) -> "Project":
        """A project in which everything that draws random numbers uses this seed."""
        return self.with_values(dict.fromkeys(self.seeds, seed))

    def with_values(self, values: Mapping[str, Any]) -> "Project":
        """A project with these key paths set, or removed where the value is None. Comments are kept."""
        if not values:
            return self
        changes: dict[str, Any] = {}
        for key, value in values.items():
            changes |= self._displaced_by(key, value, values) | {key: value}
        with self.placing_errors(frozenset(values)):
            for key in values:
                self._refuse_stray_component(key, values)
            text = document.edited(self.text, changes)
        return Project(
            text,
            self.path,
            self.registry,
            label=self.label,
            notices=self.notices,
            memory=self.memory,
            overridden=self._overridden | frozenset(values),
        )

    def save(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write the project, by default over its own file. Data files stay reachable from a new folder."""
        if path is None and self.label.startswith("example:"):
            raise InputError("an example cannot be overwritten", "Give a path to save it under.", file=self.label)
        target = self.path if path is None else Path(path)
        text, folder = self.text, target.parent.resolve()
        if folder != self.path.parent.resolve():
            text = document.with_files_renamed(text, lambda name: seen_from(folder, self.path.parent, name))
        write_atomically(target, text.replace("\n", line_end(target)).encode())
        return target

    @contextlib.contextmanager
    def placing_errors(self, overridden: frozenset[str] = frozenset()) -> Iterator[None]:
        """Add the project's file and line to errors that name no file."""
        try:
            yield
        except InputError as error:
            if error.file is None:
                error.file = self.label
                changed = self._overridden | overridden
                if any(f"{error.key}.".startswith(f"{key}.") for key in changed):
                    error.file = f"{self.label} (as overridden)"
                elif error.key:
                    error.line = document.line_of(self._text_on_disk() if changed else self.text, error.key)
            raise

    def _text_on_disk(self) -> str:
        with contextlib.suppress(OSError):
            return self.path.read_text(encoding="utf-8-sig", errors="replace")
        return ""

    def _displaced_by(self, key: str, value: Any, values: Mapping[str, Any]) -> dict[str, None]:
        """Naming another search method, or kind of weather or load, removes the keys that only the old one had."""
        kind, _, name = key.partition(".")
        if key == "search.method" and (method := self.registry.models.get(kind, {}).get(str(value))):
            olds = (old for old in self.data.get(kind, {}) if old != name and old not in method.model_fields)
            return {f"{kind}.{old}": None for old in olds if f"{kind}.{old}" not in values}
        provider = self.registry.models.get(kind, {}).get(name) if kind in PROVIDED else None
        if provider is None or value is None or kind not in self.sections:
            return {}
        if name in type(self.sections[kind].variants[""].example).model_fields:
            return {}
        # The old load's total would silently rescale the new one.
        kept = provider.model_fields.keys() - self.registry.models[kind].keys() - {"annual_kwh"}
        return {f"{kind}.{old}": None for old in self.data[kind] if old not in kept and f"{kind}.{old}" not in values}

    def _refuse_stray_component(self, key: str, values: Mapping[str, Any]) -> None:
        """One key of an unknown component, beside a known one with a like name, is a misspelling."""
        kind, name, *rest = [*key.split("."), ""]
        known = [section for section in self.sections if section.startswith(f"{kind}.")]
        section = f"{kind}.{name}"
        alone = sum(other == section or other.startswith(f"{section}.") for other in values) == 1
        if kind in COMPONENTS and len(rest) > 1 and known and section not in known and alone:
            cure = f"{nearest(section, known)} To add a component, give its whole table: {section}={{ ... }}."
            raise InputError(f"the project has no [{section}]", cure, key=key)


def refuse_unless_project(given: object) -> None:
    if not isinstance(given, Project):
        raise TypeError(f"{given!r} is not a Project. Open it first: sunvane.load_project(path).")


def _plain(value: Any) -> Any:
    """pydantic's own dump would show a tariff as its base class, without the keys of its model."""
    if isinstance(value, Parameters):
        return {name: _plain(item) for name, item in value}
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _flat(key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        return {} if value is None else {key: value}
    return {path: leaf for name, item in value.items() for path, leaf in _flat(f"{key}.{name}", item).items()}


def _heading(data: dict[str, Any]) -> Heading:
    version = data.get("format")
    if isinstance(version, int | float) and version > FORMAT:
        cause = f"the file has format {version}, and this Sunvane reads up to format {FORMAT}"
        raise InputError(cause, "Upgrade Sunvane.", key="format")
    return validated(Heading, {key: value for key, value in data.items() if key not in TABLES}, also=TABLES)


def _tables(data: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for kind in TABLES:
        if kind in COMPONENTS:
            yield from _components(kind, data.get(kind, {}))
        elif kind in data or kind not in OPTIONAL:
            yield kind, data.get(kind, {})


def _components(kind: str, named: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(named, dict) or not all(isinstance(table, dict) for table in named.values()):
        raise InputError("each component needs a name", f"Write [{kind}.main] in place of [{kind}].", key=kind)
    if kind not in SINGLE_COMPONENTS and len(named) > MAX_SOURCES:
        raise InputError(f"there are {len(named):,}, and the limit is {MAX_SOURCES}", "Join like ones.", key=kind)
    for number, (name, table) in enumerate(named.items()):
        if "." in name or not name:
            raise InputError(f"{name!r} cannot name a component", "Use a name without dots.", key=kind)
        if number and kind in SINGLE_COMPONENTS:
            cure = f"Keep one; to compare several, list them as [[{kind}.{next(iter(named))}.alternatives]]."
            raise InputError(f"a project can have only one {kind}", cure, key=f"{kind}.{name}")
        yield f"{kind}.{name}", table


def seen_from(folder: Path, home: Path, name: str) -> str:
    if Path(name).is_absolute() or name.startswith("~"):
        return name
    file = (home / name.replace("\\", "/")).resolve()
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def line_end(path: Path) -> str:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return "\r\n" if b"\r" in file.read(4096) else "\n"
    return "\n"

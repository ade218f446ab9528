"""A project while it is edited. Unlike a `Project`, it may be wrong for a while, and keeps what was typed."""

import contextlib
import copy
import functools
import hashlib
import json
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from sunvane import InputError, Project, installed_plugins, write_atomically
from sunvane.editing import (
    FILE_NAME,
    NAMED_BY,
    TYPICAL,
    Currencies,
    Memory,
    Notices,
    Origin,
    document,
    existing_file,
    file_digest,
    line_end,
    read_project,
    seen_from,
)
from sunvane_report.studies import STUDIES
from sunvane_ui.drafts.bundle import free_name, plain_name, zipped
from sunvane_ui.drafts.history import EditHistory, Snapshot
from sunvane_ui.drafts.knobs import open_sizes
from sunvane_ui.drafts.starting import templates
from sunvane_ui.drafts.typed import is_variable
from sunvane_ui.folders import state_folder

_FOR_PEOPLE = ("name", "client", "author", "logo_file")


class Draft:
    LABEL = "The project"
    """What errors call it, since its text may be in no file."""

    def __init__(self, source: str | None = None, template: str | None = None) -> None:
        """From a file, a folder or `example:NAME`; or else a new project, from a template's text."""
        self.registry, self.memory = installed_plugins(), Memory()
        self.path, self.source = Path.cwd() / FILE_NAME, source
        if source is None:
            self.text = template or next(iter(templates())).text
        else:
            file, self.text = read_project(source, self.registry, Notices())
            self.path = file.absolute()
        self._saved_text, self._saved_bytes = self.text, self.path.read_bytes() if self.is_own_file else None
        self._uploads: list[Path] = []
        self._checked: tuple[str, Project] | None = None
        self._suited: dict[str, Any] = {} if source else _steps_in(self.data)
        self.history = EditHistory([self.snapshot()])
        self.side_effects: list[str] = []
        """What an edit did beside what was asked, until it has been told."""

    @property
    def is_own_file(self) -> bool:
        return self.source is not None and not self.source.startswith("example:")

    @property
    def is_saved(self) -> bool:
        return self.is_own_file and self.text == self._saved_text

    @property
    def opened(self) -> dict[str, Any]:
        """As `data`, but of its file or template."""
        return _parsed(self._saved_text)

    def snapshot(self) -> Snapshot:
        return Snapshot(self.text, dict(self._suited))

    def go_to(self, snapshot: Snapshot) -> None:
        self.text, self._suited = snapshot.text, dict(snapshot.suited)

    def end_step(self) -> None:
        self.history.note(self.snapshot())

    def step(self, by: int) -> None:
        """Undoes for -1, and redoes for 1."""
        self.end_step()
        if other := self.history.beside(by):
            self.history.at += by
            self.go_to(other)

    def changed_by(self, by: int) -> list[str]:
        """The key paths that such a step would change."""
        with contextlib.suppress(InputError):
            if other := self.history.beside(by):
                return [key for key, _ in _changes(self.data, _parsed(other.text), "")]
        return []

    def suit(self, values: Mapping[str, Any]) -> list[str]:
        """Sets those of a template's values that nobody has changed, and returns their keys."""
        own = {key: it for key, it in values.items() if self.is_untouched(key) and self.value(key) != it}
        self.edit(own)
        self._suited |= own
        return list(own)

    def is_untouched(self, key: str) -> bool:
        """Whether it is still the template's, or what the app chose."""
        first = _at(self.opened, key) if self.source is None else None
        return self.value(key) is not None and self.value(key) == self._suited.get(key, first)

    def choose(self, key: str, value: Any) -> None:
        """A value that nobody asked for, and that `suit` may change."""
        self.put(key, value)
        self._suited[key] = value

    def is_as_opened(self, key: str) -> bool:
        return bool(self.value(key) == _at(_parsed(self._saved_text), key))

    @property
    def data(self) -> dict[str, Any]:
        """It is shared, and must not be changed."""
        return _parsed(self.text)

    @property
    def money(self) -> Currencies:
        rates = table if isinstance(table := self.value("economics.exchange_rates"), dict) else {}
        return Currencies(
            str(self.value("currency") or "USD"), {key: it for key, it in rates.items() if type(it) in (int, float)}
        )

    def project(self) -> Project:
        """Raises `InputError` while the draft is wrong."""
        if self._checked is None or self._checked[0] != self.text:
            checked = Project(self.text, self.path, self.registry, Origin(self.LABEL, self.text), memory=self.memory)
            self._checked = self.text, checked
        return self._checked[1]

    def value(self, key: str) -> Any:
        return _at(self.data, key)

    def file(self, name: str) -> Path:
        """The data file that the project means by a name. Raises `InputError` if there is none."""
        return existing_file(name, self.path.parent)

    def alternatives(self, component: str) -> list[str]:
        listed, by = self.value(f"{component}.alternatives"), NAMED_BY.get(component.partition(".")[0], "")
        tables = (one if isinstance(one, dict) else {} for one in listed) if isinstance(listed, list) else ()
        return [str(one.get("name", one.get(by, one.get(TYPICAL, number)))) for number, one in enumerate(tables, 1)]

    def edit(self, values: Mapping[str, Any]) -> None:
        """Set key paths, or remove those that are None. Comments are kept."""
        document.parse(self.text)  # for its message, should the text be no TOML
        self.text = document.edited(self.text, dict(values))

    def put(self, key: str, value: Any) -> None:
        self.edit({key: value})

    def open_values(self) -> dict[str, Any]:
        """A first value for each variable that has no default."""
        project = self.project()
        usual = {key: one.default for key, one in project.variables.items() if key.endswith(".alternative")}
        branch = next(
            one
            for one in project.space.branches()
            if all(usual[key] in (None, it) for key, it in one.alternatives.items())
        )
        lacking = [one.key for one in branch.variables if one.default is None]
        return {key: it for key, it in branch.usual_design().items() if key in lacking or usual.get(key, 0) is None}

    def suit_open_sizes(self) -> None:
        """Give sizes without a max a step and a default that suit the load, and follow it while nobody else sets them.

        Ranges that came with the opened file stay as they are.
        """
        opened, values = _parsed(self._saved_text) if self.source else {}, {}
        for key, start, step in open_sizes(self.project()):
            if self.value(key) is not None and (self.value(key) != _at(opened, key) or f"{key}.step" in self._suited):
                for path, value in ((f"{key}.step", step), (f"{key}.default", start)):
                    if self.value(path) in (None, self._suited.get(path)) and self.value(path) != value:
                        values[path] = value
        if values:
            self.edit(values)
            self._suited |= values

    def mark(self, own_table: str | None = None) -> str:
        """Changes with whatever could change a search's answer, or that of the study with `own_table`."""
        ignored = {*_FOR_PEOPLE, *(study.table for study in STUDIES.values())} - {own_table}
        ignored -= {"risk"} if self.value("risk.in_search") else set()

        def by_content(name: str) -> str:
            try:
                return _digest(file := self.file(name), file.stat().st_mtime_ns, file.stat().st_size)
            except (InputError, OSError):
                return name

        data = document.values_with_files_renamed(
            {key: it for key, it in self.data.items() if key not in ignored}, by_content
        )
        return hashlib.sha256(json.dumps(_without_defaults(data), sort_keys=True, default=str).encode()).hexdigest()

    def state(self) -> dict[str, Any]:
        """All that `restored` needs, as JSON."""
        on_disk = None if self._saved_bytes is None else self._saved_bytes.decode("latin-1")
        texts: dict[str, Any] = {
            "text": self.text,
            "saved_text": self._saved_text,
            "on_disk": on_disk,
            "suited": self._suited,
        }
        texts |= {"history": [self.history.steps, self.history.at]}
        return texts | {"source": self.source, "path": str(self.path), "uploads": list(map(str, self._uploads))}

    @classmethod
    def restored(cls, state: dict[str, Any]) -> "Draft":
        """A file that had no edits is read anew."""
        draft = cls()
        draft.path, draft.source = Path(state["path"]), state["source"]
        if draft.is_own_file:
            draft.source = draft.source if Path(str(draft.source)).exists() else str(draft.path)
            if state["text"] == state["saved_text"] and draft.path.is_file():
                return cls(draft.source)._with_history(state)
        draft.text, draft._saved_text, draft._suited = (
            str(state["text"]),
            str(state["saved_text"]),
            dict(state["suited"]),
        )
        draft._saved_bytes = None if state["on_disk"] is None else state["on_disk"].encode("latin-1")
        return draft._with_history(state)

    def _with_history(self, state: dict[str, Any]) -> "Draft":
        steps, at = state.get("history", ([self.snapshot()], 0))
        self.history = EditHistory([Snapshot(str(text), dict(suited)) for text, suited in steps], at)
        self._uploads = list(map(Path, state["uploads"]))
        self.end_step()
        return self

    def with_text(self, text: str) -> "Draft":
        """Another, in the same folder."""
        other = copy.copy(self)
        other.text, other.history = text, EditHistory([Snapshot(text, {})])
        return other

    def adopt(self, design: Mapping[str, Any]) -> None:
        """Make these the values that `simulate` runs. Ranges and alternatives stay, with new defaults."""
        project = self.project()
        now = project.space.system(self.open_values()).design
        for key, value in sorted(design.items(), key=lambda item: not item[0].endswith(".alternative")):
            section = next(one for name, one in project.space.sections.items() if key.startswith(f"{name}."))
            below, old = key.removeprefix(f"{section.key}."), self.value(key)
            if section.alternative:
                chosen = design.get(section.alternative.key, now[section.alternative.key])
                paths = {name: f"{section.key}.alternatives.{n}" for n, name in enumerate(section.variants, 1)}
                if below == "alternative" and old is None:
                    self.edit({f"{path}.default": name == value or None for name, path in paths.items()})
                    continue
                if any(self.value(f"{path}.{below}") is not None for path in paths.values()):
                    key = f"{paths[chosen]}.{below}"
                    old = _at(section.variants[chosen].data, below)
            if is_variable(old):
                self.edit({f"{key}.default": value} if self.value(key) else {key: old | {"default": value}})
            elif old != value:
                self.edit({key: value})

    def assignments(self) -> list[str]:
        """What `--set` needs to turn the source into this draft."""
        changes = _changes(_parsed(self._saved_text), self.data, "")
        return [f"{key}={'' if value is None else document.as_toml(value)}" for key, value in changes]

    def room_for(self, name: str) -> Path:
        """Where an uploaded file stays until the project is saved."""
        try:
            (parent := state_folder() / "uploads").mkdir(parents=True, exist_ok=True)
            folder = tempfile.mkdtemp(dir=parent)
        except OSError:
            folder = tempfile.mkdtemp(prefix="sunvane-")
        self._uploads.append(Path(folder) / plain_name(name))
        return self._uploads[-1]

    def zipped(self) -> bytes:
        return zipped(self.text, self.path.parent)

    def conflict(self, target: Path) -> str | None:
        """What saving there would destroy."""
        if not target.is_file():
            return None
        if not (self.is_own_file and self.path.exists() and target.samefile(self.path)):
            return "There is a file of that name already."
        return None if target.read_bytes() == self._saved_bytes else "The file has changed on disk since it was opened."

    def save(self, target: Path, *, overwrite: bool = False) -> None:
        """Uploads and an example's data go beside it, and never over another file."""
        if not overwrite and (conflict := self.conflict(target)):
            raise InputError(conflict.rstrip("."), "Choose another name, or replace it.", file=target)
        document.parse(self.text)  # text that is no TOML must not replace a good file
        folder, home = target.parent.resolve(), self.path.parent

        def placed(name: str) -> str:
            file = document.located(home, name)
            if not (file.is_file() and (file in self._uploads or not self.is_own_file)):
                return name if folder == home.resolve() else seen_from(folder, home, name)
            content = file.read_bytes()
            free = free_name(file.name, lambda one: one == target.name or _holds_other(folder / one, content))
            if not (folder / free).exists():
                write_atomically(folder / free, content)
            return free

        text = document.with_files_renamed(self.text, placed)
        content = text.replace("\n", line_end(target)).encode()
        write_atomically(target, content)
        self.path, self.source = target.absolute(), str(target)
        self.text = self._saved_text = text
        self._saved_bytes, self._checked = content, None

        def moved(earlier: str) -> str:
            with contextlib.suppress(InputError):
                document.parse(earlier)
                return document.with_files_renamed(earlier, lambda name: seen_from(folder, home, name))
            return earlier

        self.history.rewrite(str if folder == home.resolve() else moved, self.snapshot())


@functools.lru_cache(64)
def _digest(file: Path, *version: int) -> str:
    return file_digest(file)


def _without_defaults(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _without_defaults(value) for key, value in node.items() if key != "default"}
    return list(map(_without_defaults, node)) if isinstance(node, list) else node


@functools.lru_cache(8)
def _parsed(text: str) -> dict[str, Any]:
    return document.parse(text)


def _holds_other(path: Path, content: bytes) -> bool:
    return path.is_symlink() or (path.exists() and (not path.is_file() or path.read_bytes() != content))


def _at(node: Any, key: str) -> Any:
    with contextlib.suppress(LookupError, TypeError, ValueError):
        for name in filter(None, key.split(".")):
            node = node[int(name) - 1] if isinstance(node, list) else node[name]
        return node
    return None


def _changes(old: Any, new: Any, key: str) -> Iterator[tuple[str, Any]]:
    if key.endswith(".alternatives") and isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = ({str(number): one for number, one in enumerate(both, 1)} for both in (old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        # Alternatives last, since a key set for a component is taken out of them.
        for name in sorted(old | new, key=lambda name: name == "alternatives"):
            yield from _changes(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif old != new:
        yield key, new


def _steps_in(template: dict[str, Any]) -> dict[str, float]:
    """They suit the template's own load, and are to follow the user's."""
    parts = (
        (f"{kind}.{name}", part)
        for kind, own in template.items()
        if isinstance(own, dict)
        for name, part in own.items()
    )
    sizes = ((f"{path}.{key}", size) for path, part in parts if isinstance(part, dict) for key, size in part.items())
    return {f"{key}.step": size["step"] for key, size in sizes if is_variable(size) and "step" in size}

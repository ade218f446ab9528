"""Puts titles in place of the keys that a message names, for readers who never see the project file."""

import functools
import re
import typing
from collections.abc import Collection, Iterator
from itertools import filterfalse
from typing import Any

import sunvane
from sunvane.editing import SETTINGS, Cost, Heading, Notice, Parameters, label_of, label_of_field
from sunvane.keys import KeyPath, is_key_path, key_paths_in
from sunvane.labels import Label, guessed_label, in_words, part_title, within
from sunvane_report.figures import about, number

__all__ = ["assumptions", "declared_label", "in_titles", "is_prominent", "keys_named_in", "tables_in"]

_FOR_A_TERMINAL = re.compile(r"\bsunvane [a-z]|(?<!\S)--[a-z]|\[\[")
_AN_ORDER = re.compile(r"(Give|Set|Add|Use|Check|Raise|Lower|Run|Remove|Search|Try)\b", re.IGNORECASE)
_LONG_SUM = re.compile(r"(?<![\d,.'])\d{2,3}(?:,\d{3}){2,}\b|(?<![\d,.'])\d(?:,\d{3}){3,}\b")
_QUOTED = r"((?<!\w)'[^']*'(?!\w)|[\w-]+\.(?:csv|txt|xlsx|json|epw|dat|xml|srw|tm2|wtg|pow|png|svg|jpe?g)\b)"
"""The user's own names, which stay as they are."""
_VALUE = r"""(?: = ("[^"]*"|\{[^{}]*\}|\[[^\[\]]*\]|true|false|-?\d+(?:\.\d+)?))?"""
_KEY = re.compile(rf"(`|\[)?(?<![\w./\\-])([a-z][a-z0-9_]*(?:\.[a-z0-9_]+)*)(?![\w/-]){_VALUE}(?(1)[`\]])")


def tables_in(annotation: Any) -> Iterator[type[Parameters]]:
    """The tables that a field can hold, alone or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, Parameters):
        yield annotation
    for member in typing.get_args(annotation):
        yield from tables_in(member)


@functools.cache
def _labels() -> dict[str, Label]:
    """By a key's last name. Where models differ, the first one's."""
    registered = (model for named in sunvane.installed_plugins().models.values() for model in named.values())
    models: list[type[Parameters]] = [Heading, *SETTINGS.values(), *registered]
    labels: dict[str, Label] = {}
    for model in models:
        for name, field in model.model_fields.items():
            labels.setdefault(name, label_of_field(model, name))
            models += [table for table in tables_in(field.annotation) if table not in models]
    return labels


def declared_label(key: str) -> Label:
    """Of a key path in a project that cannot be loaded."""
    first, *rest = (name for name in key.split(".") if name != "alternatives")
    kinds = sunvane.installed_plugins().kinds
    if not rest and key in sunvane.installed_plugins().models:
        return guessed_label(key)
    if len(rest) == 1 and first in kinds:
        return Label(part_title(kinds[first].title, rest[0]))
    if not rest or (own := _labels().get(next(name for name in key.split(".")[::-1] if not name.isdecimal()))) is None:
        return _labels().get(key) or guessed_label(key)
    is_part = first in kinds
    owner = part_title(kinds[first].title, rest[0]) if is_part else guessed_label(first).title
    return Label(within(owner, own.title), own.unit) if rest[is_part:] else Label(owner)


def in_titles(text: str, project: sunvane.Project | None = None, *, for_a_client: bool = False) -> str:
    """A cure that only a terminal can follow is left out; and for a client, so is every cure."""
    notice = Notice.of(text)
    if notice.code:
        end = notice.cure_at if _FOR_A_TERMINAL.search(notice.cure) or for_a_client else len(notice)
        said = _worded(notice, end, project).rstrip()
        said = said[:-1] + "." if said.endswith((";", ":")) else said
    else:
        said = _guessed(text, project, for_a_client)
    said = _LONG_SUM.sub(lambda found: about(float(found[0].replace(",", ""))), said)
    said = said.replace(f" ({said.partition(':')[0]})", "")  # a key in brackets, whose title now repeats the lead
    return said[:1].upper() + said[1:] if re.match(r"(?!none)[a-z]+[ :,;]", said) else said


def is_prominent(warning: str) -> bool:
    """A page says once which prices are typical ones, and keeps what cannot change a decision among its assumptions."""
    notice = Notice.of(warning, decisive=True)
    return bool(notice.is_decisive) and notice.code != "typical-price"


def assumptions(outcome: sunvane.Outcome, without: Collection[str] = ()) -> list[Notice]:
    """Those that could change the decision first. The list of variables is left out, as values are on the page."""
    told = (Notice.of(one, False) for one in (*filterfalse(is_prominent, outcome.warnings), *outcome.notes))
    shown = (one for one in told if one.code not in ("variables-at-defaults", *without))
    return sorted(shown, key=lambda one: not one.is_decisive)


def keys_named_in(text: str) -> list[str]:
    """By their last names. Of a plain string, they are guessed."""
    notice = Notice.of(text)
    named = notice.keys if notice.code else (found[2] for found in _KEY.finditer(text) if found[1] == "`" or found[3])
    return [KeyPath(key).name for key in named]


def _worded(notice: Notice, end: int, project: sunvane.Project | None) -> str:
    said, done = "", 0
    for start, after, key, value in (one for one in notice.mentions if one.end <= end):
        said += notice[done:start]
        said, done = said + (_title(key, value, said, project) if key else _titled(notice[start:after], project)), after
    return said + notice[done:end]


def _title(key: str, value: str, before: str, project: sunvane.Project | None) -> str:
    """Of a key path, a key below some table, or a [table]. A part and its keys need no quotes."""
    registry, path = project.registry if project else sunvane.installed_plugins(), KeyPath(key.strip("[]"))
    if key.startswith("["):
        return in_words(path) if not is_key_path(path) else declared_label(path).title
    if path.table in (*SETTINGS, *registry.kinds, *registry.models):
        is_known = project and path not in project.space.sections and project.space.section_of(path)
        told = label_of(project, path) if project and is_known else declared_label(path)
        if not value and (path.table in registry.kinds or not is_key_path(path)):
            return told.title
    elif key.startswith(".cost.") and path.name in Cost.model_fields:
        told = label_of_field(Cost, path.name)
    elif (own := _labels().get(path.name)) is not None:
        told = own
    else:
        return in_words(path.strip(".")) + f" = {value}" * bool(value)
    shown = _shown(value, told) if value else ""
    return f"“{told.title}”" + (f" {'to' if before.lower().endswith('set ') else 'as'} {shown}" if shown else "")


def _guessed(text: str, project: sunvane.Project | None, for_a_client: bool) -> str:
    """Of a plain string, such as a key's help or a plugin's warning, in which keys are known only by their look."""
    first, *others = re.split(r"(?<=[.;]) ", text)
    others = [one for one in others if not (for_a_client and (_AN_ORDER.match(one) or keys_named_in(one)))]
    return _titled(re.sub(";$", ".", " ".join([first, *filterfalse(_FOR_A_TERMINAL.search, others)])), project)


def _titled(text: str, project: sunvane.Project | None) -> str:
    pieces = re.split(_QUOTED, text)
    pieces[::2] = [_titled_between_names(piece, project) for piece in pieces[::2]]
    return "".join(pieces)


def _titled_between_names(text: str, project: sunvane.Project | None) -> str:
    registry = project.registry if project else sunvane.installed_plugins()
    tables = {*SETTINGS, *registry.kinds, *registry.models}
    for part in sorted(key_paths_in(project.space.sections if project else ()), key=len, reverse=True):
        own = re.compile(rf"\[?(?<![\w.]){re.escape(part)}((?:\.[a-z0-9_]+)*)(?!\w)\]?")  # names may hold anything
        text = own.sub(lambda found: _title(found[0].strip("[]"), "", "", project), text)

    def title(found: re.Match[str]) -> str:
        mark, key, value = found[1], KeyPath(found[2]), found[3] or ""
        if key in tables and (mark == "[" or "_" in key):
            return in_words(key)
        if is_key_path(key) and key.table in tables:
            return _title(key, value, text[: found.start()], project)
        if key.name in _labels() and (mark == "`" or value or re.search("[._]", key)):
            return _title(f".{key}", value, text[: found.start()], project)
        return in_words(found[0])

    return re.sub(r"`[^`]*`", lambda code: re.sub(r'[`\[\]{}"]', "", code[0]), _KEY.sub(title, text))


def _shown(value: str, told: Label) -> str:
    if value[0] in "{[":
        return ""
    if value[-1].isdigit():
        return told.value(float(value)) if told.unit.startswith("%") else number(float(value), 6)
    return {"true": "yes", "false": "no"}.get(value, in_words(value.strip('"')))

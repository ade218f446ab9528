"""Puts titles in place of the keys that a message names, for readers who never see the project file."""

import functools
import re
import typing
from collections.abc import Iterator
from typing import Any

import sunvane
from sunvane.editing import SETTINGS, Heading, Parameters, label_of, label_of_field
from sunvane.labels import Label, guessed_label, in_words, within
from sunvane_report.figures import number

__all__ = ["declared_label", "in_titles", "is_of_typical_price", "notes_in_titles", "tables_in"]

_FOR_A_TERMINAL = re.compile(r"\bsunvane [a-z]|(?<!\S)--[a-z]|\[\[")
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
    if not rest and key in sunvane.installed_plugins().models:
        return guessed_label(key)
    if not rest or (own := _labels().get(next(name for name in key.split(".")[::-1] if not name.isdecimal()))) is None:
        return _labels().get(key) or guessed_label(key)
    is_part = first in sunvane.installed_plugins().kinds
    owner = guessed_label(f"{first}.{rest[0]}" if is_part else first).title
    return Label(within(owner, own.title), own.unit) if rest[is_part:] else Label(owner)


def in_titles(text: str, project: sunvane.Project | None = None) -> str:
    """Advice that only a terminal can follow is left out."""
    first, *others = re.split(r"(?<=[.;]) ", text)
    kept = " ".join([first, *(one for one in others if not _FOR_A_TERMINAL.search(one))])
    pieces = re.split(_QUOTED, re.sub(";$", ".", kept))
    pieces[::2] = [_titled(piece, project) for piece in pieces[::2]]
    said = "".join(pieces)
    said = said.replace(f" ({said.partition(':')[0]})", "")  # a key in brackets, whose title now repeats the lead
    return said[:1].upper() + said[1:] if re.match(r"(?!none)[a-z]+[ :,;]", said) else said


def notes_in_titles(outcome: sunvane.Outcome, project: sunvane.Project | None) -> list[str]:
    """With the sources of typical prices; without the list of variables, whose values are on the page."""
    notes = [*filter(is_of_typical_price, outcome.warnings), *outcome.notes]
    return [in_titles(note, project) for note in notes if not note.startswith("Search variables at")]


def is_of_typical_price(warning: str) -> bool:
    """A page says once which prices are typical ones, and not in a warning for each."""
    return " has a typical price, " in warning


def _titled(text: str, project: sunvane.Project | None) -> str:
    registry, labels = project.registry if project else sunvane.installed_plugins(), _labels()
    tables = {*SETTINGS, *registry.kinds, *registry.models}

    def label(key: str) -> Label:
        return label_of(project, key) if project and key not in project.space.sections else declared_label(key)

    parts = [key for key in project.space.sections if "." in key] if project else []
    for part in sorted(parts, key=len, reverse=True):  # their names may hold anything
        within = re.compile(rf"\[?(?<![\w.]){re.escape(part)}((?:\.[a-z0-9_]+)*)(?!\w)\]?")
        text = within.sub(lambda found: label(found[0].strip("[]")).title, text)

    def title(found: re.Match[str]) -> str:
        mark, key, value = found.groups()
        first, last = key.partition(".")[0], key.rpartition(".")[2]
        if "." in key and first in tables:
            told = label(key)
        elif key in tables and (mark == "[" or "_" in key):
            return in_words(key)
        elif last in labels and (mark == "`" or value or re.search("[._]", key)):
            told = labels[last]
        else:
            return in_words(found[0])
        is_set = re.search(r"\bset $", text[: found.start()], re.IGNORECASE)
        shown = _shown(value, told) if value else ""
        return f"“{told.title}”" + (f" {'to' if is_set else 'as'} {shown}" if shown else "")

    return re.sub(r"`[^`]*`", lambda code: re.sub(r'[`\[\]{}"]', "", code[0]), _KEY.sub(title, text))


def _shown(value: str, told: Label) -> str:
    if value[0] in "{[":
        return ""
    if value[-1].isdigit():
        return told.value(float(value)) if told.unit.startswith("%") else number(float(value), 6)
    return {"true": "yes", "false": "no"}.get(value, in_words(value.strip('"')))

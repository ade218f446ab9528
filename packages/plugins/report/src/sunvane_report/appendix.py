"""A design's inputs under their titles, with their units."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import sunvane
from sunvane.editing import (
    PROVIDED,
    SELECTED_BY,
    Choices,
    InUse,
    Model,
    Parameters,
    TableInUse,
    label_of_field,
    need_of,
)
from sunvane.keys import KeyPath, is_key_path
from sunvane.labels import Label, capitalised, in_words
from sunvane_report.figures import number
from sunvane_report.studies import held_values

__all__ = ["Input", "appendix", "in_plain", "inputs_of"]

_MOST_NUMBERS = 60


class Input(NamedTuple):
    key: str
    label: Label
    value: Any
    reason: str = ""
    """What it follows from, if it is not to be written."""
    marks: dict[str, str] = {}  # noqa: RUF012 (it is never changed)
    """What stands for the currency and the size in the units of its rows."""

    @property
    def shown(self) -> str:
        if isinstance(self.value, Parameters):
            return "; ".join(f"{one.label.title.lower()}: {one.shown}" for one in _of_row(self))
        return ", ".join(
            filter(None, [_with_unit(self.value, self.label) if self.value is not None else "", self.reason])
        )


def inputs_of(project: sunvane.Project, result: sunvane.Result) -> dict[str, list[Input]]:
    """What runs, by table. Left out is what has no effect, or is zero, off or empty and was left so."""
    in_use, sections = InUse(project, held_values(project, result.design)), {}
    for key, table in in_use.system.tables.items():
        size = label_of_field(type(table), table.sized_by).unit if hasattr(table, "sized_by") else ""
        marks = {"{currency}": project.currency, "{size}": size.removesuffix("s")}
        rows = _inputs(in_use.table(key), table, key, "", marks, {KeyPath(one).table for one in in_use.system.tables})
        sections[key] = [*_model(table, key), *rows]
    chosen = {
        key: it for key, it in result.design.items() if key.startswith("dispatch.") and key not in project.variables
    }
    sections["dispatch"] += [
        Input(key, Label(f"Chosen: {result.label(key).title.lower()}", result.label(key).unit), it, "the cheapest")
        for key, it in chosen.items()
    ]
    return sections


def appendix(project: sunvane.Project, result: sunvane.Result) -> dict[str, list[tuple[str, str]]]:
    sections = {
        result.label(key).title if is_key_path(key) else capitalised(in_words(key)): [
            (one.label.title, one.shown) for whole in rows for one in _each(whole)
        ]
        or [("All", "at their defaults")]
        for key, rows in inputs_of(project, result).items()
        if rows or key in project.data
    }
    searched = [(result.label(key).title, _span(one, result.label(key))) for key, one in project.variables.items()]
    return sections | ({"What was searched": searched} if searched else {})


def in_plain(value: Any) -> str:
    if isinstance(value, Path):
        return value.name
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{in_plain(name)}: {in_plain(one)}" for name, one in value.items())
    if isinstance(value, list | tuple):
        joint = "; " if value and isinstance(value[0], list | tuple) else ", "
        more = f" and {len(value) - _MOST_NUMBERS:,} more" * (len(value) > _MOST_NUMBERS)
        return joint.join(map(in_plain, value[:_MOST_NUMBERS])) + more
    return f"{value:.6g}" if isinstance(value, float) else in_words(str(value))


def _model(table: Parameters, key: str, title: str = "Model") -> list[Input]:
    if not isinstance(table, Model) or table.kind in PROVIDED:
        return []
    return [Input(f"{key}.{SELECTED_BY.get(key, 'model')}", Label(title), table.name)]


def _inputs(
    in_use: TableInUse, table: Parameters, key: str, above: str, marks: dict[str, str], kinds: set[str]
) -> Iterator[Input]:
    for name, field in type(table).model_fields.items():
        path, label, found = above + name, _label(type(table), name, marks), in_use.of(above + name)
        if isinstance(inner := getattr(table, name), Parameters):
            yield from _model(inner, f"{key}.{path}", label.title)
            yield from _inputs(in_use, inner, key, f"{path}.", marks, kinds)
        elif in_use.written(path) is not None:
            yield Input(f"{key}.{path}", label, inner, marks=marks)
        elif found and found.value is not None and (found.value or found.value != field.default):
            need = need_of(type(table), name)
            is_idle = need and (
                need[1:-1] not in kinds
                if need.startswith("[")
                else getattr(table, need) == type(table).model_fields[need].default
            )
            if not is_idle and found.value not in ([], {}):
                yield Input(f"{key}.{path}", label, found.value, found.reason, marks)


def _label(model: type[Parameters], name: str, marks: dict[str, str]) -> Label:
    label = label_of_field(model, name)
    return replace(label, unit=re.sub("|".join(marks), lambda found: marks[found[0]], label.unit))


def _each(whole: Input) -> list[Input]:
    """A row for each entry of a list of tables."""
    is_table = isinstance(whole.value, list) and whole.value and isinstance(whole.value[0], Parameters)
    return [whole._replace(value=row) for row in whole.value] if is_table else [whole]


def _of_row(row: Input) -> Iterator[Input]:
    for name, field in type(row.value).model_fields.items():
        if (value := getattr(row.value, name)) is not None and (value or value != field.default) and value != []:
            yield from _each(row._replace(label=_label(type(row.value), name, row.marks), value=value))


def _with_unit(value: Any, label: Label) -> str:
    if type(value) in (int, float):
        return label.value(value, 6) if label.unit else in_plain(value)
    if isinstance(value, list) and label.unit.startswith("%"):
        return ", ".join(_with_unit(one, label) for one in value)
    return f"{in_plain(value)} {label.unit}".strip() if isinstance(value, list) else in_plain(value)


def _span(variable: Any, label: Label) -> str:
    if isinstance(variable, Choices):
        return ", ".join(_with_unit(one, label) for one in variable.choices)
    end = f"to {label.value(variable.max)}" if variable.max < float("inf") else "upwards"
    start = label.value(variable.min) if label.unit.startswith("%") or "up" in end else number(variable.min, 4)
    return f"{start} {end}" + (f", in steps of {label.value(variable.step)}" if variable.step else "")

"""A design's inputs under their titles, with their units."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import sunvane
from sunvane.editing import Choices, Model, Parameters, label_of_field
from sunvane.keys import is_key_path
from sunvane.labels import Label, capitalised, in_words
from sunvane_report.figures import number
from sunvane_report.studies import held_values

__all__ = ["appendix", "in_plain"]

_MOST_NUMBERS = 60


def appendix(project: sunvane.Project, result: sunvane.Result) -> dict[str, list[tuple[str, str]]]:
    """Defaults are included. What is zero, off or empty by default, and was left so, is not."""
    sections = {}
    for key, table in project.space.system(held_values(project, result.design)).tables.items():
        size = label_of_field(type(table), table.sized_by).unit if hasattr(table, "sized_by") else ""
        marks = {"currency": project.currency, "size": size.removesuffix("s")}
        model = _model_row("Model", table) if key.partition(".")[0] not in ("weather", "load", "extra_load") else []
        if rows := [*model, *_rows(table, marks)]:
            sections[result.label(key).title if is_key_path(key) else capitalised(in_words(key))] = rows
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


def _model_row(title: str, table: Parameters) -> list[tuple[str, str]]:
    return [(title, in_plain(table.name))] if isinstance(table, Model) else []


def _rows(table: Parameters, marks: dict[str, str]) -> Iterator[tuple[str, str]]:
    for name, field in type(table).model_fields.items():
        value, label = getattr(table, name), label_of_field(type(table), name)
        if value is None or (not value and (value != 0 or value == field.default)):
            continue
        label = replace(
            label, unit=label.unit.replace("{currency}", marks["currency"]).replace("{size}", marks["size"])
        )
        if isinstance(value, Parameters):
            yield from _model_row(label.title, value)
            yield from _rows(value, marks)
        elif isinstance(value, list) and isinstance(value[0], Parameters):
            for row in value:
                yield label.title, "; ".join(f"{title.lower()}: {shown}" for title, shown in _rows(row, marks))
        else:
            yield label.title, _with_unit(value, label)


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

"""An answer in a few lines, for a prompt and for a notebook."""

from collections.abc import Iterator
from html import escape
from typing import Any

import polars as pl

from sunvane.labels import capitalised, in_words
from sunvane.numerals import number

_LONGEST_TEXT = 300
_LONGEST_VALUE = 120
_MOST_ROWS = 24
_MOST_WARNINGS = 5
_SHOWN_APART = ("name", "currency", "warnings", "notes", "provenance", "labels")

Rows = list[tuple[str, str]]


def design_rows(answer: Any, design: dict[str, Any]) -> Rows:
    return [(answer.label(key).title, answer.label(key).value(value)) for key, value in design.items()]


def plain_rows(answer: Any) -> Iterator[tuple[str, str]]:
    """Its design and single values, and how many there are of all else."""
    for name, value in answer:
        title = capitalised(in_words(name))
        if name == "design" and isinstance(value, dict):
            yield from design_rows(answer, value)
        elif isinstance(value, float) and name.endswith("fraction"):
            yield title, f"{number(100 * value)}%"
        elif isinstance(value, float) and name in ("npc", "npv"):
            yield title, f"{number(value)} {answer.currency}"
        elif name == "totals" and getattr(value, "npc", None):
            yield "Net present cost", f"{number(value.npc)} {answer.currency}"
        elif isinstance(value, str | int | float) and name not in _SHOWN_APART:
            yield title, number(value, 4)
        elif isinstance(value, list | pl.DataFrame) and len(value) and name not in _SHOWN_APART:
            yield title, f"{len(value):,} row{'s' * (len(value) != 1)}"


def as_line(answer: Any, rows: Rows) -> str:
    said = "; ".join(f"{title}: {value}" for title, value in rows)
    count = len(answer.warnings)
    name, warned = (
        f" {_cut(answer.name, 60)!r}" * bool(answer.name),
        f"; {count} warning{'s' * (count != 1)}" * bool(count),
    )
    return f"<{type(answer).__name__}{name} | {''.join(filter(str.isprintable, _cut(said, _LONGEST_TEXT)))}{warned}>"


def as_html(answer: Any, rows: Rows) -> str:
    cells = "".join(
        f"<tr><th>{escape(title)}</th><td>{escape(_cut(value, _LONGEST_VALUE))}</td></tr>"
        for title, value in rows[:_MOST_ROWS]
    )
    more = len(answer.warnings) - _MOST_WARNINGS
    warnings = [*answer.warnings[:_MOST_WARNINGS], *[f"And {more} more, in .warnings."] * (more > 0)]
    listed = "".join(f"<li>{escape(one)}</li>" for one in warnings)
    tables = escape(", ".join(answer.tables()))
    return (  # the class keeps Jupyter from reading $...$ as mathematics
        f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(answer.name or type(answer).__name__)}</strong>'
        f"<table>{cells}</table>{f'<ul>{listed}</ul>' * bool(listed)}"
        f"{f'<small>Tables: {tables}</small>' * bool(tables)}</div>"
    )


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[:longest] + "…"

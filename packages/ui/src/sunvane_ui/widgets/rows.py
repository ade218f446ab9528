"""Editors for tables: tariff periods, appliances, a stranger's rows, and twelve months."""

import calendar
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

import sunvane
from sunvane.labels import Label
from sunvane_ui.drafts.cells import pasted_rows, without_currency
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Entry, Form
from sunvane_ui.drafts.parts import set_quotes
from sunvane_ui.session import callback
from sunvane_ui.showing import literal
from sunvane_ui.widgets.fields import on_change, show_field

Title = Callable[[Entry], str]
_MONTH = Entry("month", Label("Month"), "", frozenset({"string"}))


def show_rows(draft: Draft, key: str, entry: Entry, title: Title) -> None:
    given = draft.value(key)
    rows = [row if isinstance(row, dict) else {} for row in given] if isinstance(given, list) else []
    columns = [
        one for one in entry.row if one.label.is_basic or one.is_required or any(one.path in row for row in rows)
    ]
    st.markdown(f"**{literal(title(entry))}**")
    if st.session_state.get(f"wide {key}") or not columns:
        columns = list(entry.row)
    columns.sort(key=lambda one: not (one.label.is_basic or one.is_required))  # so that a paste has one order
    widths = [*(3 if one.depth or one.types == {"string"} else 2 for one in columns), 1]
    headings = st.container(key=f"headings {key}")
    for place, one in zip(headings.columns(widths, gap="xsmall") if rows else (), columns, strict=False):
        place.caption(literal(title(one)))
    for number in range(1, len(rows) + 1):
        *places, last = st.container(key=f"cells {key}.{number}").columns(
            widths, gap="xsmall", vertical_alignment="center"
        )
        for place, one in zip(places, columns, strict=True):
            with place:
                path = f"{key}.{number}.{one.path}"
                write = partial(draft.put, path)
                show_field(
                    path, f"{entry.label.title} {number}: {title(one)}", one, draft.value(path), write, is_cell=True
                )
        others = callback(draft.edit, {key: rows[: number - 1] + rows[number:] or ([] if entry.is_required else None)})
        last.button(":material/delete:", f"remove {key}.{number}", "Remove this row", others, type="tertiary")
    with st.container(horizontal=True, vertical_alignment="center"):
        added = callback(lambda: draft.edit({key: [*(draft.value(key) or []), {}]}))
        st.button(literal(f"Add to {entry.label.title.lower()}"), f"add {key}", on_click=added, icon=":material/add:")
        _paste(key, entry.label.title, columns, title, lambda text: draft.edit({key: _rows(text, columns, entry)}))
        if rows and (len(columns) < len(entry.row) or st.session_state.get(f"wide {key}")):
            st.toggle("All columns", key=f"wide {key}")


def show_quotes_paste(draft: Draft, key: str, form: Form, title: Title) -> None:
    """Offers for a whole part, each with its size and its price."""
    if size := next((one for one in form.entries if one.path == form.size_key), None):
        price = Entry("price", Label("Price", "{currency}"), "", frozenset({"number"}))
        power = [one for one in form.entries if one.path == "kw" != size.path]
        columns = [Entry("name", Label("Name"), "", frozenset({"string"})), replace(size, path="size"), price, *power]
        _paste(
            f"{key}.alternatives",
            "Offers",
            columns,
            title,
            lambda text: set_quotes(
                draft, key, size.path, pasted_rows(without_currency(text, draft.money.currency), columns)
            ),
        )


def show_months(draft: Draft, key: str, columns: list[Entry], title: Title) -> None:
    """`columns` are lists of twelve numbers."""
    cells = [replace(one, types=frozenset({"number"}), depth=0, default=None, follows="") for one in columns]
    lists = {one.path: it if isinstance(it := draft.value(f"{key}.{one.path}"), list) else [] for one in columns}

    def write(path: str, month: int, value: Any) -> None:
        values = [*(draft.value(f"{key}.{path}") or []), *[""] * 12][:12]
        values[month] = "" if value is None else value
        draft.edit({f"{key}.{path}": None if values == [""] * 12 else values})

    def paste(text: str) -> None:
        last = text.strip().rpartition("\n")[2]
        rows = pasted_rows(text, [_MONTH, *cells] if last[:1].isalpha() or _counts_months(text) else cells)
        if len(rows) != 12:
            raise sunvane.InputError(
                f"the pasted table has {len(rows)} rows", "Paste one for each month, from January."
            )
        given = (one.path for one in cells if any(one.path in row for row in rows))
        draft.edit({f"{key}.{path}": [row.get(path, "") for row in rows] for path in given})

    _paste(key, "Twelve months", cells, title, paste)
    with st.container(gap="xxsmall"):
        widths = [1, *[3] * len(cells)]
        for place, one in zip(st.columns(widths, gap="xsmall")[1:], cells, strict=True):
            place.caption(literal(title(one)))
        for month, name in enumerate(calendar.month_abbr[1:]):
            first, *places = st.columns(widths, gap="xsmall", vertical_alignment="center")
            first.caption(name)
            for place, one in zip(places, cells, strict=True):
                with place:
                    value, path = next(iter(lists[one.path][month:]), None), f"{key}.{one.path}.{month + 1}"
                    show_field(path, f"{name}: {title(one)}", one, value, partial(write, one.path, month), is_cell=True)


def _counts_months(text: str) -> bool:
    firsts = [line.replace("\t", ",").replace(";", ",").partition(",")[0].strip() for line in text.strip().splitlines()]
    return firsts[-12:] == [str(month) for month in range(1, 13)]


def _rows(text: str, shown: list[Entry], entry: Entry) -> list[dict[str, Any]]:
    return pasted_rows(text, [*shown, *(one for one in entry.row if one not in shown)])


def _paste(key: str, name: str, columns: list[Entry], title: Title, write: Callable[[str], object]) -> None:
    with st.popover(literal(f"Paste {name.lower()}"), icon=":material/content_paste:"):
        widget = f"paste {key}"
        st.caption(literal(f"A row on each line, in place of those there. Columns: {'; '.join(map(title, columns))}."))
        pasted = on_change(widget, lambda text: text.strip() and write(text))
        st.text_area(literal(f"Pasted {name.lower()}"), key=widget, on_change=pasted, label_visibility="collapsed")

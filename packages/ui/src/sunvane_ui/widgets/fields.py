"""The widget for one value."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from sunvane.labels import capitalised, in_words
from sunvane_report.titles import in_titles
from sunvane_ui.drafts.calendar_names import DAYS, as_names, names_for
from sunvane_ui.drafts.cells import read, without_currency, written
from sunvane_ui.drafts.forms import Entry
from sunvane_ui.drafts.typed import is_variable
from sunvane_ui.session import callback, current
from sunvane_ui.showing import literal

Write = Callable[[Any], object]
_OPEN = "(leave it open)"
_LONGEST_GREY = 60


def follow(key: str, value: Any) -> str:
    """Makes a widget show the draft's value, which another page may have changed. Returns its key.

    Give the widget that value as its own default too. A browser that is still drawing it sends the default back,
    and any other would count as an edit.
    """
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return key


def on_change(widget: str, write: Write) -> Callable[[], None]:
    """A change can arrive after its widget has gone, as when another project was opened meanwhile."""
    return callback(lambda: widget in st.session_state and write(st.session_state[widget]))


def option_title(option: Any) -> str:
    if isinstance(option, bool):
        return "Yes" if option else "No"
    if isinstance(option, list):
        return as_names(option, DAYS) if all(day in range(1, 8) for day in option) else ", ".join(map(str, option))
    text = str(option)
    return capitalised(in_words(text.replace("-", " "))) if text.islower() and text != "none" else text


def grey_text(entry: Entry) -> str:
    """What runs while the field is empty. If it is only a value, typing that changes nothing."""
    if entry.is_required:
        return "needed"
    value = (
        float(f"{entry.default:.4g}" if abs(entry.default) < 1e3 else round(entry.default))
        if entry.follows and type(entry.default) is float
        else entry.default
    )
    shown = option_title(value) if entry.options and value is not None else written(value, entry)
    if len(shown) > _LONGEST_GREY or "\n" in shown:
        shown = f"{len(value)} values" if isinstance(value, list) else shown[:_LONGEST_GREY] + "…"
    follows = in_titles(f"x {entry.follows}")[2:].replace("“", "").replace("”", "") if entry.follows else ""
    unset = "all day" if entry.is_span else "all" if names_for(entry.path) else "none"
    return ", ".join(filter(None, [shown, follows])) or unset


def show_menu(
    title: str,
    widget: str,
    options: Sequence[Any],
    now: Any,
    write: Write,
    named: Callable[[Any], str] = str,
    *,
    may_be_open: bool = True,
    **shown: Any,
) -> None:
    """Streamlit empties a list at Escape if it may be empty. So a choice is taken back by an entry of its own."""
    listed = [*[_OPEN] * (may_be_open and now is not None), *options]
    chosen = on_change(follow(widget, now), lambda it: it is not None and write(None if it == _OPEN else it))
    at = None if now is None else listed.index(now)
    st.selectbox(title, listed, at, lambda it: it if it == _OPEN else named(it), widget, on_change=chosen, **shown)


def show_field(key: str, title: str, entry: Entry, value: Any, write: Write, *, is_cell: bool = False) -> None:
    shown: dict[str, Any] = {
        "help": None if is_cell or entry.is_span else literal(in_titles(entry.description)) or None,
        "placeholder": grey_text(entry),
        "label_visibility": "collapsed" if is_cell else "visible",
    }
    if entry.options and not is_variable(value):
        options = [*entry.options, *([value] if value not in (None, "", *entry.options) else [])]
        now, may_be_open = None if value == "" else value, not entry.is_required
        show_menu(literal(title), f"menu {key}", options, now, write, option_title, may_be_open=may_be_open, **shown)
        return

    def typed(text: str) -> None:
        is_grey = text.strip() == shown["placeholder"] and (entry.follows or not isinstance(entry.default, int | float))
        if "{currency}" in entry.label.unit:
            text = without_currency(
                text.strip().removesuffix(title.rpartition(", ")[2]), current().draft.money.currency
            )
        write(None if is_grey else read(text, entry, value))

    widget = follow(f"field {key}", written(value, entry))
    has_lines = not is_cell and not entry.is_span and (entry.depth > 1 or entry.types == {"object"})
    if has_lines:
        form = "A name, a colon and a value on each line." if entry.depth < 2 else "A row on each line."
        shown["help"] = f"{shown['help'] or ''} {form}"
    field = st.text_area if has_lines else st.text_input
    field(literal(title), written(value, entry), key=widget, on_change=on_change(widget, typed), **shown)

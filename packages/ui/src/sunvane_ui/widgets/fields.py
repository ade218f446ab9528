"""The widget for one value."""

import calendar
from collections.abc import Callable
from pathlib import PureWindowsPath
from typing import Any

import streamlit as st

import sunvane
from sunvane.labels import capitalised, in_words
from sunvane_report.titles import in_titles
from sunvane_ui.drafts.cells import read, written
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Entry
from sunvane_ui.drafts.typed import is_variable
from sunvane_ui.session import callback
from sunvane_ui.showing import literal

Write = Callable[[Any], object]
_CALENDAR = {"months": list(calendar.month_abbr), "days": ["", *calendar.day_abbr]}


def follow(key: str, value: Any) -> str:
    """Makes a widget show the draft's value, which another page may have changed. Returns its key."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return key


def on_change(widget: str, write: Write) -> Callable[[], None]:
    return callback(lambda: write(st.session_state[widget]))


def option_title(option: Any) -> str:
    if isinstance(option, bool):
        return "Yes" if option else "No"
    if isinstance(option, list):
        return ", ".join(_CALENDAR["days"][day] if day in range(8) else str(day) for day in option)
    text = str(option)
    return capitalised(in_words(text.replace("-", " "))) if text.islower() and text != "none" else text


def show_field(key: str, title: str, entry: Entry, value: Any, write: Write, *, is_cell: bool = False) -> None:
    """An empty field takes its default, which it shows in grey."""
    has_menu = bool(entry.options) and not is_variable(value)
    hint = option_title(entry.default) if has_menu and entry.default is not None else written(entry.default, entry)
    shown: dict[str, Any] = {
        "help": None if is_cell or entry.is_span else literal(in_titles(entry.description)) or None,
        "placeholder": "needed" if entry.is_required else hint[:60] or ("all day" if entry.is_span else "optional"),
        "label_visibility": "collapsed" if is_cell else "visible",
    }
    names = _CALENDAR.get(entry.path.removeprefix("weekend_")) if entry.types == {"array"} else None
    if names and (value is None or (isinstance(value, list) and all(one in range(1, len(names)) for one in value))):
        widget = follow(f"menu {key}", value or [])
        shown["placeholder"] = (
            ", ".join(names[one] for one in entry.default or ()) if len(entry.default or ()) < 7 else ""
        )
        shown["placeholder"] = shown["placeholder"] or "all"
        changed = on_change(widget, lambda chosen: write(sorted(chosen) or None))
        st.multiselect(
            literal(title), range(1, len(names)), None, names.__getitem__, widget, on_change=changed, **shown
        )
    elif has_menu:
        options = [*entry.options, *([value] if value not in (None, "", *entry.options) else [])]
        widget = follow(f"menu {key}", None if value in (None, "") else value)
        st.selectbox(literal(title), options, None, option_title, widget, on_change=on_change(widget, write), **shown)
    else:
        widget = follow(f"field {key}", written(value, entry))
        has_lines = not is_cell and not entry.is_span and (entry.depth > 1 or entry.types == {"object"})
        typed = on_change(widget, lambda text: write(read(text, entry, value)))
        if has_lines:
            shown["placeholder"] = (
                "A name, a colon and a value on each line" if entry.depth < 2 else "A row on each line"
            )
        (st.text_area if has_lines else st.text_input)(literal(title), key=widget, on_change=typed, **shown)


def show_upload(draft: Draft, key: str, title: str, write: Write) -> None:
    def keep(upload: Any) -> None:
        if upload:
            sunvane.write_atomically(file := draft.room_for(upload.name), upload.getvalue())
            write(file)

    widget = f"upload {key}"
    st.file_uploader(literal(title), key=widget, on_change=on_change(widget, keep))


def show_file(draft: Draft, key: str, title: str) -> None:
    show_upload(draft, key, title, lambda file: draft.edit({key: file}))
    if name := draft.value(key):
        title = literal(f"Remove {PureWindowsPath(str(name)).name}")
        st.button(
            title, f"remove {key}", on_click=callback(draft.edit, {key: None}), type="tertiary", icon=":material/close:"
        )

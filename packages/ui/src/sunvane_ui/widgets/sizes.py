"""A part's size: left to the search, within a range, among choices, or fixed."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Entry
from sunvane_ui.drafts.typed import is_variable
from sunvane_ui.showing import literal
from sunvane_ui.widgets.fields import follow, on_change, show_field

_MODES = _OPEN, _RANGE, _CHOICES, _FIXED = "Find the best", "In a range", "One of", "Fixed"
_ENDS = {"min": "From", "max": "To", "step": "In steps of"}


def show_size(draft: Draft, key: str, title: str, entry: Entry) -> None:
    value = draft.value(key)
    mode = _FIXED if not is_variable(value) else _CHOICES if "choices" in value else _RANGE if "max" in value else _OPEN
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widget = follow(f"size {key}", mode)
        switched = on_change(widget, lambda new: draft.edit({key: _in_mode(new, value)}))
        st.segmented_control(literal(title), _MODES, default=mode, key=widget, on_change=switched, required=True)
        number = replace(entry, default=None, follows="", is_required=False, description="")
        fields = {
            _FIXED: {"": ("Size", entry)},
            _RANGE: {end: (name, number) for end, name in _ENDS.items()},
            _CHOICES: {"choices": ("Sizes", replace(number, types=frozenset({"array"}), depth=1))},
        }
        for end, (name, field) in fields.get(mode, {}).items():
            with st.container(width=200 if end == "choices" else 100):
                path = f"{key}.{end}".rstrip(".")
                show_field(path, name, field, draft.value(path), partial(_write, draft, key, end))


def _in_mode(mode: str, old: Any) -> Any:
    now = old.get("default") if is_variable(old) else old
    now = now if type(now) in (int, float) else 1
    if mode == _RANGE:
        step = {"step": old["step"]} if is_variable(old) and "step" in old else {}
        return {"min": 0, "max": round(3 * now, 6) or 10, **step, "default": now}
    return {_OPEN: {"min": 0, "default": now}, _CHOICES: {"choices": sorted({0, now}), "default": now}}.get(mode, now)


def _write(draft: Draft, key: str, end: str, value: Any) -> None:
    """The current size is given up if it no longer fits."""
    if not end:
        draft.edit({key: value})
        return
    new = {name: one for name, one in (draft.value(key) | {end: value}).items() if one is not None}
    try:
        fits = new["default"] in new["choices"] if "choices" in new else new["min"] <= new["default"] <= new["max"]
    except (KeyError, TypeError):
        fits = False
    draft.edit({key: {name: one for name, one in new.items() if fits or name != "default"}})

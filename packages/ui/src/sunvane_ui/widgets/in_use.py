"""Gives a form's fields what runs while they are empty, and writes what is typed into them."""

import contextlib
from dataclasses import replace
from typing import Any

import streamlit as st

import sunvane
from sunvane.editing import NAMED_BY, TYPICAL, TableInUse
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Entry, Form
from sunvane_ui.drafts.knobs import FUEL_PRICE, sharing_fuel
from sunvane_ui.session import current

_NAMING = ("model", TYPICAL, *NAMED_BY.values())


def running_in(draft: Draft, key: str) -> tuple[TableInUse, str] | None:
    """The table that a form is in, and the path to it there. It is of the last project that ran."""
    component, _, number = key.partition(".alternatives.")
    if (good := current().last_good()) is None or (section := good.project.space.section_of(f"{component}.")) is None:
        return None
    name = draft.alternatives(component)[int(number) - 1] if number else None
    if name not in (None, *section.variants):
        return None
    above = f"{component}.".removeprefix(f"{section.key}.")
    with contextlib.suppress(sunvane.InputError):
        table = good.in_use.table(section.key, name)
        now = ((draft.value(f"{key}.{one}") or draft.value(f"{component}.{one}")) for one in _NAMING)
        if good.project.text == draft.text or list(now) == [table.written(above + one) for one in _NAMING]:
            return table, above
    return None


def with_grey(entry: Entry, running: tuple[TableInUse, str] | None) -> Entry:
    if running is None or entry.is_required or running[0].written(path := running[1] + entry.path) is not None:
        return entry
    if (found := running[0].of(path)) is None:
        return replace(entry, follows="") if entry.default is not None or "." in entry.path else entry
    return replace(entry, default=found.value, follows=found.reason)


def write_field(draft: Draft, key: str, form: Form, entry: Entry, value: Any) -> None:
    """With what goes with it: another way to say the same gives way, and generators on one fuel share its price."""
    path, changes = f"{key}.{entry.path}".lstrip("."), dict[str, Any]()
    for rival in (one for one in form.entries if one.path in entry.rivals and value is not None):
        if draft.value(f"{key}.{rival.path}") is not None:
            changes[f"{key}.{rival.path}"] = None
            draft.side_effects.append(f"“{entry.label}” takes the place of “{rival.label}”.")
    good = current().last_good()
    if entry.path == FUEL_PRICE and good and not isinstance(value, dict) and not st.session_state.get("own fuels"):
        others = [
            one for one in sharing_fuel(good.project, path) if one != path and draft.value(one.rpartition(".")[0])
        ]
        changes |= dict.fromkeys(others, value)
        draft.side_effects += ["The other generators pay the same for their fuel."] * bool(others)
    draft.edit(changes | {path: value})

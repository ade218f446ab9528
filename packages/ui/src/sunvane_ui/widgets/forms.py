"""Widgets for one table of the project, made from its model's fields."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

import sunvane
from sunvane.editing import document
from sunvane_report.titles import in_titles
from sunvane_ui.drafts.calendar_names import names_for
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Entry, Form, form_of
from sunvane_ui.drafts.parts import switch_model
from sunvane_ui.drafts.typed import is_variable
from sunvane_ui.session import callback
from sunvane_ui.showing import complaint, literal
from sunvane_ui.widgets.fields import follow, on_change, option_title, show_field, show_menu
from sunvane_ui.widgets.in_use import running_in, with_grey, write_field
from sunvane_ui.widgets.rows import show_months, show_quotes_paste, show_rows
from sunvane_ui.widgets.sizes import show_size
from sunvane_ui.widgets.uploads import show_file

_SOURCES = {
    "file": "A file",
    "sample": "A sample year",
    "monthly": "Twelve monthly means",
    "shape": "A typical shape",
    "daily_kw": "A day of your own",
    "distribution_file": "Distributions",
    "pvwatts": "PVWatts",
    "urdb": "OpenEI rate",
}
_BY_RATING = ("per_rated_kw", "per_rated_kw_year")
_ALSO_BASIC = ("typical",)


def fault_of(draft: Draft) -> sunvane.InputError | None:
    try:
        draft.project()
    except sunvane.InputError as error:
        return error
    return None


def show_form(
    draft: Draft,
    key: str,
    kind: str,
    shared: dict[str, Any] | None = None,
    advised: Collection[str] = (),
    *,
    only_given: bool = False,
    without: tuple[str, ...] = (),
) -> None:
    """`shared` holds what an alternative takes from its part. The fields in `advised` are not folded away."""
    own = table if isinstance(table := draft.value(key), dict) else {}
    form, fault = form_of(kind, (shared or {}) | own, draft.registry), fault_of(draft)
    if len(form.models) > 1 and not only_given:
        _model_menu(draft, key, kind, form)
    faulty, shown, folded = _below(draft, fault, key), list[Entry](), dict[str, list[Entry]]()
    running = running_in(draft, key)
    for entry in (entry for entry in form.entries if entry.path not in without):
        if entry.path.startswith("cost.") and entry.path.endswith(_BY_RATING):
            advised = [*advised, *[entry.path] * bool(with_grey(entry, running).default)]
        is_given = draft.value(f"{key}.{entry.path}") is not None
        matters = entry.is_required or entry.label.is_basic or entry.path in (*_ALSO_BASIC, form.chosen, *advised)
        matters = matters and not (entry.path in ("kw", "kwh") and entry.path != form.size_key)
        if (inherited := _inherited(shared, entry.path)) is not None:
            entry, matters = replace(entry, default=inherited, follows="", is_required=False), False
        if is_given or (not only_given and (matters or f"{faulty}.".startswith(f"{entry.path}."))):
            shown.append(entry)
        elif not only_given:
            folded.setdefault(entry.label.group, []).append(entry)
    _grid(draft, key, form, [with_grey(one, running) for one in shown], fault)
    if folded:
        group = st.pills("More options", list(folded), format_func=literal, key=f"more {key}", wrap=True)
        _grid(draft, key, form, [with_grey(one, running) for one in folded.get(group or "", [])], fault)
    if faulty in own.keys() - {entry.path.partition(".")[0] for entry in form.entries} - {
        "tariff",
        "alternatives",
        "wind",
        "critical_load",
    }:
        st.button(literal(f"Remove '{faulty}'"), on_click=callback(draft.edit, {f"{key}.{faulty}".lstrip("."): None}))


def show_switch(
    draft: Draft, key: str, title: str, start: dict[str, Any], then: Callable[[], object] | None = None
) -> bool:
    """For a table that counts only if it is there. Switching it on again brings its values back."""

    def switch(is_on: bool) -> None:
        kept = st.session_state.get(f"kept {key}", start)
        st.session_state[f"kept {key}"] = draft.value(key)
        draft.edit({key: (start if kept is None else kept) if is_on else None})
        if is_on and then:
            then()

    widget = follow(f"has {key}", draft.value(key) is not None)
    return st.toggle(title, draft.value(key) is not None, key=widget, on_change=on_change(widget, switch))


def _inherited(shared: Any, path: str) -> Any:
    for name in path.split("."):
        shared = shared.get(name) if isinstance(shared, dict) else None
    return shared


def _below(draft: Draft, fault: sunvane.InputError | None, key: str) -> str | None:
    """Where a fault lies in this table, if it does. Errors name an alternative, where the form numbers it."""
    where = (fault.key or "") if fault else ""
    component, _, number = key.partition(".alternatives.")
    if number and not where.startswith(f"{key}."):
        key = f"{component}.alternatives.{draft.alternatives(component)[int(number) - 1]}"
    if not key:
        return None if "." in where else where
    return where.removeprefix(f"{key}.") if where.startswith(f"{key}.") else None


def _title(draft: Draft, form: Form, entry: Entry) -> str:
    size = next((one.label.unit for one in form.entries if one.path == form.size_key), "")
    unit = entry.label.unit.replace("{currency}", draft.money.currency).replace("{size}", size.removesuffix("s"))
    return str(replace(entry.label, unit="" if entry.is_span else unit))


def _model_menu(draft: Draft, key: str, kind: str, form: Form) -> None:
    show_menu(
        "Kind of tariff" if kind == "tariff" else (form.selector or "source").capitalize(),
        f"model of {key}",
        list(form.models),
        form.chosen,
        partial(switch_model, draft, key, kind, form),
        lambda name: _SOURCES.get(name) or option_title(name),
        may_be_open=False,
        help=literal(in_titles(form.about)) or None,
        width=260,
    )


def _grid(draft: Draft, key: str, form: Form, entries: list[Entry], fault: sunvane.InputError | None) -> None:
    """Sizes come first, then single values side by side, and then tables."""
    faulty, title = _below(draft, fault, key), partial(_title, draft, form)
    paths = {entry.path: f"{key}.{entry.path}".lstrip(".") for entry in entries}
    is_size = {one.path: one.label.group == "Size" and is_variable(draft.value(paths[one.path])) for one in entries}
    sizes = [one for one in entries if one.path == form.size_key or is_size[one.path]]
    months = [one for one in entries if one.path.startswith("monthly.") and one.depth == 1]
    tables = [one for one in entries if one.row]
    for entry in sizes:
        show_size(draft, paths[entry.path], title(entry), entry)
    with st.container(horizontal=True):
        for entry in (one for one in entries if one not in (*sizes, *months, *tables)):
            path, is_file = paths[entry.path], document.is_file_key(entry.path)
            value = draft.value(path)
            is_long = is_file or (
                entry.depth
                and not names_for(entry.path)
                and not entry.is_span
                and (isinstance(value, list) or entry.depth > 1)
            )
            with st.container(width=440 if is_long else 212):
                if is_file:
                    show_file(draft, path, title(entry))
                else:
                    show_field(path, title(entry), entry, value, partial(write_field, draft, key, form, entry))
    if months:
        show_months(draft, key, months, title)
    for entry in tables:
        show_rows(draft, paths[entry.path], entry, title)
    for entry in (one for one in entries if fault and f"{faulty}.".startswith(f"{one.path}.")):
        assert fault is not None
        below = str(faulty).removeprefix(entry.path).split(".")[1:]
        cell = next((one for one in entry.row if one.path in below), entry)
        where = [entry.label.title, *([f"row {below[0]}"] if below and below[0].isdecimal() else [])]
        st.error(complaint(", ".join(dict.fromkeys([*where, cell.label.title])), cell.label.unit, fault))


def show_offers(draft: Draft, key: str, kind: str) -> None:
    if isinstance(table := draft.value(key), dict):
        form = form_of(kind, table | (draft.value(f"{key}.alternatives.1") or {}), draft.registry)
        show_quotes_paste(draft, key, form, partial(_title, draft, form))

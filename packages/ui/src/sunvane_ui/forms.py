"""Widgets for one table of the project, made from its model's fields."""

import re
from typing import Any

import streamlit as st

import sunvane
from sunvane_report.figures import heading
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Entry, Form, form_of
from sunvane_ui.drafts.typed import as_typed, from_typed, is_variable
from sunvane_ui.session import callback
from sunvane_ui.showing import literal, message

RANGE_HINT = "To search a value, type a range such as `0 to 60 by 2` or `0 up`, or choices such as `20 or 35`."
_PER_SIZE = {"capital", "replacement", "om_per_year", "incentive"}
_SIZES = {"count": "unit", "area_m2": "m²"}
_FEW = 8
"""A form with no more fields than this shows them all."""
_PROMINENT = {"typical", "loan_fraction", "loan_rate", "loan_years", "tax_rate", "sale_price_per_kwh"}
_PROMINENT |= {"kw", "kwh", "turbine", "tilt_deg", "fuel_price_per_l", "annual_kwh", "column", "unit", "timezone"}
_PROMINENT |= {"cost.capital", "cost.om_per_year", "cost.life_years"}
_PROMINENT |= {f"{table}.{name}" for table in ("columns", "units") for name in ("ghi", "wind_speed")}
_PROMINENT |= {"replications", "years", "energy_price_per_kwh", "distance_m", "objective", "time_limit_s"}
_PROMINENT |= {"monthly.ghi_kwh_m2_day", "monthly.temperature_c", "monthly.wind_speed_m_s"}


def fault_of(draft: Draft) -> sunvane.InputError | None:
    try:
        draft.project()
    except sunvane.InputError as error:
        return error
    return None


def follow(key: str, value: Any) -> str:
    """Makes a widget show the draft's value, which another page may have changed. Returns its key."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return key


def show_form(draft: Draft, key: str, kind: str, shared: dict[str, Any] | None = None, advice: str = "") -> None:
    """`shared` holds what an alternative takes from its component. Fields that `advice` names are not folded away."""
    own = table if isinstance(table := draft.value(key), dict) else {}
    form, fault = form_of(kind, (shared or {}) | own, draft.registry, draft.money), fault_of(draft)
    if len(form.models) > 1:
        _model_menu(draft, key, form)
    st.caption(form.about)
    faulty = _below(draft, fault, key)
    prominent, advised, others = list[Entry](), list[Entry](), list[Entry]()
    for entry in form.entries:
        is_given = entry.path.partition(".")[0] in own and draft.value(f"{key}.{entry.path}") is not None
        matters = entry.is_required or entry.path in (*_PROMINENT, form.chosen, faulty) or len(form.entries) <= _FEW
        is_advised = re.search(rf"`{re.escape(entry.path)}`|\b{re.escape(entry.path)} =", advice)
        (prominent if is_given or matters else advised if is_advised else others).append(entry)
    _grid(draft, key, form, prominent + advised, fault)  # last, so that the others stay put as advice comes and goes
    if others and st.toggle(f"{len(others)} more options", key=f"more {key}"):
        _grid(draft, key, form, others, fault)
    if faulty in own.keys() - {entry.path.partition(".")[0] for entry in form.entries} - {"tariff", "alternatives"}:
        st.button(literal(f"Remove {faulty}"), on_click=callback(draft.edit, {f"{key}.{faulty}".lstrip("."): None}))


def _below(draft: Draft, fault: sunvane.InputError | None, key: str) -> str | None:
    """Where a fault lies in this table, if it does. Errors name an alternative, where the form numbers it."""
    where = (fault.key or "") if fault else ""
    component, _, number = key.partition(".alternatives.")
    if number:
        key = f"{component}.alternatives.{draft.alternatives(component)[int(number) - 1]}"
    if not key:
        return None if "." in where else where
    return where.removeprefix(f"{key}.") if where.startswith(f"{key}.") else None


def _title(entry: Entry, form: Form, currency: str) -> str:
    title = " ".join(map(heading, entry.path.removeprefix("cost.").split(".")))
    if entry.path.removeprefix("cost.") in _PER_SIZE and form.size_key:
        return f"{title}, {currency}/{_SIZES.get(form.size_key, heading(form.size_key))}"
    return title


def _model_menu(draft: Draft, key: str, form: Form) -> None:
    widget = follow(f"model of {key}", form.chosen)

    def switch() -> None:
        name = st.session_state[widget]
        kept = form.models[name].model_fields.keys() - (set() if form.selector else form.models.keys())
        dropped = (old for old in draft.value(key) or {} if old not in {*kept, "alternatives", "name", "default"})
        draft.edit({f"{key}.{old}": None for old in dropped if old != form.selector})
        if form.selector:
            draft.edit({f"{key}.{form.selector}": name})
        else:  # the key's presence chooses the model, so it starts empty
            is_table = any(
                entry.path.startswith(f"{name}.") for entry in form_of(key, {name: ""}, draft.registry).entries
            )
            draft.edit({f"{key}.{name}": {} if is_table else ""})

    title = (form.selector or "source").capitalize()
    st.selectbox(
        title, list(form.models), 0 if form.chosen else None, heading, widget, on_change=callback(switch), width=320
    )


def _grid(draft: Draft, key: str, form: Form, entries: list[Entry], fault: sunvane.InputError | None) -> None:
    faulty, currency = _below(draft, fault, key), str(draft.value("currency") or "USD")
    with st.container(horizontal=True):
        for entry in entries:
            is_long = "array" in entry.types or entry.path.endswith("file")
            with st.container(width=640 if is_long else 230):
                title = literal(_title(entry, form, currency))
                _field(draft, f"{key}.{entry.path}".lstrip("."), title, entry, form.is_searchable)
                if fault and f"{faulty}.".startswith(f"{entry.path}."):
                    st.error(message(f"{fault.cause[:1].upper()}{fault.cause[1:]}. {fault.cure}"))


def _field(draft: Draft, key: str, title: str, entry: Entry, is_searchable: bool) -> None:
    value = draft.value(key)
    hint = (
        "required" if entry.is_required else as_typed(entry.default or None if entry.default == {} else entry.default)
    )
    shown: dict[str, Any] = {"help": entry.description or None, "placeholder": hint[:60]}
    if entry.options and (value is None or not is_variable(value)):
        widget = follow(f"menu {key}", None if value in (None, "") else as_typed(value))

        def choose() -> None:  # a typed "a or b" makes a search of it
            text = st.session_state[widget] or ""
            draft.edit({key: from_typed(text, frozenset() if " or " in text else entry.types, value)})

        options = [as_typed(option) for option in entry.options]
        st.selectbox(
            title, options, None, key=widget, on_change=callback(choose), accept_new_options=is_searchable, **shown
        )
    else:
        widget = follow(f"field {key}", as_typed(value))
        types = frozenset() if is_variable(value) else entry.types
        typed = callback(lambda: draft.edit({key: from_typed(st.session_state[widget], types, value)}))
        st.text_input(title, key=widget, on_change=typed, **shown)

"""Components, tariff, prices and constraints."""

import streamlit as st

import sunvane
from sunvane_report.words import label
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import WHOLE_TABLES, addable
from sunvane_ui.forms import RANGE_HINT, fault_of, follow, show_form
from sunvane_ui.session import act, callback, current
from sunvane_ui.showing import guarded, literal, message

_SETTINGS = ("economics", "constraints", "dispatch", "simulation")


def _add(draft: Draft, kind: str, name: str) -> None:
    key = kind if kind in WHOLE_TABLES else f"{kind}.{name.strip()}"
    if draft.value(key) is not None or (kind not in WHOLE_TABLES and (not name.strip() or "." in name)):
        raise sunvane.InputError("that name is taken, empty or has a dot", "Choose another.", key=key)
    draft.edit({key: WHOLE_TABLES.get(kind, draft.new_part(kind))})
    st.session_state["added"] = key


def _component(draft: Draft, key: str) -> None:
    kind, table = key.partition(".")[0], draft.value(key)
    names = draft.alternatives(key)
    chosen = st.radio("Edit", ["all alternatives", *names], format_func=literal, horizontal=True) if names else None
    if chosen in names:
        show_form(draft, f"{key}.alternatives.{names.index(chosen) + 1}", kind, table)
    else:
        show_form(draft, key, kind)
    if kind == "grid":
        st.subheader("Tariff")
        show_form(draft, "grid.tariff", "tariff")


def _page(draft: Draft) -> None:
    st.title("System")
    with guarded():
        data = draft.data
        named = (kind for kind in draft.registry.kinds if isinstance(data.get(kind), dict))
        parts = [f"{kind}.{name}" for kind in named for name in data[kind]] + [
            one for one in WHOLE_TABLES if one in data
        ]
        if fault := fault_of(draft):
            st.error(message(fault))
        elif draft.placeholder_prices():
            st.info("Typical prices are placeholders. Put in your own.")
        menu, body = st.columns([1, 4], gap="large")
        with menu:
            tables = [*parts, *_SETTINGS, "name"]
            wanted = st.session_state.pop("added", st.session_state.get("table"))
            follow("table", wanted if wanted in tables else tables[0])
            key = st.radio("Part", tables, format_func=lambda one: literal(label(one)), key="table")
            kind = st.selectbox("Add a part", addable(draft.registry))
            name = "" if kind in WHOLE_TABLES else st.text_input("Its name", "main")
            if st.button("Add"):
                act(_add, draft, kind, name)
        with body:
            st.subheader(literal(label(key)), anchor=False)
            _component(draft, "" if key == "name" else key)
            st.caption(RANGE_HINT)
            if key in parts:
                st.button("Remove this part", on_click=callback(draft.edit, {key: None}))
    with st.expander("The project file, as text"):
        widget = follow("text", draft.text)
        st.text_area("TOML", key=widget, height=400, on_change=lambda: setattr(draft, "text", st.session_state[widget]))


_page(current().draft)

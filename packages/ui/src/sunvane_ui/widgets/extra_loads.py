"""A card for each load that goes on top of the first."""

import streamlit as st

from sunvane.labels import part_title
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.parts import add_load, remove_part
from sunvane_ui.session import callback
from sunvane_ui.showing import literal
from sunvane_ui.widgets.forms import show_form


def show_extra_loads(draft: Draft) -> None:
    for name in loads if isinstance(loads := draft.value("extra_load"), dict) else ():
        key = f"extra_load.{name}"
        with st.container(border=True, key=f"card {key}"):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.subheader(literal(part_title("extra load", name)), anchor=False)
                st.button("Remove", f"remove {key}", on_click=callback(remove_part, draft, key), type="tertiary")
            show_form(draft, key, "load", advised=["from_year"])
    if draft.value("load"):
        st.button("Add a further load", "add extra_load", on_click=callback(add_load, draft), icon=":material/add:")

"""The script that Streamlit runs on every interaction."""

import streamlit as st

from sunvane_ui.session import current
from sunvane_ui.showing import guarded, literal

_PAGES = {"start": "Start", "system": "System", "what_if": "What-if", "optimise": "Optimise", "studies": "Studies"}

st.set_page_config("Sunvane", layout="wide")
st.html("<style>.block-container { padding-top: 3.5rem } table { display: block; overflow-x: auto }</style>")
page = st.navigation(
    [st.Page(f"views/{name}.py", title=title) for name, title in (_PAGES | {"save": "Save"}).items()], position="top"
)
with guarded():
    session = current()
    if session.complaint:
        st.error(literal(session.complaint))
        session.complaint = None
    page.run()

"""The script that Streamlit runs on every interaction."""

import contextlib

import streamlit as st

import sunvane
from sunvane_report.words import label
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
    if page.title in ("Start", "System"):
        session.baseline = session.baseline if session.is_pinned else None  # edits here are no what-ifs
        session.spans.clear()
    else:
        with contextlib.suppress(sunvane.InputError):  # the page tells of it
            session.draft.suit_open_sizes()
        if parts := session.draft.placeholder_prices():
            st.caption(
                literal(f"The prices of {' and '.join(map(label, parts))} are placeholders. Set yours on System.")
            )
    page.run()

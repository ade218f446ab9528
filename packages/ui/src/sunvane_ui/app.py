"""The script that Streamlit runs on every interaction."""

import contextlib
from pathlib import Path

import streamlit as st

import sunvane
from sunvane_ui import tabs
from sunvane_ui.ahead import compiler
from sunvane_ui.frame import show_project_file, show_strip
from sunvane_ui.pages import PAGES
from sunvane_ui.session import current
from sunvane_ui.showing import guarded, literal, show_failure

_HERE = Path(__file__).parent
_OF_INPUTS = ("start", "site", "load", "equipment", "money")


def _keep() -> None:
    try:
        tabs.keep(current())
    except (sunvane.InputError, OSError) as error:
        st.warning(literal(f"Edits will not outlast a restart, so save often: {error}"))


st.set_page_config("Sunvane", _HERE / "icon.svg", layout="wide")  # a Material icon would be fetched from outside
st.logo(_HERE / "logo.svg")
st.html(_HERE / "style.css")
page = st.navigation([st.Page(f"views/{name}.py", title=one.title) for name, one in PAGES.items()], position="top")
name = next(name for name, one in PAGES.items() if one.title == page.title)
session = tabs.attach()
st.session_state["page"], session.shown_command = name, None
with guarded():
    with contextlib.suppress(sunvane.InputError):  # the strip tells of it
        if name != "start":
            session.draft.suit_open_sizes()
            compiler.prepare_for(session.draft.project())
    session.draft.end_step()
    with contextlib.suppress(sunvane.InputError):
        session.collect()
    session.draft.end_step()
    if name in _OF_INPUTS:
        session.baseline = session.baseline if session.is_pinned else None  # edits here are no what-ifs
        session.spans.clear()
with st.container():  # so that what follows keeps its place, and a field its focus
    _keep()
    with guarded():
        if name != "start" or session.has_begun:
            show_strip(session)
    if session.complaint and str(session.complaint) != st.session_state.get("told"):
        show_failure(session.complaint)
    session.complaint = None
    while session.draft.side_effects:
        st.toast(literal(session.draft.side_effects.pop(0)), duration="long")
st.title(PAGES[name].question, anchor=False)
with guarded():
    page.run()
if name in _OF_INPUTS[1:]:
    following = list(PAGES)[list(PAGES).index(name) + 1]
    st.page_link(f"views/{following}.py", label=f"Next: {PAGES[following].question}", icon=":material/arrow_forward:")
show_project_file(session)

"""Start a project from a template or an example, or open one."""

import contextlib
from datetime import datetime
from functools import partial

import streamlit as st

import sunvane
from sunvane_report.studies import STUDIES
from sunvane_ui import tabs
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.starting import templates
from sunvane_ui.session import Session, current, open_project, take_up
from sunvane_ui.showing import guarded, literal

_ICONS = ("cottage", "holiday_village", "cell_tower", "home", "solar_power", "storefront")
_MOST_RECENT = 6


def _begin(draft: Draft) -> None:
    """With the study that an unpriced project is made for, or else with a search."""
    session = open_project(draft)
    with contextlib.suppress(sunvane.InputError):  # the strip tells of it
        own = next((name for name, study in STUDIES.items() if study.table in draft.data), None)
        if own and not draft.project().has_prices:
            session.study(own)
            st.switch_page("views/studies.py")
        elif not draft.is_own_file:
            session.search()
    st.switch_page("views/results.py")


def _templates() -> None:
    for place, icon, one in zip(st.columns(len(_ICONS), border=True), _ICONS, templates(), strict=True):
        with place, st.container(height="stretch", vertical_alignment="distribute"):
            st.markdown(f"## :blue[:material/{icon}:]\n{one.about}", anchors=False)
            if st.button(one.name, type="primary", width="stretch"):
                _begin(Draft(template=one.text))
    st.caption(
        "Each is complete, with sample weather and typical prices, and gives an answer at once. Then make it yours."
    )


def _recent(session: Session) -> None:
    others = {
        repr(one.state["draft"] | {"history": None}): one for one in tabs.recent()[::-1] if one.tab != session.tab
    }
    for one in sorted(others.values(), key=lambda one: -one.changed)[:_MOST_RECENT]:
        draft = one.state["draft"]
        is_saved = draft["on_disk"] is not None and draft["text"] == draft["saved_text"]
        title = f"{one.name} · {datetime.fromtimestamp(one.changed):%d %b, %H:%M}{'' if is_saved else ' · not saved'}"
        if st.button(literal(title), one.tab, type="tertiary", icon=":material/history:"):
            if (found := tabs.resumed(one.tab)) is None:
                raise sunvane.InputError("that project can no longer be read", "Open its file.")
            take_up(found)
            st.switch_page("views/results.py")


def _page(session: Session) -> None:
    _templates()
    examples, own = st.columns(2, gap="large")
    with examples:
        st.subheader("Examples", anchor=False)
        with st.container(horizontal=True):
            for name in session.draft.registry.examples:
                draft = session.latest(f"example {name}", name, partial(Draft, f"example:{name}"))
                if st.button(literal(draft.value("name") or name), f"example {name}"):
                    _begin(Draft(draft.source))
    with own, guarded():
        st.subheader("Your projects", anchor=False)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            path = st.text_input("Project file or folder", width=320)
            is_wanted = st.button("Open")
        _recent(session)
        if is_wanted:
            _begin(Draft(path.strip().strip('"') or "."))


_page(current())

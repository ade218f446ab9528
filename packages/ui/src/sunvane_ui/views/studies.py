"""The studies, each under the question that it answers."""

from typing import Any

import streamlit as st

from sunvane.editing import label_of
from sunvane_report import words
from sunvane_report.studies import STUDIES, study_tables
from sunvane_report.study_charts import pictures
from sunvane_ui.drafts.knobs import variable_inputs
from sunvane_ui.session import Session, act, current
from sunvane_ui.showing import has_finished, literal, show_notices, show_pictures, show_tables
from sunvane_ui.widgets.forms import show_form


def _what_to_vary(session: Session) -> dict[str, Any]:
    project = session.draft.project()
    keys = variable_inputs(project, session.draft.open_values())
    hint = "Prices, the discount rate and the load"
    chosen = st.multiselect("What to vary", keys, None, lambda key: label_of(project, key).title, placeholder=hint)
    with st.container(horizontal=True, vertical_alignment="center"):
        by = st.number_input("Down and up by, %", 1, 90, 20, 5, disabled=not chosen, width=180)
        flags = {"grid": st.checkbox("Every combination"), "reoptimise": st.checkbox("Search anew at each point")}
    return {"vary": {key: [f"-{by}%", f"+{by}%"] for key in chosen}, **flags}


def _page(session: Session) -> None:
    menu, body = st.columns([1, 3], gap="large")
    if "study" not in st.session_state:
        own = (name for name, study in STUDIES.items() if study.table in session.draft.data)
        st.session_state["study"] = next((name for name in session.jobs if name in STUDIES), next(own, "risk"))
    name = menu.radio("Question", list(STUDIES), format_func=lambda one: STUDIES[one].question, key="study")
    study, options = STUDIES[name], dict[str, Any]()
    with body:
        with st.container(border=True):
            st.subheader(study.question, anchor=False)
            st.caption(study.about)
            if study.table:
                show_form(session.draft, study.table, study.table)
            else:
                options = _what_to_vary(session)
            if st.button("Run", type="primary"):
                act(lambda: session.study(name, **options))
        if has_finished(job := session.jobs.get(name)) and job:
            if session.answer(name) is None:
                st.info("The project or its design has changed since this was run.")
            if finding := words.finding(job.outcome):
                st.success(literal(finding))
            show_pictures(pictures(job.outcome))
            show_tables(study_tables(job.outcome), job.outcome)
            show_notices(job.outcome)
            session.shown_command = job.command


_page(current())

"""Search for the best design, and adopt it."""

import streamlit as st

import sunvane
from sunvane.editing import landscape
from sunvane_report import words
from sunvane_report.study_charts import landscape_picture, pictures
from sunvane_report.tables import design_of, search_tables
from sunvane_ui.forms import show_form
from sunvane_ui.jobs import Job
from sunvane_ui.session import Session, callback, current
from sunvane_ui.showing import (
    has_finished,
    literal,
    show_command,
    show_headline,
    show_notices,
    show_pictures,
    show_tables,
)


def _start(session: Session) -> None:
    project = session.draft.project()
    session.start(
        "optimise", Job(project, session.command("optimise"), lambda tell: sunvane.optimise(project, progress=tell))
    )


def _adopt(session: Session, job: Job, row: int) -> None:
    values = job.outcome.ranking.row(row, named=True)
    is_current = job.project.text == session.draft.text
    session.draft.adopt({key: values[key] for key in job.project.variables if values.get(key) is not None})
    if is_current:  # new defaults do not change a search
        job.project = session.draft.project()
    st.toast("Adopted. What-if and Save now have this design.")


def _landscape(session: Session, job: Job, best: sunvane.Result) -> None:
    variables = job.project.variables
    keys = [
        key
        for key, value in best.design.items()
        if key in variables and variables[key].count != 1 and type(value) in (int, float)
    ]
    keys.sort(key=lambda key: -(variables[key].count or 10**9))
    if len(keys) > 1 and not job.outcome.confirmation:
        pair = st.multiselect(
            "The landscape's two axes", keys, keys[:2], lambda key: words.label(key, best), max_selections=2
        )
        if len(pair) == 2:
            axes = pair[0], pair[1]
            grid = session.latest("landscape", (job, axes), lambda: landscape(job.project, best.design, axes))
            show_pictures([landscape_picture(grid, best)], 380)


def _answer(session: Session, job: Job) -> None:
    found: sunvane.Optimisation = job.outcome
    result, search = design_of(found), found.search
    title = "The nearest miss" if not found.best else "The best so far" if search.stopped else "The best design"
    st.subheader(title)
    st.markdown(f"**{literal(words.hardware(result))}**")
    work = f"It took {search.designs_simulated:,} simulations and {search.seconds:.1f} s ({search.method})."
    (st.success if search.proven_optimal else st.info)(literal(f"{words.verdict(found)} {work}"))
    show_headline(result)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row = st.selectbox("Rank", range(found.ranking.height), format_func=lambda row: str(row + 1), width=90)
        if st.button("Adopt this design", type="primary"):
            _adopt(session, job, row)
    show_notices(found)
    show_pictures(pictures(found))
    _landscape(session, job, result)
    show_tables(search_tables(found), found)
    show_command(job.command)


def _page(session: Session) -> None:
    st.title("Optimise")
    with st.expander("Method and objective (choose pareto to trade cost against reliability)"):
        show_form(session.draft, "search", "search")
    job = session.jobs.get("optimise")
    st.button("Search", type="primary", on_click=callback(_start, session))
    if job and has_finished(job, session.draft.text):
        _answer(session, job)


_page(current())

"""Search for the best design, which becomes the current one."""

import itertools
from functools import partial

import streamlit as st

import sunvane
from sunvane.editing import landscape
from sunvane_report import words
from sunvane_report.answer import answer_of
from sunvane_report.appraisal import Appraisal, design_of
from sunvane_report.design_charts import device_pictures
from sunvane_report.figures import counted
from sunvane_report.input_charts import bill_picture
from sunvane_report.money_tables import in_thousands, owner_facts, yearly_bill
from sunvane_report.study_charts import curve_pictures, landscape_picture, pictures
from sunvane_report.tables import runners_up, search_tables
from sunvane_ui.session import SEARCH, Session, act, callback, current
from sunvane_ui.showing import (
    guarded,
    has_finished,
    literal,
    show_answer,
    show_cells,
    show_notices,
    show_pictures,
    show_tables,
    wait_for,
)
from sunvane_ui.widgets.forms import fault_of, show_form


def _landscape(session: Session, found: sunvane.Optimisation) -> None:
    project, best = session.draft.project(), design_of(found)
    searched = {key: one for key, one in project.variables.items() if one.count != 1}
    keys = [key for key, value in best.design.items() if key in searched and type(value) in (int, float)]
    keys.sort(key=lambda key: (not best.design[key], -(searched[key].count or 10**9)))
    pair = keys[:2]
    if len(keys) > 2:
        with st.container(horizontal=True):
            named = partial(words.label, outcome=best)
            pair = [st.selectbox(title, keys, at, named) for at, title in enumerate(("Across", "Up"))]
    if len(set(pair)) == 2:
        axes = pair[0], pair[1]
        grid = session.latest("landscape", (session.jobs[SEARCH], axes), lambda: landscape(project, best.design, axes))
        show_pictures([landscape_picture(grid, found)], 340)


def _details(found: sunvane.Optimisation) -> None:
    result = design_of(found)
    show_notices(found)
    show_pictures(device_pictures(result), 280)
    if result.bills.height:
        chart, table = st.columns([6, 5], gap="large")
        with chart:
            show_pictures([bill_picture(result)], 280)
        with table:
            show_tables(in_thousands("A year's bill, {}", yearly_bill(result), result.currency), result)
    if result.finance:
        show_cells(["For the owner, after loan and tax", ""], list(map(list, owner_facts(result))))


def _alternatives(session: Session, found: sunvane.Optimisation, appraisal: Appraisal) -> None:
    st.subheader("The alternatives", anchor=False)
    st.markdown("\n".join(f"- {literal(one)}" for one in words.what_pays(found)))
    places = st.columns(2, gap="large")
    curves = list(curve_pictures(appraisal.curves, found)) if found.best else []
    for place, picture in zip(itertools.cycle(places), [*curves, *pictures(found)]):
        with place:
            show_pictures([picture], 280)
    with places[(len(curves) + 1) % 2]:
        if not found.confirmation:
            _landscape(session, found)
    show_tables(search_tables(found, appraisal.curves), found)
    ranked = runners_up(found, appraisal.curves)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row = st.selectbox("Rank", range(ranked.height), format_func=lambda row: str(row + 1), width=90)
        if st.button("Make it the current design"):
            act(session.adopt, ranked.row(row, named=True))


def _search(session: Session, found: sunvane.Optimisation) -> None:
    """The answer comes at once, and what its appraisal adds a little later."""
    project, job = session.draft.project(), session.appraisal()
    is_running = job.thread.is_alive()
    appraisal = Appraisal() if is_running else job.outcome or Appraisal()
    with st.container(border=True):
        show_answer(answer_of(project, found, appraisal), project, design_of(found))
        work = f"It took {counted(found.search.designs_simulated, 'simulation')}."
        st.caption(literal(f"{words.verdict(found)} {work} {words.perfect_controller(found)}".strip()))
        progress = st.container()
    _details(found)
    _alternatives(session, found, appraisal)
    with progress, guarded():
        if is_running:
            wait_for(job)
            st.rerun()
        if job.error:
            raise job.error


def _outdated(session: Session, found: sunvane.Optimisation) -> None:
    since = "Once the project is mended, search again." if fault_of(session.draft) else "Search again."
    st.warning(f"The inputs have changed since this answer was found. {since}")
    text = found.provenance.project if found.provenance else None
    with st.container(border=True, key="outdated"):
        try:
            project = session.latest("outdated", text, session.draft.with_text(text or "").project)
            show_answer(answer_of(project, found), project, design_of(found))
        except sunvane.InputError:  # its files have moved
            st.markdown(literal(f"It had {words.hardware(design_of(found))}."))


def _page(session: Session) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Find the best design", type="primary", on_click=callback(session.search), icon=":material/search:")
        with st.popover("Aim and method", type="tertiary"):
            show_form(session.draft, "search", "search")
    good, job = session.last_good(), session.jobs.get(SEARCH)
    if good and not good.project.has_prices:
        st.info("A search needs prices. Give them on Equipment, or size the parts without any on Studies.")
    elif has_finished(job) and job:
        if fault_of(session.draft) or session.answer(SEARCH) is None:
            _outdated(session, job.outcome)
        else:
            session.shown_command = job.command
            _search(session, job.outcome)
    elif job is None and good:
        which = "current design" if good.project.text == session.draft.text else "last good design"
        st.caption(f"Until a search has run, these are the figures of the {which}.")
        with st.container(border=True):
            show_answer(answer_of(good.project, good.result), good.project, good.result)


_page(current())

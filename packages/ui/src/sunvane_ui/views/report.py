"""The report with its preview, the files to hand over, and saving the project."""

import io
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

import sunvane
from sunvane_report.chapters import document_of
from sunvane_report.page import as_page
from sunvane_report.pdf import as_pdf
from sunvane_report.studies import STUDIES
from sunvane_report.workbook import workbook
from sunvane_ui.session import Session, act, current
from sunvane_ui.showing import guarded, literal, wait_for
from sunvane_ui.widgets.forms import show_form


def _saving(session: Session) -> None:
    draft = session.draft
    usual = draft.path if draft.is_own_file else Path.cwd() / "my-site" / "project.toml"
    typed = Path(st.text_input("Project file", str(usual), help="Uploaded data goes beside it.").strip()).expanduser()
    target = typed if typed.suffix == ".toml" else typed / "project.toml"
    if conflict := draft.conflict(target):
        st.warning(f"{conflict} Choose another name, or replace it.")
    if st.button("Replace it", f"replace {target}") if conflict else st.button("Save", type="primary"):
        act(lambda: draft.save(target, overwrite=bool(conflict)))
    if draft.is_saved:
        st.success(literal(f"Every edit is saved in {draft.path}."))


def _results(outcomes: dict[str, sunvane.Outcome]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for folder, outcome in outcomes.items():
            for name, content in outcome.files().items():
                archive.writestr(f"{folder}/{name}", content)
    return buffer.getvalue()


def _made(session: Session, name: str, make: Callable[[], bytes]) -> bytes:
    """This runs at the click, outside the page. Streamlit then says that it failed, and the next page says why."""
    try:
        return make()
    except Exception as error:
        session.complaint = sunvane.InputError(f"{name} could not be made", str(error))
        raise


def _files(session: Session) -> None:
    project, result = session.draft.project(), session.simulated()
    outcome = session.best_search() or result
    answers = {name: answer for name in session.jobs if (answer := session.answer(name))}
    ready = [name for name in answers if name in STUDIES]
    with st.container(horizontal=True):
        studies = [answers[name] for name in ready if st.checkbox(STUDIES[name].question, True, f"report {name}")]
    appraisal = None
    if outcome is not result:
        if (job := session.appraisal(anew=True)).thread.is_alive():
            wait_for(job, may_cancel=False)
            st.rerun()
        appraisal = job.outcome
    with st.spinner("Drawing the report"):
        state = session.draft.text, id(outcome), *(id(one) for one in studies)
        document = session.latest(
            "report", state, lambda: (document_of(project, outcome, studies, appraisal), outcome, studies)
        )[0]
    files: dict[tuple[str, str], Callable[[], bytes]] = {
        ("PDF", "report.pdf"): lambda: as_pdf(document),
        ("Workbook", "results.xlsx"): lambda: workbook(project, outcome, studies),
        ("All tables", "results.zip"): lambda: _results({"simulate": result} | answers),
        ("Project and data", "project.zip"): session.draft.zipped,
    }
    page = as_page(document)
    with st.container(horizontal=True):
        st.download_button("Report", page, "report.html", on_click="ignore", type="primary", icon=":material/download:")
        for (title, name), make in files.items():
            st.download_button(title, partial(_made, session, name, make), name, on_click="ignore")
    if outcome is result and project.variables and project.has_prices:
        st.warning("The report is of the current design, which is not the answer of a search on these inputs.")
        st.page_link("views/results.py", label="Find the best design", icon=":material/arrow_forward:")
    st.iframe(page.decode(), height=900, alt="The report")
    session.shown_command = session.command("simulate", one_design=True)


def _page(session: Session) -> None:
    inputs, shown = st.columns([4, 7], gap="large")
    with inputs:
        with st.container(border=True), guarded():
            st.subheader("Title page", anchor=False)
            show_form(session.draft, "", "", without=("currency",))
        with st.container(border=True), guarded():
            st.subheader("Save the project", anchor=False)
            _saving(session)
    with shown:
        _files(session)


_page(current())

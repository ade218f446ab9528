"""The report with its preview, the files to hand over, and saving the project."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path

import streamlit as st

import sunvane
from sunvane_report.page import report_page
from sunvane_report.studies import STUDIES
from sunvane_report.workbook import workbook
from sunvane_ui.session import Session, act, current
from sunvane_ui.showing import guarded, literal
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


def _files(session: Session) -> None:
    project, result = session.draft.project(), session.simulated()
    outcome = session.best_search() or result
    answers = {name: answer for name in session.jobs if (answer := session.answer(name))}
    ready = [name for name in answers if name in STUDIES]
    hint = "None" if ready else "Run some on Studies"
    chosen = st.multiselect("Studies to include", ready, ready, lambda one: STUDIES[one].question, placeholder=hint)
    studies = [answers[name] for name in chosen]
    files: dict[tuple[str, str], Callable[[], bytes]] = {
        ("Workbook", "results.xlsx"): lambda: workbook(project, outcome, studies),
        ("All tables", "results.zip"): lambda: _results({"simulate": result} | answers),
        ("Project and data", "project.zip"): session.draft.zipped,
    }
    with st.spinner("Drawing the report"):
        state = session.draft.text, id(outcome), *(id(one) for one in studies)
        page = session.latest("report", state, lambda: (report_page(project, outcome, studies), outcome, studies))[0]
    with st.container(horizontal=True):
        st.download_button("Report", page, "report.html", on_click="ignore", type="primary", icon=":material/download:")
        for (title, name), content in files.items():
            st.download_button(title, content, name, on_click="ignore")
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

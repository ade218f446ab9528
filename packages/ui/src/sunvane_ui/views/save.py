"""Save the project, and download it with its results."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path

import streamlit as st

import sunvane
from sunvane_report.page import report_page
from sunvane_report.tables import design_of
from sunvane_report.workbook import workbook
from sunvane_ui.session import Session, act, current
from sunvane_ui.showing import guarded, literal, show_command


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


def _downloads(session: Session) -> None:
    draft = session.draft
    if draft.data:
        st.download_button("Project and data (zip)", draft.zipped, "project.zip", on_click="ignore")
    project, result = draft.project(), session.simulated()
    jobs = session.jobs.items()
    answers = {name: job.outcome for name, job in jobs if job.outcome is not None and job.project.text == draft.text}
    search = answers.get("optimise")
    outcome = search if search and design_of(search).design == result.design else result
    files: dict[tuple[str, str], Callable[[], bytes]] = {
        ("Report (HTML)", "report.html"): lambda: report_page(project, outcome),
        ("Workbook (xlsx)", "results.xlsx"): lambda: workbook(project, outcome),
        ("Results of this project (zip of CSV)", "results.zip"): lambda: _results({"simulate": result} | answers),
    }
    for (title, name), content in files.items():
        st.download_button(title, content, name, on_click="ignore")
    show_command(session.command("simulate", one_design=True))


def _page(session: Session) -> None:
    st.title("Save")
    with guarded():
        _saving(session)
    st.subheader("Download")
    _downloads(session)


_page(current())

"""The studies, each with its options, picture and tables."""

from collections.abc import Callable
from typing import Any

import streamlit as st

import sunvane
from sunvane_report import words
from sunvane_report.figures import heading
from sunvane_report.study_charts import pictures
from sunvane_ui.drafts.typed import from_typed
from sunvane_ui.forms import show_form
from sunvane_ui.jobs import Job, Progress
from sunvane_ui.session import Session, current
from sunvane_ui.showing import has_finished, literal, show_command, show_notices, show_pictures, show_tables

# By title: the command, the table of its options, and the tables to show.
_STUDIES = {
    "Risk": ("risk", "risk", ["summary"]),
    "Fewest batteries": ("min-storage", "min_storage", ["matrix", "knees", "rows"]),
    "Wind-solar mix": ("mix", "mix", ["technologies", "mixes", "complementarity", "seasonal"]),
    "Break-even": ("breakeven", "grid_extension", []),
    "Sensitivity": ("sensitivity", None, ["switches", "points"]),
    "Outage": ("outage", "outage", ["probability"]),
}


def _start(session: Session, name: str, vary: list[str], flags: dict[str, bool]) -> None:
    project, design = session.draft.project(), session.draft.open_values()
    lists = {
        key.strip(): [
            text.strip() if "%" in text else from_typed(text, frozenset()) for text in texts.split(",") if text.strip()
        ]
        for key, _, texts in (line.partition("=") for line in vary)
    }
    work: dict[str, Callable[[Progress], Any]] = {
        "risk": lambda tell: sunvane.risk(project, design, progress=tell),
        "min-storage": lambda tell: sunvane.min_storage(project),
        "mix": lambda tell: sunvane.mix(project),
        "breakeven": lambda tell: sunvane.breakeven(project, progress=tell),
        "sensitivity": lambda tell: sunvane.sensitivity(
            project, lists, grid=flags["grid"], reoptimise=flags["reoptimise"], progress=tell
        ),
        "outage": lambda tell: sunvane.outage(project, design),
    }
    options = [*(f"--vary={line}" for line in vary), *(f"--{flag}" for flag, is_on in flags.items() if is_on)]
    command = session.command(name, *options, one_design=name in ("risk", "outage"))
    session.start(name, Job(project, command, work[name]))


def _page(session: Session) -> None:
    st.title("Studies")
    name, table, shown = _STUDIES[st.radio("Study", list(_STUDIES), horizontal=True, label_visibility="collapsed")]
    vary, flags = list[str](), dict[str, bool]()
    if table:
        show_form(session.draft, table, table)
    else:
        hint = "Left empty, prices, the discount rate and the load move by 20%."
        lines = st.text_area("Keys to vary, one on each line", placeholder="load.scale=-10%,+10%", help=hint)
        vary = [line.strip() for line in lines.splitlines() if line.strip()]
        flags = {"grid": st.checkbox("Every combination"), "reoptimise": st.checkbox("Search anew at each point")}
    if st.button("Run", type="primary"):
        _start(session, name, vary, flags)
    if (job := session.jobs.get(name)) and has_finished(job, session.draft.text):
        if finding := words.finding(job.outcome):
            st.success(literal(finding))
        show_notices(job.outcome)
        show_pictures(pictures(job.outcome))
        tables = job.outcome.tables()
        show_tables({heading(one).capitalize(): tables[one] for one in shown if one in tables}, job.outcome)
        show_command(job.command)


_page(current())

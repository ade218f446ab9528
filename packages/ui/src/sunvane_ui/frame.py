"""What every page has: the strip with the current design above it, and the project file below."""

import contextlib
import re
import threading
from collections.abc import Iterator
from functools import partial

import streamlit as st

import sunvane
from sunvane.editing import usual_shell
from sunvane_report import words
from sunvane_report.figures import about, percent
from sunvane_report.titles import declared_label
from sunvane_ui.drafts.currency import RATES
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.session import SEARCH, Session
from sunvane_ui.showing import literal, show_failure
from sunvane_ui.widgets.currency import ask_for_rate
from sunvane_ui.widgets.fields import follow


def show_strip(session: Session) -> None:
    """A fault of the project is told here, and the page does not repeat it."""
    st.session_state["told"] = None
    with st.container(key="strip", border=True, gap="xxsmall"):
        fault = None
        try:
            with _telling_of_compiling():
                session.simulated()
        except sunvane.InputError as error:
            st.session_state["told"], fault = str(error), error
        with st.container(horizontal=True, vertical_alignment="center"):
            if good := session.last_good():
                st.markdown(
                    f"**{literal(good.project.name)}**: {literal(words.hardware(good.result))}", width="content"
                )
                for text, colour in [("Last good answer", "orange")] if fault else _badges(session, good.result):
                    st.markdown(f":{colour}-badge[{text}]", width="content")
            st.space("stretch")
            _undo_and_redo(session.draft)
        if good:
            st.caption(literal(_facts(good.project, good.result)))
        if fault and fault.code == "no-exchange-rate":
            ask_for_rate(session.draft, fault.values["currency"])
        elif fault and (fault.key or "").startswith(f"{RATES}."):
            ask_for_rate(session.draft, str(fault.key).rpartition(".")[2])
        elif fault:
            show_failure(fault)


def _facts(project: sunvane.Project, result: sunvane.Result) -> str:
    unmet = result.reliability.unmet_fraction
    cost = f"{about(result.economics.npc)} {result.currency} over {result.economics.years} years"
    served = f"{percent(unmet)} of the load unmet" if unmet else "the whole load is served"
    basis = f"{words.price_basis(project)} {words.weather_basis(project)}"
    facts = [cost] * project.has_prices + [served] * bool(result.energy.load_kwh) + [basis.strip()]
    return " · ".join(filter(None, facts))


def _undo_and_redo(draft: Draft) -> None:
    for title, by in (("Undo", -1), ("Redo", 1)):
        changed = dict.fromkeys(
            declared_label(re.sub(r"\.(default|step)$", "", key)).title for key in draft.changed_by(by)
        )
        st.button(
            title,
            title.lower(),
            literal("; ".join(list(changed)[:3]) + "; and more" * (len(changed) > 3)) or None,
            partial(draft.step, by),
            type="tertiary",
            icon=f":material/{title.lower()}:",
            disabled=draft.history.beside(by) is None,
        )


@contextlib.contextmanager
def _telling_of_compiling() -> Iterator[None]:
    place, page = st.empty(), threading.current_thread()

    def show(status: sunvane.Status) -> None:
        if status.is_compiling and threading.current_thread() is page:
            place.caption(f"{status}...")

    try:
        with sunvane.watching(show):
            yield
    finally:
        place.empty()


def _badges(session: Session, result: sunvane.Result) -> list[tuple[str, str]]:
    job, badges = session.jobs.get(SEARCH), [("Breaks a limit", "red")] * bool(result.violations)
    if not (session.draft.project().variables and session.draft.project().has_prices):
        return badges
    if job is None or not job.is_collected or job.outcome is None:
        return [("Not searched yet" if job is None or job.is_collected else "Searching", "gray"), *badges]
    if session.answer(SEARCH) is None:
        return [("Inputs have changed since the search", "orange"), *badges]
    if found := session.best_search():
        return [("Best so far", "blue") if words.is_unfinished(found) else ("Best design", "green"), *badges]
    return [("Set by hand", "blue"), *badges]


def show_project_file(session: Session) -> None:
    draft = session.draft
    with st.container(key="project-file"), st.expander("The project file, and its command"):
        if session.shown_command:
            is_powershell = usual_shell() == "powershell"
            st.code(session.shown_command, "powershell" if is_powershell else "shell", wrap_lines=True)
            if is_powershell:
                st.caption("Paste it into PowerShell.")
        elif draft.source is None:
            st.caption("Save the project on Report to repeat an answer in a terminal.")
        widget = follow("text", draft.text)

        def retyped() -> None:
            """A field that is emptied does not empty the project."""
            draft.text = st.session_state.get(widget) or draft.text

        st.text_area("TOML", draft.text, key=widget, height=400, on_change=retyped)

"""Puts answers on the page. Streamlit reads all text as Markdown, so users' text goes through `literal`."""

import contextlib
import logging
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import PureWindowsPath
from typing import cast

import polars as pl
import streamlit as st

import sunvane
from sunvane.editing import Notice, label_of
from sunvane.keys import KeyPath
from sunvane_report.answer import Answer
from sunvane_report.blocks import Image
from sunvane_report.figures import LONGEST_SUM, compact, number
from sunvane_report.picture import Picture
from sunvane_report.schematic import schematic_svg
from sunvane_report.tables import as_text
from sunvane_report.titles import assumptions, declared_label, in_titles, is_prominent
from sunvane_report.words import compared_figures
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.jobs import Job
from sunvane_ui.pages import PAGES, page_of

_MOST_ROWS = 60
_REWRITTEN = re.compile(
    r"(?<=:)(?=//|[\w+/-]+:(?!\d))|(?<=www)(?=\.)|(?<=\w)(?=@)|(?<= [-<>~])(?=[-=>]+ )", re.IGNORECASE
)
"""Inside what Streamlit turns into links, icons and arrows even when it is escaped. An unseen joiner goes there."""
_MARKUP = re.compile(r"[\\`*_\[\]<>~$|&#{}!@]|:(?! )|^[-+=]|-(?=-)|(?<=\d)[.)](?= |$)")
"""No more is escaped than could be markup, since a screen reader is given a field's label with its backslashes."""


def literal(text: object) -> str:
    return _MARKUP.sub(r"\\\g<0>", _REWRITTEN.sub("\u2060", " ".join(str(text).split())))


def message(text: object) -> str:
    """A note, warning or error, with titles in place of keys."""
    if not isinstance(error := text, sunvane.InputError):
        return literal(in_titles(text if isinstance(text, str) else str(text), _project()))
    if error.file not in (None, Draft.LABEL):
        where = [f"'{PureWindowsPath(str(error.file)).name}'", *([f"line {error.line}"] if error.line else [])]
        return complaint(", ".join(where), "", error)
    if not error.key:
        return complaint(f"The project file, line {error.line}" if error.line else "", "", error)
    label = label_of(project, error.key) if (project := _project()) else declared_label(error.key)
    return complaint(label.title, label.unit, error)


def complaint(title: str, unit: str, error: sunvane.InputError) -> str:
    """A share is typed in per cent here, and so its limits are told in per cent."""
    said = f"{error.cause}. {error.cure}"
    if error.code == "out-of-range" and unit.startswith("%"):
        value, limit = (f"{error.values[name] * 100:g}%" for name in ("value", "limit"))
        said = f"{value} is out of range. It must be {error.values['must_be']} {limit}."
    return literal(in_titles(f"{title}: {said}" if title else said, _project()))


def _project() -> sunvane.Project | None:
    try:
        return cast(sunvane.Project, st.session_state["session"].draft.project())
    except (sunvane.InputError, KeyError):
        return None


def show_failure(error: Exception) -> None:
    """With a way to the field, if that is on another page."""
    st.error(message(error))
    if (
        isinstance(error, sunvane.InputError)
        and error.key
        and (name := page_of(error.key)) != st.session_state.get("page")
    ):
        st.page_link(f"views/{name}.py", label=f"Mend it on {PAGES[name].title}", icon=":material/arrow_forward:")


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """Turns a failure into one message, and lets the rest of the page go on."""
    try:
        yield
    except (sunvane.InputError, sunvane.NoFeasibleDesign, OSError) as error:
        if str(error) != st.session_state.get("told"):
            show_failure(error)
    except Exception as error:
        logging.getLogger(__name__).exception("The page failed")
        st.error(literal(f"Sunvane or a plugin failed: {error!r}. Your edits are kept; the terminal has details."))


def show_notices(outcome: sunvane.Outcome, *, are_open: bool = False, without: Collection[str] = ()) -> None:
    """`without` are the codes of warnings that the page shows in its own way."""
    for warning in filter(is_prominent, outcome.warnings):
        if Notice.of(warning).code not in without:
            st.warning(message(warning))
    if notes := [in_titles(note, _project()) for note in assumptions(outcome)]:
        with st.expander(f"Assumptions ({len(notes)})", expanded=are_open):
            st.markdown("\n".join(f"- {literal(note)}" for note in notes))


def warnings_about(outcome: sunvane.Outcome, table: str) -> list[str]:
    """Those whose subject is the table, or lies within it."""
    return [text for text in outcome.warnings if KeyPath(Notice.of(text).subject).is_within(table)]


def show_schematic(project: sunvane.Project, result: sunvane.Result, *, with_unbuilt: bool = False) -> None:
    image = Image("svg+xml", schematic_svg(project, result, with_unbuilt=with_unbuilt).encode())
    st.html(f'<img class="schematic" alt="Schematic" src="{image.address}">')


def show_answer(answer: Answer, project: sunvane.Project, result: sunvane.Result) -> None:
    st.subheader(literal(answer.line), anchor=False)
    tables, picture = st.columns([6, 5], gap="large", vertical_alignment="center")
    with tables:
        for headings, *rows in answer.tables:
            show_cells(headings, rows)
    with picture:
        show_schematic(project, result)
    show_figures(answer.figures)
    st.markdown("\n".join(f"- {literal(one)}" for one in answer.remarks))


def show_pictures(pictures: Iterable[Picture], height: int = 320) -> None:
    for picture in pictures:
        st.markdown(f"**{literal(picture.title)}**")
        st.vega_lite_chart(picture.data, picture.spec(), width="stretch", height=height)


def show_cells(headings: list[str], rows: list[list[str]]) -> None:
    """As Markdown, since Streamlit's own grid exports CSV in which text could be a formula."""
    lines = [" | ".join(map(literal, row)) for row in (headings, *rows)]
    st.markdown("\n".join(f"| {line} |" for line in (lines[0], " | ".join(["--"] * len(headings)), *lines[1:])))


def show_tables(tables: dict[str, pl.DataFrame], outcome: sunvane.Outcome) -> None:
    for title, frame in tables.items():
        if frame.height:
            cut = f" ({_MOST_ROWS} of {frame.height:,} rows)" if frame.height > _MOST_ROWS else ""
            st.markdown(f"**{literal(title)}**{cut}")
            show_cells(*as_text(frame.head(_MOST_ROWS), outcome))


def show_headline(result: sunvane.Result, baseline: sunvane.Result) -> None:
    now, before = compared_figures(result, baseline)
    with st.container(horizontal=True, gap="small"):
        for (name, (value, shown)), (old, was) in zip(now.items(), before.values(), strict=True):
            change = None
            if value is not None and old is not None and shown != was:
                gap, unit = ((value - old) * 100, " points") if "%" in shown else (value - old, "")
                size = number(abs(gap), 2) if abs(gap) < LONGEST_SUM else compact(abs(gap))
                change = f"{'+-'[gap < 0]}{size}{unit.removesuffix('s' * (size == '1'))}"
            is_gain = name.startswith(("Renewable", "Saving", "Self"))
            st.metric(
                literal(name),
                shown,
                change,
                delta_color="normal" if is_gain else "inverse",
                border=True,
                width="content",
            )


def show_figures(figures: dict[str, str]) -> None:
    with st.container(horizontal=True):
        for name, shown in figures.items():
            st.metric(literal(name), shown, border=True, width="content")


def has_finished(job: Job | None) -> bool:
    """Shows the progress of a job, or its failure. True if there is an answer to show."""
    if job is None:
        return False
    if not job.is_collected:
        wait_for(job)
        st.rerun()
    if job.error:
        with guarded():
            raise job.error
    elif job.outcome is None:
        st.info("Cancelled.")
    return job.outcome is not None


def wait_for(job: Job, *, may_cancel: bool = True) -> None:
    """Waits in the script, which Streamlit interrupts at any click. It needs no timer in the browser."""
    bar, best = st.empty(), st.empty()
    if may_cancel:
        st.button("Cancel", on_click=job.cancel)
    filled = 0.0
    while job.thread.is_alive():
        status = job.status
        filled = filled if status.filled is None else status.filled
        bar.progress(filled, "Stopping" if job.is_cancelled else literal(status))
        best.caption(literal(f"Best so far: {status.best}") if status.best else "")
        job.thread.join(0.3)

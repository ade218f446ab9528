"""Puts answers on the page. Streamlit reads all text as Markdown, so users' text goes through `literal`."""

import contextlib
import logging
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import PureWindowsPath

import polars as pl
import streamlit as st

import sunvane
from sunvane.labels import guessed_label
from sunvane_report.figures import number
from sunvane_report.picture import Picture
from sunvane_report.tables import as_text
from sunvane_report.words import headline
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import addable
from sunvane_ui.jobs import Job

_MOST_ROWS = 60
_REWRITTEN = re.compile(
    r"(?<=:)(?=//|[\w+/-]+:(?!\d))|(?<=www)(?=\.)|(?<=\w)(?=@)|(?<= [-<>~])(?=[-=>]+ )", re.IGNORECASE
)
"""Inside what Streamlit turns into links, icons and arrows even when it is escaped. An unseen joiner goes there."""


def literal(text: object) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", _REWRITTEN.sub("\u2060", " ".join(str(text).split())))


def message(text: object) -> str:
    """A note, warning or error, in which `keys` are set as code, and a fault is placed as the forms place it."""
    if isinstance(error := text, sunvane.InputError):
        file = PureWindowsPath(str(error.file or "")).name
        if error.file == Draft.LABEL and error.key:
            text = f"{guessed_label(error.key).title}: {error.cause}. {error.cure}"
        elif f"{os.sep}sunvane-" in str(error.file):  # an upload, in its passing folder
            text = str(error).replace(str(error.file), file)
    return re.sub(r"\\`((?:\w|\\[_.])+)\\`", lambda key: "`" + key[1].replace("\\", "") + "`", literal(text))


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """Turns a failure into one message, and lets the rest of the page go on."""
    try:
        yield
    except (sunvane.InputError, sunvane.NoFeasibleDesign, OSError) as error:
        st.error(message(error))
        if (
            isinstance(error, sunvane.InputError)
            and error.key
            and error.key.partition(".")[0] in addable(sunvane.installed_plugins())
        ):
            st.page_link("views/system.py", label="Mend it on System")
    except Exception as error:
        logging.getLogger(__name__).exception("The page failed")
        st.error(literal(f"Sunvane or a plugin failed: {error!r}. Your edits are kept; the terminal has details."))


def show_notices(outcome: sunvane.Outcome, *, are_open: bool = False) -> None:
    for warning in outcome.warnings:
        st.warning(message(warning))
    if outcome.notes:
        with st.expander(f"Assumptions ({len(outcome.notes)})", expanded=are_open):
            st.markdown("\n".join(f"- {message(note)}" for note in outcome.notes))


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


def show_headline(result: sunvane.Result, baseline: sunvane.Result | None = None) -> None:
    before = list(headline(baseline or result).values())
    with st.container(horizontal=True, gap="medium"):
        for (name, (value, shown)), (old, was) in zip(headline(result).items(), before, strict=True):
            change = None
            if value is not None and old is not None and shown != was:
                gap, unit = ((value - old) * 100, " points") if "%" in shown else (value - old, "")
                change = f"{'+-'[gap < 0]}{number(abs(gap), 2)}{unit}"
            is_gain = name.startswith("Renewable")
            st.metric(literal(name), shown, change, delta_color="normal" if is_gain else "inverse", width="content")


def show_command(command: str | None) -> None:
    if command:
        st.caption("The same in a terminal")
        st.code(command, "shell", wrap_lines=True)
    else:
        st.caption("Save the project to repeat this in a terminal.")


def has_finished(job: Job | None, text: str) -> bool:
    """Shows the progress of a job, or its failure. True if there is an answer to show."""
    if job is None:
        return False
    job.thread.join(0.3)
    if job.thread.is_alive():
        _follow(job)
        return False
    if job.error:
        with guarded():
            raise job.error
    elif job.outcome is None:
        st.info("Cancelled.")
    if job.outcome is not None and job.project.text != text:
        st.info("The project has been edited since this was run.")
    return job.outcome is not None


def _follow(job: Job) -> None:
    """Waits in the script, which Streamlit interrupts at any click. It needs no timer in the browser."""
    bar = st.empty()
    st.button("Cancel", on_click=job.cancel)
    while job.thread.is_alive():
        count = f"{job.done:,}" + (f" of {job.total:,}" if job.total else "") if job.done else "Working"
        bar.progress(min(job.done / job.total, 1.0) if job.total else 0.0, "Stopping" if job.is_cancelled else count)
        job.thread.join(0.3)
    st.rerun()

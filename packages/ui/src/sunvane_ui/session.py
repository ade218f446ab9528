"""All that one browser tab holds. Nothing here is shared with another."""

import os
import shlex
import subprocess
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import streamlit as st

import sunvane
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.typed import as_typed
from sunvane_ui.jobs import Job
from sunvane_ui.server import PROJECT_VARIABLE

T = TypeVar("T")


@dataclass(frozen=True)
class Scenario:
    text: str
    result: sunvane.Result


@dataclass
class Session:
    draft: Draft
    baseline: Scenario | None = None
    is_pinned: bool = False
    """Otherwise the baseline is the project as What-if first shows it."""
    undo: tuple[str, str] | None = None
    """The project's text after and before going back to a baseline or scenario."""
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    spans: dict[str, float] = field(default_factory=dict)
    """The top of each slider that has no range, kept so that it does not move with its value."""
    jobs: dict[str, Job] = field(default_factory=dict)
    complaint: str | None = None
    """From a widget's callback, for the next run to show."""
    _latest: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    def latest(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """Computed again only when the key has changed."""
        if name not in self._latest or self._latest[name][0] != key:
            self._latest[name] = key, compute()
        return cast(T, self._latest[name][1])

    def command(self, name: str, *options: str, one_design: bool = False) -> str | None:
        """What repeats the screen in a terminal. None for a project that has no file yet."""
        if self.draft.source is None:
            return None
        first = self.draft.open_values() if one_design else {}
        sets = [*self.draft.assignments(), *(f"{key}={as_typed(value)}" for key, value in first.items())]
        words = ["sunvane", name, self.draft.source, *options, *(word for one in sets for word in ("--set", one))]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def pin(self, scenario: Scenario) -> None:
        self.baseline, self.is_pinned = scenario, True

    def go_back(self, scenario: Scenario) -> None:
        self.undo, self.draft.text = (scenario.text, self.draft.text), scenario.text

    def start(self, name: str, job: Job) -> None:
        if name in self.jobs:
            self.jobs[name].cancel()
        self.jobs[name] = job

    def simulated(self) -> sunvane.Result:
        return sunvane.simulate(self.draft.project(), self.draft.open_values())


def current() -> Session:
    if "session" not in st.session_state:
        try:
            st.session_state["session"] = Session(Draft(os.environ.get(PROJECT_VARIABLE)))
        except sunvane.InputError as error:  # it has gone since the app was started
            st.session_state["session"] = Session(Draft(), complaint=str(error))
    return cast(Session, st.session_state["session"])


def open_project(source: str | None) -> None:
    draft = Draft(source)
    for job in current().jobs.values():
        job.cancel()
    st.session_state.clear()
    st.session_state["session"] = Session(draft)


def callback(action: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """For a widget. Bad input becomes a message."""

    def run() -> None:
        try:
            action(*arguments)
        except (sunvane.InputError, OSError) as error:
            current().complaint = str(error)

    return run


def act(action: Callable[..., object], *arguments: Any) -> None:
    """For a button that uses other widgets' values. A callback would get those from before the latest typing."""
    callback(action, *arguments)()
    st.rerun()

"""All that one browser tab holds. Nothing here is shared with another."""

import contextlib
import secrets
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar, cast

import streamlit as st

import sunvane
from sunvane.editing import InUse, command_line, document
from sunvane_report.appraisal import appraisal_of
from sunvane_report.studies import STUDIES, held_values, run_study
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.jobs import Job

T = TypeVar("T")
SEARCH = "optimise"
_STEPS_TRIED = 10


@dataclass(frozen=True)
class Scenario:
    text: str
    result: sunvane.Result


@dataclass(frozen=True)
class Good:
    project: sunvane.Project
    design: dict[str, Any]
    result: sunvane.Result

    @cached_property
    def in_use(self) -> InUse:
        return InUse(self.project, self.design)


@dataclass
class Session:
    draft: Draft
    baseline: Scenario | None = None
    is_pinned: bool = False
    """Otherwise the baseline is the project as What-if first shows it."""
    good: Good | None = None
    """The last state of the project that ran."""
    appraising: tuple[Hashable, Job] | None = None
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    spans: dict[str, float] = field(default_factory=dict)
    """The top of each slider that has no range, kept so that it does not move with its value."""
    jobs: dict[str, Job] = field(default_factory=dict)
    complaint: Exception | None = None
    """From a widget's callback, for the next run to show."""
    shown_command: str | None = None
    """What repeats the page in a terminal."""
    tab: str = field(default_factory=lambda: secrets.token_hex(8))
    """Its name in the address, and on disk."""
    _latest: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    @property
    def has_begun(self) -> bool:
        """False while it holds the first template, untouched."""
        return bool(self.jobs or self.draft.source or self.draft.text != Draft().text)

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
        sets = [*self.draft.assignments(), *(document.as_assignment(key, value) for key, value in first.items())]
        words = ["sunvane", name, self.draft.source, *(word for one in sets for word in ("--set", one)), *options]
        return command_line(words)

    def pin(self, scenario: Scenario) -> None:
        self.baseline, self.is_pinned = scenario, True

    def go_back(self, scenario: Scenario) -> None:
        self.draft.text = scenario.text

    def start(self, name: str, job: Job) -> None:
        if name in self.jobs:
            self.jobs[name].cancel()
        self.jobs[name] = job

    def simulated(self) -> sunvane.Result:
        """The current design."""
        draft = self.draft

        def run() -> Good:
            project, design = draft.project(), draft.open_values()
            return Good(project, design, sunvane.simulate(project, design))

        self.good = self.latest("design", (draft.text, draft.mark()), run)
        return self.good.result

    def last_good(self) -> Good | None:
        """The current design; or while the project is wrong, the last that ran, even before a restart."""
        with contextlib.suppress(sunvane.InputError):
            self.simulated()
        history = self.draft.history
        for earlier in history.steps[: history.at][::-1][:_STEPS_TRIED] if self.good is None else ():
            with contextlib.suppress(sunvane.InputError):
                (other := Session(self.draft.with_text(earlier.text))).simulated()
                self.good = other.good
                break
        return self.good

    def appraisal(self, *, anew: bool = False) -> Job:
        """Of the search's answer, which must still hold. `anew` starts one that was cancelled again."""
        project, found, state = self.draft.project(), self.answer(SEARCH), self._appraised()
        if not self.appraising or self.appraising[0] != state or (anew and self.appraising[1].is_cancelled):
            self.appraising = state, Job("", None, lambda: appraisal_of(project, found))
        return self.appraising[1]

    def _appraised(self) -> Hashable:
        return self.jobs.get(SEARCH), self.draft.mark("risk")

    def mark(self, name: str) -> str:
        """Of all that a job's answer rests on."""
        if name == SEARCH:
            return self.draft.mark()
        held = held_values(self.draft.project(), self.draft.open_values())
        return self.draft.mark(STUDIES[name].table) + repr(sorted(held.items()))

    def answer(self, name: str) -> Any:
        """That of a job, if it still holds."""
        job = self.jobs.get(name)
        return job.outcome if job and job.is_collected and job.mark == self.mark(name) else None

    def best_search(self) -> sunvane.Optimisation | None:
        """The search whose best design is the current one."""
        found: sunvane.Optimisation | None = self.answer(SEARCH)
        if found is None or found.best is None:
            return None
        now, variables = self.simulated().design, self.draft.project().variables
        return found if all(now.get(key) == it for key, it in found.best.design.items() if key in variables) else None

    def search(self) -> None:
        self.draft.suit_open_sizes()
        project = self.draft.project()
        job = Job(self.mark(SEARCH), self.command("optimise"), lambda: sunvane.optimise(project))
        self.start(SEARCH, job)

    def study(self, name: str, **options: Any) -> None:
        project, design = self.draft.project(), self.draft.open_values()
        words = [f"--{flag}" for flag in ("grid", "reoptimise") if options.get(flag)]
        words += [f"--vary={key}={','.join(values)}" for key, values in (options.get("vary") or {}).items()]
        if name in ("sensitivity", "breakeven") and not options.get("reoptimise"):
            words += [f"--set={document.as_assignment(key, it)}" for key, it in held_values(project, design).items()]
        command = self.command(name, *words, one_design=name in ("risk", "outage"))
        self.start(name, Job(self.mark(name), command, lambda: run_study(name, project, design, **options)))

    def adopt(self, design: dict[str, Any]) -> None:
        """One of the search's designs, which leaves the search as valid as it was."""
        self.draft.adopt({key: design[key] for key in self.draft.project().variables if design.get(key) is not None})
        self.jobs[SEARCH].mark = self.mark(SEARCH)

    def collect(self) -> None:
        """Takes in the jobs that have ended. A search's best design becomes the current one."""
        if self.appraising and self.appraising[0] != self._appraised():
            self.appraising[1].cancel()
            self.appraising = None
        for name, job in self.jobs.items():
            if not (job.is_collected or job.thread.is_alive()):
                job.is_collected = True
                if name == SEARCH and (found := self.answer(name)) and found.best:
                    self.adopt(found.best.design)
                    self.baseline = self.baseline if self.is_pinned else None


def current() -> Session:
    return cast(Session, st.session_state["session"])


def open_project(draft: Draft) -> Session:
    """The project before it stays among the recent ones, with its edits."""
    return take_up(Session(draft))


def take_up(session: Session) -> Session:
    for job in current().jobs.values():
        job.cancel()
    if appraising := current().appraising:
        appraising[1].cancel()
        current().appraising = None
    st.session_state.clear()
    st.session_state["session"] = session
    return session


def callback(action: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """For a widget. Bad input becomes a message."""

    def run() -> None:
        try:
            action(*arguments)
        except (sunvane.InputError, OSError) as error:
            current().complaint = error

    return run


def act(action: Callable[..., object], *arguments: Any) -> None:
    """For a button that uses other widgets' values. A callback would get those from before the latest typing."""
    callback(action, *arguments)()
    st.rerun()

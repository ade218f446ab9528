"""Keeps each tab's project on disk, so that a reload, a closed tab or a restart loses nothing."""

import contextlib
import json
import os
import re
import secrets
import shutil
import threading
import time
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

import sunvane
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.folders import state_folder
from sunvane_ui.jobs import Job
from sunvane_ui.server import PROJECT_VARIABLE
from sunvane_ui.session import Scenario, Session

_FILE = "tab.json"
_KEPT_DAYS, _KEPT_TABS, _IN_MEMORY = 90, 30, 6
"""A tab is forgotten once it is both that old and behind that many newer ones."""
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError)
_lock = threading.RLock()
_holders: dict[str, str] = {}
"""Streamlit's session that last showed each tab."""
_sessions: dict[str, Session] = {}


class Recent(NamedTuple):
    tab: str
    name: str
    changed: float
    state: dict[str, Any]


def attach() -> Session:
    """The session of this browser tab: its own, the one in its address, the last one left, or a new one."""
    with _lock:
        if "session" not in st.session_state:
            _forget_old()
            last = next((one.tab for one in recent() if one.state.get("launch") == _launch()), "")
            tab = st.query_params.get("tab") or ("" if _is_shown(last) else last)
            st.session_state["session"] = resumed(tab) or _new()
        session: Session = st.session_state["session"]
        _sessions[session.tab] = _sessions.pop(session.tab, session)
        for tab in list(_sessions)[:-_IN_MEMORY]:
            del _sessions[tab]
        if context := get_script_run_ctx():
            for tab in [tab for tab, holder in _holders.items() if holder == context.session_id]:
                del _holders[tab]
            _holders[session.tab] = context.session_id
    if st.query_params.get("tab") != session.tab:
        st.query_params["tab"] = session.tab
    return session


def resumed(tab: str) -> Session | None:
    """A copy, if another browser tab shows it now."""
    if not re.fullmatch("[0-9a-f]{16}", tab):
        return None
    with _lock:
        if (session := _sessions.get(tab)) and not _is_shown(tab):
            session.draft = Draft.restored(session.draft.state()) if session.draft.is_saved else session.draft
            return session
        try:
            return _restored(_tabs() / tab, secrets.token_hex(8) if _is_shown(tab) else tab)
        except _UNREADABLE:
            return None


def keep(session: Session) -> None:
    """Writes only what has changed. Raises `InputError` or `OSError` if it cannot."""
    if not session.has_begun:
        return
    folder = _tabs() / session.tab
    jobs = {name: job for name, job in session.jobs.items() if job.is_collected and job.outcome is not None}
    state = {
        "launch": _launch(),
        "draft": session.draft.state(),
        "scenarios": {name: one.text for name, one in session.scenarios.items()},
        "pinned": session.baseline.text if session.baseline and session.is_pinned else None,
        "jobs": {name: [job.mark, job.command] for name, job in jobs.items()},
    }

    def save(name: str) -> None:
        shutil.rmtree(folder / name, ignore_errors=True)
        jobs[name].outcome.save(folder / name)

    for name, job in jobs.items():
        session.latest(f"kept {name}", job, partial(save, name))
    text = json.dumps(state)
    session.latest("kept", text, lambda: sunvane.write_atomically(folder / _FILE, text.encode()))


def recent() -> list[Recent]:
    """The newest first."""
    found = []
    for file in _tabs().glob(f"*/{_FILE}"):
        with contextlib.suppress(*_UNREADABLE):
            state = json.loads(file.read_bytes())
            name = re.search(r"""(?m)^name *= *["'](.+)["']""", state["draft"]["text"])
            title = name[1] if name else Path(state["draft"]["path"]).parent.name
            found.append(Recent(file.parent.name, title, file.stat().st_mtime, state))
    return sorted(found, key=lambda one: -one.changed)


def _tabs() -> Path:
    return state_folder() / "tabs"


def _launch() -> list[str | None]:
    return [str(Path.cwd()), os.environ.get(PROJECT_VARIABLE)]


def _is_shown(tab: str) -> bool:
    return tab in _holders and runtime.exists() and bool(runtime.get_instance().is_active_session(_holders[tab]))


def _new() -> Session:
    try:
        return Session(Draft(os.environ.get(PROJECT_VARIABLE)))
    except sunvane.InputError as error:  # it has gone since the app was started
        return Session(Draft(), complaint=error)


def _restored(folder: Path, tab: str) -> Session:
    state = json.loads((folder / _FILE).read_bytes())
    session = Session(Draft.restored(state["draft"]), tab=tab)

    def scenario(text: str) -> Scenario:
        return Scenario(text, Session(session.draft.with_text(text)).simulated())

    for name, text in state["scenarios"].items():
        with contextlib.suppress(sunvane.InputError):
            session.scenarios[name] = scenario(text)
    with contextlib.suppress(sunvane.InputError):
        if state["pinned"]:
            session.pin(scenario(state["pinned"]))
    for name, (mark, command) in state["jobs"].items():
        job = Job(mark, command, partial(_loaded, folder / name))
        job.thread.join()
        if job.error is None:
            session.jobs[name], job.is_collected = job, True
    return session


def _loaded(folder: Path) -> Any:
    return sunvane.load_result(folder)


def _forget_old() -> None:
    tabs, limit = recent(), time.time() - _KEPT_DAYS * 86_400
    old = [one for one in tabs[_KEPT_TABS:] if one.changed < limit]
    used = {Path(file).parent for one in tabs if one not in old for file in one.state["draft"].get("uploads", ())}
    with contextlib.suppress(OSError):
        uploads = [one for one in state_folder().glob("uploads/*") if one not in used and one.stat().st_mtime < limit]
        for folder in (*(_tabs() / one.tab for one in old), *uploads):
            shutil.rmtree(folder, ignore_errors=True)

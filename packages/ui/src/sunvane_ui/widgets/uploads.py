"""Takes in a file. One that cannot be read does not replace what is there, unless its owner insists."""

from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any

import streamlit as st

import sunvane
from sunvane_report.blocks import logo_of
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.session import callback, current
from sunvane_ui.showing import literal, message
from sunvane_ui.widgets.fields import on_change


def show_upload(
    draft: Draft, key: str, title: str, write: Callable[[Path], object], check: Callable[[], object] | None
) -> None:
    """`check` raises `InputError` if the draft's file is wrong. It is None where there is nothing to lose."""
    count, held = f"uploads of {key}", f"held back from {key}"

    def keep(upload: Any) -> None:
        if not upload:
            return
        st.session_state[count] = st.session_state.get(count, 0) + 1  # a new widget, which names no file
        sunvane.write_atomically(file := draft.room_for(upload.name), upload.getvalue())
        before, was_good = draft.snapshot(), check and not _fault(check)
        write(file)
        if was_good and check and (fault := _fault(check)):
            draft.go_to(before)
            st.session_state[held] = file, fault, draft.text
        elif was_good:
            draft.side_effects.append(f"'{file.name}' is used now. Undo brings back what it replaced.")

    widget = f"upload {key}" + "'" * st.session_state.get(count, 0)
    st.file_uploader(literal(title), key=widget, on_change=on_change(widget, keep))
    file, fault, text = st.session_state.get(held, (None, None, None))
    if text == draft.text:
        st.error(f"{message(fault)}\n\nThe project is as it was.")
        st.button(
            literal(f"Use '{file.name}' anyway, and say how to read it"), f"use {key}", on_click=callback(write, file)
        )


def _fault(check: Callable[[], object]) -> sunvane.InputError | None:
    try:
        check()
    except sunvane.InputError as error:
        return error
    return None


def show_file(draft: Draft, key: str, title: str) -> None:
    def check() -> object:
        return logo_of(draft.project().heading.logo_file) if key == "logo_file" else current().simulated()

    show_upload(draft, key, title, lambda file: draft.edit({key: file}), check)
    if name := draft.value(key):
        title = literal(f"Remove {PureWindowsPath(str(name)).name}")
        removed = callback(draft.edit, {key: None})
        st.button(title, f"remove {key}", on_click=removed, type="tertiary", icon=":material/close:")

"""Open or make a project, and give it weather and a load."""

from typing import Any, Literal

import streamlit as st

import sunvane
from sunvane_report.figures import heading, number
from sunvane_report.study_charts import UNITS, pictures
from sunvane_report.words import place
from sunvane_ui.forms import show_form
from sunvane_ui.session import Session, act, callback, current, open_project
from sunvane_ui.showing import guarded, literal, show_cells, show_notices, show_pictures

Kind = Literal["weather", "load"]


def _opening(session: Session) -> None:
    draft = session.draft
    with st.container(horizontal=True, vertical_alignment="bottom"):
        example = st.selectbox("Example", list(draft.registry.examples), width=190)
        if st.button("Open example"):
            act(open_project, f"example:{example}")
        path = st.text_input("Project file or folder", width=300)
        if st.button("Open"):
            act(open_project, path.strip().strip('"') or ".")
        st.button("New project", on_click=callback(open_project, None))
    st.caption(literal(f"Open now: {draft.source or 'a new project'}. Opening another drops edits that are not saved."))


def _use_file(session: Session, kind: Kind, file: Any) -> None:
    """What was said of the old source does not hold for this file."""
    session.draft.edit({f"{kind}.{old}": None for old in session.draft.value(kind) or {}} | {f"{kind}.file": file})


def _upload(session: Session, kind: Kind) -> None:
    if upload := st.session_state[f"upload {kind}"]:
        sunvane.write_atomically(file := session.draft.room_for(upload.name), upload.getvalue())
        _use_file(session, kind, file)


def _download(session: Session) -> None:
    latitude, longitude = (session.draft.value(f"site.{name}") for name in ("latitude", "longitude"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        service = st.selectbox(
            "Or download a year for the site", list(session.draft.registry.models.get("download", {})), width=260
        )
        is_wanted = st.button(
            "Download", disabled=None in (latitude, longitude), help="Give the site's coordinates first."
        )
    if is_wanted:
        with guarded(), st.spinner("Downloading"):
            found = sunvane.download_weather(
                latitude, longitude, file := session.draft.room_for(f"{service}.csv"), service
            )
            _use_file(session, "weather", file)
            st.caption(literal(found.notes[-1]))


def _inspected(session: Session, kind: Kind) -> sunvane.Inspection | None:
    draft = session.draft
    keys = {key: value for key, value in (draft.value(kind) or {}).items() if key != "wind"}
    if not (name := keys.pop("file", None)):
        return None
    keys |= {f"site.{key}": value for key, value in (draft.value("site") or {}).items()}
    file = draft.file(str(name))
    state = file, file.stat().st_mtime_ns, repr(keys)
    return session.latest(kind, state, lambda: sunvane.inspect_file(file, kind, keys))


def _show_reading(found: sunvane.Inspection) -> None:
    span = f"{found.rows:,} rows of {found.step_minutes} minutes, from {found.start} to {found.end}"
    where = place(found.latitude, found.longitude)
    load = "" if found.load_kwh is None else f" It holds {number(found.load_kwh)} kWh."
    st.success(literal(f"{found.name} is read as {found.format}: {span}{where and f', at {where}'}.{load}"))
    show_notices(found, are_open=True)
    rows = [
        [
            heading(one.quantity),
            one.column,
            one.unit,
            f"{number(one.mean)} {UNITS.get(one.quantity, '')}",
            number(one.missing),
        ]
        for one in found.columns
    ]
    show_cells(["Quantity", "Column", "Unit in the file", "Mean", "Missing"], rows)


def _source(session: Session, kind: Kind) -> None:
    """What was understood comes first, and then the fields that correct it."""
    found, advice = None, ""
    with st.container(), guarded():
        try:
            found = _inspected(session, kind)
        except sunvane.InputError as error:
            advice = error.cure
            raise
        if found:
            advice = " ".join([*found.warnings, *found.notes])
            _show_reading(found)
    show_form(session.draft, kind, kind, advice=advice)
    if found:
        show_pictures(pictures(found), 180)


def _summary(session: Session) -> None:
    if lacking := [kind for kind in ("weather", "load") if kind not in session.draft.data]:
        st.info(f"The project has no {' and no '.join(lacking)} yet.")
        if len(lacking) == 2:
            return
    try:
        checked = sunvane.check(session.draft.project())
    except sunvane.InputError:
        if lacking:  # half-way through this page, that is no mistake
            return
        raise
    st.subheader("As a whole")
    st.markdown(f"The load is {number(checked.load_kwh)} kWh a year, with a peak of {number(checked.peak_kw)} kW.")
    for one in checked.sources:
        name = f"{one.component} {one.alternative or ''}"
        st.markdown(literal(f"{name} has a capacity factor of {one.capacity_factor:.1%}."))
    show_notices(checked)
    st.page_link("views/system.py", label="Next: the system and its prices")


def _page(session: Session) -> None:
    st.title("Sunvane")
    _opening(session)
    st.subheader("Site")
    show_form(session.draft, "site", "site")
    kinds: tuple[Kind, Kind] = ("weather", "load")
    for column, kind in zip(st.columns(2, gap="large"), kinds, strict=True):
        with column, guarded():
            st.subheader(kind.capitalize())
            st.file_uploader(f"Upload a {kind} file", key=f"upload {kind}", on_change=callback(_upload, session, kind))
            if kind == "weather":
                _download(session)
            _source(session, kind)
    _summary(session)


_page(current())

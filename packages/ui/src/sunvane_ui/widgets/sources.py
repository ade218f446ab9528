"""Where weather or load comes from, and what was understood of it."""

import contextlib
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, Literal

import polars as pl
import streamlit as st

import sunvane
from sunvane.editing import as_toml, new_load_keys, preview
from sunvane_report.figures import heading, number
from sunvane_report.input_charts import filled_pictures
from sunvane_report.study_charts import UNITS, pictures
from sunvane_report.titles import keys_named_in
from sunvane_report.words import place
from sunvane_ui.drafts.forms import form_of
from sunvane_ui.session import Session, callback
from sunvane_ui.showing import guarded, literal, message, show_cells, show_notices, show_pictures, warnings_about
from sunvane_ui.widgets.fields import on_change, option_title
from sunvane_ui.widgets.forms import fault_of, show_form
from sunvane_ui.widgets.pointing import TABLES, file_keys, show_pointing
from sunvane_ui.widgets.uploads import show_upload

Kind = Literal["weather", "load"]

_OF_THE_SITE = ("bus", "from_year", "wind")


def use_file(session: Session, kind: Kind, file: Any) -> None:
    """What was said of the old source does not hold for this file. Nor does a template's place, if the file has one."""
    draft = session.draft
    draft.edit(
        {f"{kind}.{old}": None for old in draft.value(kind) or {} if old not in _OF_THE_SITE} | {f"{kind}.file": file}
    )
    if kind == "load":
        draft.edit({f"load.{key}": value for key, value in new_load_keys(Path(file)).items()})
    if kind == "weather" and draft.source is None and draft.value("site") and draft.is_as_opened("site"):
        draft.edit({"site": None})


def show_source(session: Session, kind: Kind, title: str) -> None:
    """What was understood comes first, and then the fields that correct it."""
    is_own = session.draft.value(kind) and (session.draft.source or not session.draft.is_as_opened(kind))
    check = partial(_inspected, session, kind) if is_own else None
    show_upload(session.draft, kind, title, partial(use_file, session, kind), check)
    advised: list[str] = []
    found, cures = None, []
    with st.container(), guarded():
        try:
            found = _inspected(session, kind)
        except sunvane.InputError as error:
            advised, cures = keys_named_in(error.cure), error.cured_by
            raise
        if found:
            advised = [key for warning in found.warnings for key in keys_named_in(warning)]
            _show_reading(found)
            if kind == "load":
                _offer_cures(session, found)
                advised += ["monthly_kwh"] * (session.draft.value("load.fill_gaps") == "seasonal")
    _offer_tried(session, kind, cures)
    show_pointing(session, kind, found)
    show_form(session.draft, kind, kind, advised=advised, without=("file",))
    if not session.draft.value(f"{kind}.file"):
        with contextlib.suppress(sunvane.InputError):  # the strip tells of it
            for warning in warnings_about(session.simulated(), kind):
                st.warning(message(warning))


def hours_of(session: Session) -> pl.DataFrame:
    """Empty while the project is wrong, which the strip and the form tell."""
    draft = session.draft
    try:
        return session.latest("preview", draft.mark(), lambda: preview(draft.project(), draft.open_values()))
    except sunvane.InputError:
        return pl.DataFrame()


def show_gaps(session: Session, kind: Kind) -> None:
    try:
        found = None if fault_of(session.draft) else _inspected(session, kind)
    except sunvane.InputError:
        return
    if found and kind == "load" and (filled := filled_pictures(hours_of(session), found)):
        show_pictures(filled, 280)
    elif found and any(one.missing for one in found.columns):
        show_pictures(pictures(found), 180)


def shows_only_import(session: Session) -> bool:
    try:
        found = None if fault_of(session.draft) else _inspected(session, "load")
    except sunvane.InputError:
        return False
    return bool(found and found.is_net and found.export_kwh)


def _offer_tried(session: Session, kind: Kind, cures: list[dict[str, Any]]) -> None:
    """Keys that the file has been read with. Columns are chosen in the grid."""
    for at, keys in enumerate([keys for keys in cures if list(keys) != ["column"]][:4]):
        apply = callback(session.draft.edit, {f"{kind}.{key}": value for key, value in keys.items()})
        st.button(literal(f"Read it with {as_toml(keys)}"), key=f"cure {kind} {at}", on_click=apply)


def _offer_cures(session: Session, found: sunvane.Inspection) -> None:
    """For a load that is not one year of hours."""
    draft = session.draft
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if {"part-year", "long-gaps"} & set(found.obstacles):
            complete = callback(draft.edit, {"load.fill_gaps": "seasonal"})
            st.button("Complete it from its own days", on_click=complete, type="primary")
        if "long-steps" in found.obstacles:
            entries = form_of("load", {"shape": ""}, draft.registry).entries
            shapes = next((one.options for one in entries if one.path == "shape"), [])
            chosen = on_change("spread as", lambda shape: draft.put("load.shape", shape))
            st.selectbox(
                "Spread the readings as in", shapes, None, option_title, "spread as", on_change=chosen, width=260
            )
        if found.latest_year_start not in (None, str(draft.value("load.first_day"))):
            latest = callback(draft.edit, {"load.first_day": date.fromisoformat(str(found.latest_year_start))})
            st.button("Use its latest year", on_click=latest)


def show_prices_read(session: Session) -> None:
    """Of a tariff whose prices are a series in a file."""
    if session.draft.value("grid.tariff.model") == "price-series":
        try:
            found = _inspected(session, "price")
        except sunvane.InputError:
            found = None  # the strip tells of it
        show_pointing(session, "price", found if found and len(found.columns) == 1 else None)


def _inspected(session: Session, kind: Kind | Literal["price"]) -> sunvane.Inspection | None:
    draft = session.draft
    if not (name := draft.value(f"{TABLES[kind]}.file")):
        return None
    file, keys = draft.file(str(name)), file_keys(draft, kind)
    state = file, file.stat().st_mtime_ns, repr(keys)
    return session.latest(kind, state, lambda: sunvane.inspect_file(file, kind, keys))


def _show_reading(found: sunvane.Inspection) -> None:
    span = f"{found.rows:,} rows of {found.step_minutes:,} minutes, from {found.start} to {found.end}"
    where = place(found.latitude, found.longitude)
    load = "" if found.load_kwh is None else f" It holds {number(found.load_kwh)} kWh{' of import' * found.is_net}."
    if found.load_kwh is not None:
        flows = {"generates": found.output_kwh, "exports": found.export_kwh}
        load += "".join(f" The site {does} {number(kwh)} kWh." for does, kwh in flows.items() if kwh is not None)
    st.success(literal(f"'{found.name}' is read as {found.format}: {span}{where and f', at {where}'}.{load}"))
    show_notices(found, are_open=True)
    rows = [
        [
            heading(one.quantity),
            one.column,
            one.unit,
            f"{number(one.mean)} {UNITS.get(one.quantity, 'kW' * (one.quantity in ('import', 'export')))}",
            number(one.missing),
        ]
        for one in found.columns
    ]
    show_cells(["Quantity", "Column", "Unit in the file", "Mean", "Missing"], rows)

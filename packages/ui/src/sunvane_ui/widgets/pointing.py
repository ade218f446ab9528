"""A file's first rows as a grid, in which its owner marks the time and the value. That writes ordinary keys."""

from functools import partial
from typing import Any, Literal, NamedTuple
from zoneinfo import available_timezones

import streamlit as st

import sunvane
from sunvane.editing import FirstRows, SeriesFile, first_rows, units_of
from sunvane_report.figures import number
from sunvane_report.input_charts import reading_pictures
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.session import Session
from sunvane_ui.showing import show_cells, show_figures, show_pictures
from sunvane_ui.widgets.fields import follow, on_change, show_menu

Kind = Literal["weather", "load", "price"]

TABLES: dict[Kind, str] = {"weather": "weather", "load": "load", "price": "grid.tariff"}


class Pointer(NamedTuple):
    title: str
    column_key: str
    unit_key: str
    units: dict[str, Any]
    """The key's value, by what people call it."""


def _units(dimension: str) -> dict[str, Any]:
    return {unit.symbol: unit.symbol for unit in units_of(dimension)}


_POINTERS: dict[Kind, list[Pointer]] = {
    "load": [Pointer("The load", "column", "unit", _units("power"))],
    "price": [Pointer("The price", "column", "scale", {"per kWh": 1, "cents per kWh": 0.01, "per MWh": 0.001})],
    "weather": [
        Pointer("The sun on the horizontal", "columns.ghi", "units.ghi", _units("irradiance")),
        Pointer("The temperature", "columns.temperature", "units.temperature", _units("temperature")),
        Pointer("The wind speed", "columns.wind_speed", "units.wind_speed", _units("speed")),
    ],
}
_SHOWN_IN = {"load": "kW", "import": "kW", "price": "per kWh", "ghi": "W/m²", "temperature": "°C", "wind_speed": "m/s"}


def file_keys(draft: Draft, kind: Kind) -> dict[str, Any]:
    """Those that say how its file is read, and where the site is."""
    keys = {key: value for key, value in (draft.value(TABLES[kind]) or {}).items() if key not in ("wind", "file")}
    if kind == "price":
        own = {*SeriesFile.model_fields, "column", "scale"}
        keys = {key: value for key, value in keys.items() if key in own}
    return keys | {f"site.{key}": value for key, value in (draft.value("site") or {}).items()}


def show_pointing(session: Session, kind: Kind, found: sunvane.Inspection | None) -> None:
    """It opens by itself where the file is refused, and stays open while its owner watches the reading change."""
    draft, table, switch = session.draft, TABLES[kind], f"pointing at {kind}"
    if not (name := draft.value(f"{table}.file")):
        return
    if found is None:
        st.session_state[switch] = True
    if not st.toggle("Point at its columns", key=switch):
        return
    try:
        file, keys = draft.file(str(name)), file_keys(draft, kind)
        state = file, file.stat().st_mtime_ns, repr(keys)
        shown = session.latest(f"rows of {kind}", state, lambda: first_rows(file, kind, keys))
    except sunvane.InputError:
        return  # the reading's own error tells of it
    show_cells(["Line", *shown.headings()], [[str(at), *row] for at, row in zip(shown.lines, shown.rows, strict=True)])
    columns = dict(zip(shown.headings(), shown.keys, strict=True))
    with st.container(horizontal=True):
        _mark_times(draft, f"{table}.time_column", shown)
        zones = ["UTC", *sorted(zone for zone in available_timezones() if "/" in zone and zone[:3] != "Etc")]
        _choose(draft, f"{table}.timezone", "Its clock", {zone: zone for zone in zones})
    for pointer in _POINTERS[kind]:
        with st.container(horizontal=True):
            _choose(draft, f"{table}.{pointer.column_key}", f"{pointer.title} is in column", columns)
            _choose(draft, f"{table}.{pointer.unit_key}", f"{pointer.title} is given in", pointer.units)
    if found and found.columns:
        totals = {"Total, kWh": found.load_kwh, "Total, kWh/m²": found.ghi_kwh_m2}
        totals["Mean price, per kWh"] = next(iter(found.price_mean_per_kwh.values()), None)
        show_figures({title: number(value, 4) for title, value in totals.items() if value is not None})
        show_pictures(reading_pictures(found, _SHOWN_IN.get(found.columns[0].quantity, "")), 220)


def _choose(draft: Draft, key: str, title: str, options: dict[str, Any]) -> None:
    now = next((shown for shown, value in options.items() if value == draft.value(key)), None)
    show_menu(
        title,
        f"pointer {key}",
        list(options),
        now,
        lambda shown: draft.put(key, options.get(shown)),
        placeholder="detected",
        width=260,
    )


def _mark_times(draft: Draft, key: str, shown: FirstRows) -> None:
    columns = dict(zip(shown.headings(), shown.keys, strict=True))
    marked = given if isinstance(given := draft.value(key), list) else [given]
    now = [heading for one in marked for at, (heading, own) in enumerate(columns.items(), 1) if one in (own, at)]
    widget = follow(f"pointer {key}", now[:2])
    write = on_change(widget, partial(_write_times, draft, key, columns))
    title = "The time is in: one column, or the date's and the hour's"
    st.multiselect(
        title, list(columns), now[:2], key=widget, on_change=write, max_selections=2, placeholder="detected", width=400
    )


def _write_times(draft: Draft, key: str, columns: dict[str, str | int], marked: list[str]) -> None:
    keys = [columns[heading] for heading in marked]
    draft.put(key, keys[0] if len(keys) == 1 else keys or None)

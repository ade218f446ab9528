"""The place and its weather."""

from typing import Any

import streamlit as st

import sunvane
from sunvane_report.input_charts import weather_pictures
from sunvane_ui.session import Session, current
from sunvane_ui.showing import message, show_pictures
from sunvane_ui.widgets.forms import show_form, show_switch
from sunvane_ui.widgets.sources import hours_of, show_gaps, show_source, use_file

_SERVICES = {"pvgis": "PVGIS: a typical year", "nasa-power": "NASA POWER", "open-meteo": "Open-Meteo"}


def _download(session: Session) -> None:
    draft = session.draft
    latitude, longitude = (draft.value(f"site.{name}") for name in ("latitude", "longitude"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        services: dict[str, Any] = draft.registry.models.get("download", {})
        service = st.selectbox(
            "Weather service", list(services), format_func=lambda one: _SERVICES.get(one, one), width=212
        )
        span = services[service].suggested_years() if service else None
        hint = f"optional: {span}" if span else "optional"
        years = st.text_input("Real years", placeholder=hint, width=170, key="real_years").strip() or None
        is_wanted = st.button("Download", disabled=None in (latitude, longitude), help="Give the coordinates first.")
    if is_wanted:
        st.session_state["download failed"] = None
        try:
            with st.spinner("Downloading"):
                file, place = draft.room_for(f"{service}.csv"), draft.value("site")
                found = sunvane.download_weather(latitude, longitude, file, service, years=years)
        except (sunvane.InputError, OSError) as error:
            st.session_state["download failed"] = error
        else:
            use_file(session, "weather", file)
            draft.edit({"site": place})
            st.session_state["credit"] = next(note for note in found.notices if note.code == "credit")
            st.rerun()
    if failure := st.session_state.get("download failed"):
        st.error(f"The download failed, and the weather is as it was. {message(failure)}")
    if credit := st.session_state.get("credit"):
        st.caption(message(credit))


def _page(session: Session) -> None:
    inputs, shown = st.columns([6, 5], gap="large")
    with inputs:
        with st.container(border=True):
            st.subheader("Where it is", anchor=False)
            show_form(session.draft, "site", "site")
            _download(session)
        with st.container(border=True):
            st.subheader("Its weather", anchor=False)
            show_source(session, "weather", "Upload a weather file")
            if show_switch(session.draft, "weather.wind", "The wind comes from a second source", {"file": ""}):
                show_form(session.draft, "weather.wind", "weather")
    with shown:
        show_pictures(weather_pictures(hours_of(session)), 230)
        show_gaps(session, "weather")


_page(current())

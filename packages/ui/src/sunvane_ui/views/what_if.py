"""Move a size or a price, and see what follows."""

import math

import streamlit as st

import sunvane
from sunvane.editing import label_of
from sunvane.labels import Label
from sunvane_report import design_charts
from sunvane_report.figures import number
from sunvane_report.tables import design_tables
from sunvane_report.words import compared_figures, label
from sunvane_ui.drafts.knobs import Knob, knobs_of, moved
from sunvane_ui.session import Scenario, Session, act, callback, current
from sunvane_ui.showing import (
    literal,
    message,
    show_cells,
    show_headline,
    show_notices,
    show_pictures,
    show_tables,
)
from sunvane_ui.widgets.fields import follow, option_title
from sunvane_ui.widgets.forms import fault_of

_VIEWS = ("Week", "Year", "Money", "Scenarios")


def _title(told: Label) -> str:
    """A slider shows a share with its own sign."""
    return told.title if told.unit.startswith("%") else str(told)


def _control(session: Session, knob: Knob) -> None:
    draft = session.draft
    told = label_of(draft.project(), knob.key)
    widget, title = follow(f"knob {knob.key}", knob.value), literal(_title(told))
    write = callback(lambda: draft.adopt(moved(draft.project(), knob.key, st.session_state[widget])))
    if knob.choices:
        st.selectbox(title, knob.choices, knob.choices.index(knob.value), option_title, widget, on_change=write)
        return
    is_share = told.unit.startswith("%")
    span = session.spans.get(knob.key, -1)
    if knob.value > span or (knob.is_design and knob.value == span):  # a size without a max makes room for more
        usual = 0.2 if knob.key.endswith("_rate") else 100 if knob.is_design else 1
        digits = 2 if knob.is_design or is_share else 10
        session.spans[knob.key] = float(f"{(3 if knob.is_design else 2) * knob.value or usual:.{digits}g}")
    low = knob.low or 0
    high = max(session.spans[knob.key], low + 1) if knob.high is None and low else knob.high
    high = session.spans[knob.key] if high is None else high
    # A price moves by 5% of its first value, and so can come back to that.
    step = knob.step or (
        10.0 ** math.floor(math.log10((high - low) / 40)) if knob.is_design or is_share else float(f"{high / 40:.10g}")
    )
    kind, form = type(knob.value), "percent" if is_share else "%g"
    st.slider(title, kind(low), kind(high), knob.value, kind(step) or 1, form, widget, on_change=write)


def _week(result: sunvane.Result) -> None:
    year = design_charts.shown_year(result)
    start = worst = design_charts.worst_week(year)
    days = year["time"].dt.date()
    chart = st.container()
    if not st.toggle("Follow the worst week", True):
        start = st.slider("The week from", days[0], days[-7 * 24], days[0], format="D MMM")
    with chart:
        show_pictures([design_charts.dispatch(result, year, start, is_worst=start == worst)], 360)
        show_pictures(design_charts.loads_in_a_week(result, year, start), 280)
        show_pictures(
            [*design_charts.state_of_charge(year, start), *design_charts.device_traces(result, year, start)], 140
        )


def _scenarios(session: Session, now: Scenario) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name", f"Scenario {len(session.scenarios) + 1}", width=220)
        if st.button("Keep this scenario"):
            act(session.scenarios.update, {name: now})
    assert session.baseline is not None
    columns = [("Baseline", session.baseline), *session.scenarios.items(), ("Now", now)]
    results = [one.result for _, one in columns]
    keys = dict.fromkeys(key for result in results for key in result.design)
    rows = [[label(key, now.result), *(number(result.design.get(key), 4) for result in results)] for key in keys]
    each = compared_figures(*results)
    figures = zip(each[-1], *(one.values() for one in each), strict=True)
    rows += [[title, *(shown for _, shown in cells)] for title, *cells in figures]
    show_cells(["", *(title for title, _ in columns)], rows)
    with st.container(horizontal=True):
        for title, one in session.scenarios.items():
            st.button(literal(f"Go back to {title}"), on_click=session.go_back, args=[one])


def _page(session: Session) -> None:
    draft = session.draft
    if fault_of(draft) and (good := session.last_good()):
        st.caption("These are the figures of the last good answer. The sliders return once the project is mended.")
        show_headline(good.result, good.result)
    knobs = knobs_of(draft.project(), draft.open_values())
    controls, answers = st.columns([1, 3], gap="large")
    with controls:
        for knob in (knob for knob in knobs if knob.is_design):
            _control(session, knob)
        with st.expander("Prices and load"):
            for knob in (knob for knob in knobs if not knob.is_design):
                _control(session, knob)
    with answers:
        result = session.simulated()
        now = Scenario(draft.text, result)
        baseline = session.baseline = session.baseline or now
        show_headline(result, baseline.result)
        with st.container():
            if rule := result.design.get("dispatch.rule"):
                st.caption(literal(f"Dispatch rule: {option_title(rule)}"))
            for miss in result.violations:
                st.error(message(f"This breaks a limit: {miss}."))
        with st.container(horizontal=True):
            view = st.radio("View", _VIEWS, horizontal=True, label_visibility="collapsed")
            is_same = baseline.text == now.text
            st.button("Pin as baseline", on_click=session.pin, args=[now], disabled=is_same and session.is_pinned)
            st.button("Back to baseline", on_click=session.go_back, args=[baseline], disabled=is_same)
        if view == "Week":
            _week(result)
        elif view == "Year":
            year = design_charts.shown_year(result)
            show_pictures(
                [
                    design_charts.monthly_energy(result),
                    *design_charts.long_term_pictures(result, year),
                    *design_charts.heat_maps(year),
                ]
            )
        elif view == "Money":
            show_pictures(design_charts.money_pictures(result))
            show_tables(design_tables(result), result)
        else:
            _scenarios(session, now)
        show_notices(result, without=["fails-constraint"])
        session.shown_command = session.command("simulate", one_design=True)


_page(current())

"""The parts that could be bought: a card for each."""

import contextlib

import streamlit as st

import sunvane
from sunvane.keys import KeyPath
from sunvane.labels import capitalised, part_title
from sunvane_report.figures import number, percent
from sunvane_report.input_charts import curve_picture, part_picture
from sunvane_report.titles import is_prominent
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.parts import add_alternative, add_part, can_add, parts_of, remove_alternative, remove_part
from sunvane_ui.session import Session, callback, current
from sunvane_ui.showing import literal, message, show_pictures, show_schematic, warnings_about
from sunvane_ui.widgets.fields import follow, on_change
from sunvane_ui.widgets.forms import show_form, show_offers


def _alternatives(draft: Draft, key: str, names: list[str]) -> str:
    kind, menu = KeyPath(key).table, f"alternative of {key}"
    show_form(draft, key, kind, only_given=True)
    follow(menu, min(st.session_state.get(menu, 0), len(names) - 1))
    at = st.segmented_control(
        "Compared", range(len(names)), format_func=lambda at: literal(names[at]), key=menu, required=True
    )
    own = f"{key}.alternatives.{(at := at or 0) + 1}"
    with st.container(border=True):
        show_form(draft, own, kind, draft.value(key))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            widget = follow(f"field {own}.name", str(draft.value(f"{own}.name") or ""))
            named = on_change(widget, lambda text: draft.edit({f"{own}.name": text.strip() or None}))
            st.text_input(
                "Its name", st.session_state[widget], key=widget, on_change=named, placeholder=names[at], width=212
            )
            st.button("Drop it", f"drop {key}", on_click=callback(remove_alternative, draft, key, at))
    return names[at]


def _compare(draft: Draft, key: str) -> None:
    add_alternative(draft, key)
    st.session_state[f"alternative of {key}"] = len(draft.alternatives(key)) - 1


def _beside(session: Session, key: str, alternative: str | None) -> None:
    draft, result = session.draft, session.simulated()
    checked = session.latest("check", draft.mark(), lambda: sunvane.check(draft.project()))
    part = draft.project().space.sections[key].variants[alternative or ""].example
    for one in (one for one in checked.sources if (one.component, one.alternative) == (key, alternative)):
        unit = result.label(f"{key}.{one.size_key}").unit.removesuffix("s")
        rating = f", rated {number(one.kwh_per_unit / one.capacity_factor / 8760)} kW," if one.capacity_factor else ""
        made = f"makes {number(one.kwh_per_unit)} kWh a year here: {percent(one.capacity_factor)} of full power"
        st.markdown(literal(f"One {unit}{rating * (one.size_key == 'count')} {made}."))
    picture = (
        curve_picture(curve) if isinstance(curve := getattr(part, "curve", None), list) else part_picture(result, key)
    )
    if picture:
        show_pictures([picture], 210)
    elif not result.design.get(f"{key}.{getattr(part, 'sized_by', '')}"):
        st.caption("The current design has none.")
    for warning in warnings_about(checked, key):
        (st.warning if is_prominent(warning) else st.caption)(message(warning))


def _card(session: Session, key: str) -> None:
    draft, (kind, _, name) = session.draft, key.partition(".")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(literal(part_title(draft.registry.kinds[kind].title, name)), anchor=False)
        st.button("Compare with another", f"compare {key}", on_click=callback(_compare, draft, key))
        show_offers(draft, key, kind)
        st.button("Remove", f"remove {key}", on_click=callback(remove_part, draft, key), type="tertiary")
    inputs, shown = st.columns([7, 4], gap="large")
    with inputs:
        alternative = None
        if names := draft.alternatives(key):
            alternative = _alternatives(draft, key, names)
        else:
            show_form(draft, key, kind)
    with shown, contextlib.suppress(sunvane.InputError):  # the strip tells of it
        _beside(session, key, alternative)


def _page(session: Session) -> None:
    draft = session.draft
    with st.container():
        if good := session.last_good():
            show_schematic(good.project, good.result, with_unbuilt=True)
    with st.container(horizontal=True, horizontal_alignment="center"):
        for name, kind in draft.registry.kinds.items():
            if can_add(draft, name):
                added = callback(add_part, draft, name)
                st.button(
                    literal(capitalised(f"add {kind.title}")), f"add {name}", on_click=added, icon=":material/add:"
                )
    for key in parts_of(draft):
        with st.container(border=True, key=f"card {key}"):
            _card(session, key)
    if sum(KeyPath(key).table == "generator" for key in parts_of(draft)) > 1:
        st.toggle("The generators burn different fuels", key="own fuels", help="Otherwise they share a fuel price.")
    with st.container(border=True):
        st.subheader("How it is run", anchor=False)
        show_form(draft, "dispatch", "dispatch")
        show_form(draft, "simulation", "simulation")


_page(current())

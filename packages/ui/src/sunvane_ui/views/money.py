"""The tariff, the rates, and the reliability that is wanted."""

import contextlib
from collections.abc import Iterator
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import sunvane
from sunvane_report.design_charts import money_pictures
from sunvane_report.figures import compact
from sunvane_report.input_charts import price_pictures
from sunvane_report.money_tables import monthly_bill, owner_facts, yearly_bill
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Entry
from sunvane_ui.drafts.sale_price import SALE_PRICE, choose_sale_price
from sunvane_ui.session import Session, current
from sunvane_ui.showing import literal, message, show_cells, show_pictures, warnings_about
from sunvane_ui.widgets.currency import show_currency
from sunvane_ui.widgets.fields import show_field
from sunvane_ui.widgets.forms import show_form, show_switch
from sunvane_ui.widgets.sources import show_prices_read


@contextlib.contextmanager
def _card(title: str) -> Iterator[DeltaGenerator]:
    """Yields the place for pictures, beside the fields."""
    with st.container(border=True):
        st.subheader(title, anchor=False)
        inputs, shown = st.columns([7, 4], gap="large")
        with inputs:
            yield shown


def _todays_bill(result: sunvane.Result) -> None:
    show_pictures(price_pictures(result), 240)
    if "baseline_bill" in result.bills:
        total = yearly_bill(result)["before"][-1]
        is_today = not result.yearly.height or result.yearly["load_kwh"].n_unique() == 1
        title = "The bill today" if is_today else "The bill as the load grows, on average"
        st.markdown(f"**{literal(f'{title}: {compact(total)} {result.currency} a year')}**")
        st.caption("Check it against a real one." if is_today else "It is the mean of all the project's years.")
        show_cells(
            ["Charge", "A year"], [[name, compact(it)] for name, it in yearly_bill(result)["charge", "before"].rows()]
        )
        with st.expander("By month"):
            show_cells(
                ["Month", "Bill"], [[name, compact(it)] for name, it in monthly_bill(result)["month", "before"].rows()]
            )
    for warning in warnings_about(result, "grid"):
        st.warning(message(warning))


def _present_system(session: Session, result: sunvane.Result | None) -> None:
    draft = session.draft
    show_form(draft, "baseline", "baseline", without=("design",))
    with st.container(horizontal=True):
        for key in (key for key in result.design if result.label(key).is_size) if result else ():
            assert result is not None
            entry, path = Entry(key, result.label(key), "", frozenset({"number"}), default=0), f"baseline.design.{key}"
            with st.container(width=212):
                write = partial(draft.put, path)
                show_field(path, str(entry.label), entry, draft.value(path), write)


def _sell(draft: Draft, result: sunvane.Result | None) -> None:
    if result and not result.baseline and draft.value(SALE_PRICE) is None:
        choose_sale_price(draft, result)


def _page(session: Session) -> None:
    draft, result = session.draft, None
    with contextlib.suppress(sunvane.InputError):  # the strip tells of it
        result = session.simulated()
    with _card("The grid") as shown:
        if show_switch(draft, "grid", "The site is on the grid", {"tariff": {}}):
            show_form(draft, "grid.tariff", "tariff")
            show_prices_read(session)
            st.markdown("**Outages and limits**")
            show_form(draft, "grid", "grid")
            with shown:
                if result:
                    _todays_bill(result)
    with _card("Rates, loan and tax") as shown:
        show_currency(draft)
        show_form(draft, "economics", "economics", without=("exchange_rates",))
        if show_switch(
            draft, "finance", "There is a loan, tax, a grant or a sale of energy", {}, partial(_sell, draft, result)
        ):
            show_form(draft, "finance", "finance")
        with shown:
            show_pictures(money_pictures(result)[1:] if result else [], 260)
            if result and result.finance:
                show_cells(["For the owner", "Current design"], list(map(list, owner_facts(result))))
    with _card("Reliability and other limits") as shown:
        show_form(draft, "constraints", "constraints")
        if draft.value("grid") is not None:
            st.markdown("**While the grid is down**")
            show_form(draft, "outage", "outage", without=("max_hours",))
            own = {"shape": "house", "kwh_per_day": 5}
            if show_switch(draft, "outage.critical_load", "The critical load is one of its own", own):
                show_form(draft, "outage.critical_load", "load", without=("from_year",))
        if show_switch(draft, "reserve", "Keep an operating reserve", {}):
            show_form(draft, "reserve", "reserve")
        if show_switch(draft, "lifetime", "Simulate every year, with ageing and growth", {}):
            show_form(draft, "lifetime", "lifetime")
        if show_switch(draft, "baseline", "Count savings against the system that I have", {"design": {}}):
            _present_system(session, result)
        for miss in result.violations if result else ():
            shown.warning(message(f"The current design breaks a limit: {miss}."))


_page(current())

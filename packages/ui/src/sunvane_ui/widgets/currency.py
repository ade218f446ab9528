"""The project's currency, with the rate of each other one that its prices are in."""

import contextlib
from functools import partial

import streamlit as st

import sunvane
from sunvane.labels import Label
from sunvane_ui.drafts.currency import RATES, foreign_currencies, rates_of, set_currency, set_rate
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Entry, form_of
from sunvane_ui.drafts.sale_price import SALE_PRICE, choose_sale_price
from sunvane_ui.session import current
from sunvane_ui.showing import literal
from sunvane_ui.widgets.fields import show_field
from sunvane_ui.widgets.forms import fault_of

_RATE = Entry(
    "rate",
    Label("Exchange rate"),
    "For the typical prices, which are stated in it.",
    frozenset({"number"}),
    is_required=True,
)


def show_currency(draft: Draft) -> None:
    entry = next(one for one in form_of("", {}, draft.registry).entries if one.path == "currency")
    with st.container(horizontal=True):
        with st.container(width=212):
            show_field("currency", entry.label.title, entry, draft.value("currency"), partial(set_currency, draft))
        for other in foreign_currencies(draft):
            _rate(draft, other)
    if (fault := fault_of(draft)) and (fault.code == "no-exchange-rate" or (fault.key or "").startswith(RATES)):
        st.warning(literal(f"Give the cost of one unit in {draft.money.currency}, as a number such as 1500 or 0.92."))


def ask_for_rate(draft: Draft, other: str) -> None:
    """On whichever page it is found lacking."""
    st.warning(literal(f"Some prices are in {other}. What does one {other} cost in {draft.money.currency}?"))
    if st.session_state.get("page") != "money":
        _rate(draft, other)


def _write_rate(draft: Draft, other: str, rate: object) -> None:
    set_rate(draft, other, rate)
    with contextlib.suppress(sunvane.InputError):  # another rate may still be lacking
        if draft.is_untouched(SALE_PRICE):
            choose_sale_price(draft, current().simulated())


def _rate(draft: Draft, other: str) -> None:
    title = f"Exchange rate, {draft.money.currency} per {other}"
    with st.container(width=212):
        show_field(f"{RATES}.{other}", title, _RATE, rates_of(draft).get(other), partial(_write_rate, draft, other))

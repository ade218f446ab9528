"""What an owner, a lender or a host should be told beside the owner's cash flow."""

import polars as pl

from sunvane.economics.baseline import Reference
from sunvane.notices import Notices
from sunvane.numerals import number
from sunvane.project.finance import Finance
from sunvane.project.system import System
from sunvane.results.result import Financing

_MUCH_OF_THE_INCOME = 0.05


def note_financing(
    system: System, owner: Financing, lost_load_saved: float, reference: Reference | None, notices: Notices
) -> None:
    """`lost_load_saved` is the part of the first year's income that is the price put on unmet load."""
    assert system.finance is not None
    _note_income(owner, lost_load_saved, notices)
    _note_loan(owner.cash_flow, notices)
    _note_tax(system.finance, system, owner.cash_flow, notices)
    has_battery = system.has_storage
    if has_battery and owner.host and system.grid and owner.cash_flow["income"][1] <= 0:
        notices.warn(
            "finance: this agreement cannot pay for the battery. It buys what the hardware delivers, less what that "
            "draws from the grid, and the saving on the bill is the host's."
        )
    if has_battery and system.rule.knows_the_future():
        notices.warn(
            "finance: this rests on foresight. For a lender, set dispatch.foresight = false, under the rule auto."
        )
    if owner.host and reference and reference.is_notional:
        notices.warn(
            f"finance: the host's cost before is that of {reference.label}. Its saving is no cash unless it would "
            "really run that. Name a [baseline] for what it has."
        )


def note_grant_cap(finance: Finance, capital: float, already_built: float, notices: Notices) -> None:
    """The design's `capital` includes what it keeps of the baseline."""
    if already_built and finance.grant_cap is not None and finance.grant_fraction * capital > finance.grant_cap:
        notices.warn(
            "finance: what is already built uses up grant_cap too. If the cap is for the new parts alone, it must "
            f"stand {finance.grant_fraction * already_built:,.0f} above the real one."
        )


def _note_income(owner: Financing, lost_load_saved: float, notices: Notices) -> None:
    if owner.is_notional:
        price = owner.required_price_per_kwh
        even = f"To pay for itself, its energy must sell at {number(price)} a kWh. " if price else ""
        notices.warn(
            f"finance: {even}The NPV, the return and the debt cover are measured against {owner.measured_against}, and "
            "are no cash unless someone would really run that. Give finance.sale_price_per_kwh, or name a [baseline]."
        )
    if lost_load_saved > _MUCH_OF_THE_INCOME * abs(owner.cash_flow["income"][1]):
        notices.warn(
            f"finance: {number(lost_load_saved)} of the first year's income is the price put on unmet load. "
            "Unless someone pays that today, it is no cash, and pays no loan."
        )
    if (host := owner.host) and (host.savings < 0 or host.after_per_year > host.before_per_year):
        way, when = ("but saves", " at first") if host.savings >= 0 else ("and loses", "")
        cure = "" if when else "No host signs that. "
        notices.warn(
            f"finance: the host is worse off{when}. It would pay {host.after_per_year:,.0f} in the first year, where "
            f"it paid {host.before_per_year:,.0f}, {way} {abs(host.savings):,.0f} in all. {cure}Lower "
            "sale_price_per_kwh, or limit the size, as with constraints.max_installed_kw."
        )


def _note_loan(table: pl.DataFrame, notices: Notices) -> None:
    if (short := table.filter(pl.col("dscr") < 1)).height:
        earned = f"only {number(cover * 100, 2)}%" if (cover := short["dscr"][0]) > 1e-4 else "none"
        notices.warn(
            f"In year {short['year'][0]} the system earns {earned} of the "
            "loan's payment. A lender will want about 130%: borrow less or for longer."
        )
    elif (due := table.filter(pl.col("dscr") >= 1, pl.col("replacements") < 0, pl.col("total") < 0)).height:
        notices.note(f"In year {due['year'][0]} a replacement takes more than the loan leaves. Set money aside for it.")


def _note_tax(finance: Finance, system: System, table: pl.DataFrame, notices: Notices) -> None:
    is_written_off = any(any(finance.tax_terms(part.cost).written_off) for part in system.components.values())
    if (table["tax"] > 0).any():
        notices.note("finance: tax losses are set against the owner's other income in the same year.")
    if finance.tax_rate and not is_written_off:
        notices.warn("finance: savings and sales are taxed, but nothing is written off. Give its depreciation.")
    elif finance.tax_rate and table["replacements"].sum() and "write_off_replacements" not in finance.model_fields_set:
        notices.note("finance: replacements are not written off. If they may be, set write_off_replacements = true.")
    for key, unit in system.generator_tables.items() if finance.tax_credit_fraction else ():
        if unit.kw and unit.cost and unit.cost.tax_credit_fraction is None:
            notices.warn(
                f"finance: the tax credit is taken on all capital, that of {key} too. "
                "If it is left out, give it cost.tax_credit_fraction = 0."
            )

"""What an owner, a lender or a host should be told beside the owner's cash flow."""

import polars as pl

from sunvane.economics.baseline import Reference
from sunvane.keys import KeyPath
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
            "{table}: this agreement cannot pay for the battery. It buys what the hardware delivers, less "
            "what that draws from the grid, and the saving on the bill is the host's.",
            "ppa-cannot-pay-battery",
            table=KeyPath("finance"),
        )
    if has_battery and system.rule.knows_the_future():
        notices.warn(
            "{table}: this rests on foresight.",
            "finance-rests-on-foresight",
            "For a lender, set <dispatch.foresight = false>, under the rule auto.",
            table=KeyPath("finance"),
        )
    if owner.host and reference and reference.is_notional:
        notices.warn(
            "{table}: the host's cost before is that of {baseline}. Its saving is no cash unless it would "
            "really run that.",
            "notional-host",
            "Name a <[baseline]> for what it has.",
            table=KeyPath("finance"),
            baseline=reference.label,
        )


def _note_income(owner: Financing, lost_load_saved: float, notices: Notices) -> None:
    if owner.is_notional:
        price = owner.required_price_per_kwh
        even = f"To pay for itself, its energy must sell at {number(price)} a kWh. " if price else ""
        notices.warn(
            "{table}: {price}The NPV, the return and the debt cover are measured against {baseline}, and are "
            "no cash unless someone would really run that.",
            "notional-baseline",
            "Give <finance.sale_price_per_kwh>, or name a <[baseline]>.",
            table=KeyPath("finance"),
            price=even,
            baseline=owner.measured_against,
        )
    if lost_load_saved > _MUCH_OF_THE_INCOME * abs(owner.cash_flow["income"][1]):
        notices.warn(
            "{table}: {amount:n} of the first year's income is the price put on unmet load. Unless someone "
            "pays that today, it is no cash, and pays no loan.",
            "income-from-lost-load",
            table=KeyPath("finance"),
            amount=lost_load_saved,
        )
    if (host := owner.host) and (host.savings < 0 or host.after_per_year > host.before_per_year):
        way, when = ("but saves", " at first") if host.savings >= 0 else ("and loses", "")
        notices.warn(
            "{table}: the host is worse off{when}. It would pay {after:,.0f} in the first year, where it paid "
            "{before:,.0f}, {way} {savings:,.0f} in all." + " No host signs that." * (not when),
            "host-worse-off",
            "Lower <sale_price_per_kwh>, or limit the size, as with <constraints.max_installed_kw>.",
            table=KeyPath("finance"),
            when=when,
            after=host.after_per_year,
            before=host.before_per_year,
            way=way,
            savings=abs(host.savings),
        )


def _note_loan(table: pl.DataFrame, notices: Notices) -> None:
    if (short := table.filter(pl.col("dscr") < 1)).height:
        earned = f"only {number(cover * 100, 2)}%" if (cover := short["dscr"][0]) > 1e-4 else "none"
        notices.warn(
            "In year {year} the system earns {earned} of the loan's payment.",
            "loan-not-covered",
            "A lender will want about 130%: borrow less or for longer.",
            year=short["year"][0],
            earned=earned,
        )
    elif (due := table.filter(pl.col("dscr") >= 1, pl.col("replacements") < 0, pl.col("total") < 0)).height:
        notices.note(
            "In year {year} a replacement takes more than the loan leaves.",
            "replacement-not-covered",
            "Set money aside for it.",
            year=due["year"][0],
        )


def _note_tax(finance: Finance, system: System, table: pl.DataFrame, notices: Notices) -> None:
    is_written_off = any(any(finance.tax_terms(part.cost).written_off) for part in system.components.values())
    if (table["tax"] > 0).any():
        notices.note(
            "{table}: tax losses are set against the owner's other income in the same year.",
            "tax-losses-offset",
            table=KeyPath("finance"),
        )
    if finance.tax_rate and not is_written_off:
        notices.warn(
            "{table}: savings and sales are taxed, but nothing is written off.",
            "nothing-written-off",
            "Give its depreciation.",
            table=KeyPath("finance"),
        )
    elif finance.tax_rate and table["replacements"].sum() and "write_off_replacements" not in finance.model_fields_set:
        notices.note(
            "{table}: replacements are not written off.",
            "replacements-not-written-off",
            "If they may be, set <write_off_replacements = true>.",
            table=KeyPath("finance"),
        )
    for key, unit in system.generator_tables.items() if finance.tax_credit_fraction else ():
        if unit.kw and unit.age_years is None and unit.cost and unit.cost.tax_credit_fraction is None:
            notices.warn(
                "{table}: the tax credit is taken on all capital, that of {part} too.",
                "credit-on-generator",
                "If it is left out, give it <.cost.tax_credit_fraction = 0>.",
                table=KeyPath("finance"),
                part=KeyPath(key),
            )

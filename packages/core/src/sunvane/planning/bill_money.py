"""Costs in the money of a year's bill, which is what a planner counts in."""

from dataclasses import replace

import numpy as np

from sunvane.accounting.accounts import Account, Stream
from sunvane.amounts import Floats, single
from sunvane.economics.books import books_of, rate_of, terms_of
from sunvane.economics.dates import life_used
from sunvane.economics.pricing import judged_costs
from sunvane.models.component import Component, Service, Use
from sunvane.project.system import System


def bill_annuity(system: System) -> float:
    """The present value of 1 on every year's bill; after tax, where that is what is sought."""
    economics, kept = system.economics, 1 - system.finance.tax_rate if system.finance and system.seeks_npv else 1.0
    return single(Stream(kept, economics.tariff_escalation_rate).present_value(rate_of(system), economics.years))


def export_weight(system: System) -> float:
    """What 1 that exports earn is worth, beside 1 on the bill."""
    economics = system.economics
    if economics.export_escalation_rate is None:
        return 1.0
    exports, bills = (
        single(Stream(1.0, one).present_value(rate_of(system), economics.years))
        for one in (economics.export_escalation_rate, economics.tariff_escalation_rate)
    )
    return exports / bills


def _account(system: System, part: Component, use: Use) -> Account:
    return replace(part.open_account(Service(use), terms_of(system)), life_used=life_used(part, use))


def yearly_cost(system: System, key: str, part: Component, use: Use) -> Floats:
    """Beyond that of the first use, in the money of a year's bill."""
    books = books_of(system, {key: _account(system, part, use)})
    cost = np.atleast_1d(judged_costs(system, books)[key])
    return (cost - cost[0]) / bill_annuity(system)

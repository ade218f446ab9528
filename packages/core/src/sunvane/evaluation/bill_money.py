"""Costs in the money of a year's bill, which is what a planner counts in."""

import numpy as np

from sunvane.amounts import Floats, single
from sunvane.economics.accounts import Stream, Terms
from sunvane.economics.discounting import real_rate
from sunvane.evaluation.owner import weighted
from sunvane.models.component import Component, Service, Use
from sunvane.project.system import System


def bill_annuity(system: System) -> float:
    """The present value of 1 on every year's bill; after tax, where that is what is sought."""
    economics = system.economics
    rate = real_rate(economics.discount_rate, economics.inflation_rate)
    kept = 1 - system.finance.tax_rate if system.finance and system.seeks_npv else 1.0
    return single(Stream(kept, economics.tariff_escalation_rate).present_value(rate, economics.years))


def yearly_cost(system: System, part: Component, use: Use) -> Floats:
    """Beyond that of the first use, in the money of a year's bill."""
    economics = system.economics
    account = part.open_account(Service(use), Terms(economics.years, economics.fuel_escalation_rate, economics.salvage))
    if system.finance and system.seeks_npv:
        account = weighted(account, 1.0, 1 - system.finance.tax_rate)
    cost = np.atleast_1d(
        account.present_cost(real_rate(economics.discount_rate, economics.inflation_rate), economics.years)
    )
    return (cost - cost[0]) / bill_annuity(system)

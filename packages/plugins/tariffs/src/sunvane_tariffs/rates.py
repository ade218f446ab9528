"""The bills that a tariff's charges give. The rules are those of SAM's Utilityrate5."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunvane.sdk import Billing, ConvexBill, Floats, Meters
from sunvane_tariffs.charges import Charges, Tier, tiered
from sunvane_tariffs.convex import convex_bill


@dataclass(frozen=True, kw_only=True)
class Rates(Billing):
    """A step's period is its energy period × the number of demand periods + its demand period."""

    charges: Charges
    energy: list[list[Tier]]
    """By energy period. Empty where each step has its own price."""
    monthly_adder_per_kwh: list[float] = field(default_factory=lambda: [0.0] * 12)
    same_hours: NDArray[np.int64] | None = None
    """For each month, its energy periods through a weekday and a weekend, which credits follow into the next."""

    def bills(self, meters: Meters) -> Floats:
        charges = self.charges
        energy_period, demand_period = np.divmod(meters.period, len(charges.period_demand))
        bills = np.zeros((12, meters.imported_kwh.shape[1]))
        credits: dict[int, Any] = {}
        for month, bill in enumerate(bills):
            here = np.flatnonzero(meters.month == month)
            peak_kw = meters.peak_kw[here].max(axis=0, initial=0.0)
            bill += charges.fixed_per_month + tiered(charges.monthly_demand[month], peak_kw)
            for period in np.unique(demand_period[here]):
                if tiers := charges.period_demand[period]:
                    bill += tiered(tiers, meters.peak_kw[here[demand_period[here] == period]].max(axis=0))
            if self.step_prices:
                bill += (meters.bought[here] - meters.sold[here]).sum(axis=0)
            else:
                groups = {int(period): here[energy_period[here] == period] for period in np.unique(energy_period[here])}
                cost, credits = self._energy(month, groups, meters, peak_kw, self._carried(credits, month))
                bill += cost
            bill += np.maximum(charges.minimum_per_month - np.maximum(bill, 0.0), 0.0)
        bills[11] += np.maximum(charges.minimum_per_year - np.maximum(bills.sum(axis=0), 0.0), 0.0)
        if charges.export == "net-metering" and not self.step_prices and charges.year_end_price_per_kwh:
            surplus_kwh: Any = 0.0  # over all periods together: credit in one is not paid out against use in another
            for net_kwh in meters.monthly(meters.exported_kwh - meters.imported_kwh):
                surplus_kwh = np.maximum(surplus_kwh + net_kwh, 0.0)
            bills[11] -= charges.year_end_price_per_kwh * surplus_kwh
        return bills

    def convex_bill(self, load: Meters) -> ConvexBill:
        return convex_bill(self, load)

    def _energy(
        self, month: int, groups: dict[int, Any], meters: Meters, peak_kw: Floats, credits: dict[int, Any]
    ) -> tuple[Any, dict[int, Any]]:
        """A month's energy charge, and the kWh of credit left in each period."""
        used = {period: meters.imported_kwh[rows].sum(axis=0) for period, rows in groups.items()}
        sent = {period: meters.exported_kwh[rows].sum(axis=0) for period, rows in groups.items()}
        if self.charges.export == "net-metering":
            net = {period: used[period] - sent[period] - credits.get(period, 0.0) for period in groups}
            used = {period: np.maximum(kwh, 0.0) for period, kwh in net.items()}
            credits, sent = {period: used[period] - kwh for period, kwh in net.items()}, {}
        cost = self.monthly_adder_per_kwh[month] * sum(used.values(), 0.0)
        for amounts, selling in ((used, False), (sent, True)):
            total = sum(amounts.values(), 0.0)
            for period, kwh in amounts.items():
                if len(tiers := self.energy[period]) == 1:
                    charge = tiered(tiers, kwh, selling=selling)
                else:  # tiers go by the month's total, which the periods share in proportion
                    share = np.divide(kwh, total, out=np.zeros_like(kwh), where=total > 0)
                    charge = share * tiered(tiers, total, meters.days[month], peak_kw, selling=selling)
                cost = cost - charge if selling else cost + charge
        return cost, credits

    def _carried(self, credits: dict[int, Any], month: int) -> dict[int, Any]:
        """Each credit goes to the period that has its hours in the new month."""
        carried: dict[int, Any] = {}
        for period, kwh in credits.items():
            heir = period
            if self.same_hours is not None and (hours := np.flatnonzero(self.same_hours[month - 1] == period)).size:
                heir = int(self.same_hours[month, hours[0]])
            carried[heir] = carried.get(heir, 0.0) + kwh
        return carried

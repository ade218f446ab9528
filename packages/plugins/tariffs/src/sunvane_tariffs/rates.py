"""The bills that a tariff's charges give. The rules are those of SAM's Utilityrate5."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunvane.sdk import Billing, ConvexBill, Floats, Meters
from sunvane_tariffs.charges import Charges, Tier, tiered
from sunvane_tariffs.convex import convex_bill

_KINDS = ("energy", "demand", "coincident", "fixed", "minimum", "export", "tax")


@dataclass(frozen=True, kw_only=True)
class Rates(Billing):
    """A step's period stands for its energy, demand and coincident periods."""

    charges: Charges
    energy: list[list[Tier]]
    """By energy period. Empty where each step has its own price."""
    monthly_adder_per_kwh: list[float] = field(default_factory=lambda: [0.0] * 12)
    same_hours: NDArray[np.int64] | None = None
    """For each month, its energy periods through a weekday and a weekend, which credits follow into the next."""

    def bills(self, meters: Meters) -> Floats:
        first, *others = self.itemised(meters).values()
        return sum(others, first)

    def itemised(self, meters: Meters) -> dict[str, Floats]:
        own, is_large = self._itemised(meters), np.greater(meters.installed_kw, self.charges.net_metering_limit_kw)
        if not is_large.any():
            return own
        if self.step_prices:
            meters = replace(meters, sold=meters.exported_kwh * self.charges.year_end_price_per_kwh)
        return {kind: np.where(is_large, it, own[kind]) for kind, it in self._of_large()._itemised(meters).items()}

    def convex_bill(self, load: Meters) -> ConvexBill:
        if load.installed_kw > self.charges.net_metering_limit_kw:
            price = self.charges.year_end_price_per_kwh if self.step_prices else None
            return replace(convex_bill(self._of_large(), load), export_price_per_kwh=price)
        return convex_bill(self, load)

    def _of_large(self) -> "Rates":
        """Above the limit of net metering, exports are paid as they come."""
        return replace(self, charges=replace(self.charges, export="net-billing", net_metering_limit_kw=np.inf))

    def _itemised(self, meters: Meters) -> dict[str, Floats]:
        charges, last, nets = self.charges, self.charges.true_up_month - 1, self.charges.export == "net-metering"
        table = np.zeros((len(_KINDS), 12, meters.imported_kwh.shape[1]))
        bills, energy_period = dict(zip(_KINDS, table, strict=True)), charges.periods_in(meters.period)[0]
        rows = [np.flatnonzero(meters.month == month) for month in range(12)]
        billed_kw = np.array([meters.peak_kw[here].max(axis=0, initial=0.0) for here in rows])
        if np.count_nonzero(charges.ratchet) > 12:
            billed_kw = np.array([(weights[:, None] * billed_kw).max(axis=0) for weights in charges.ratchet])
        credits: dict[int, Any] = {}
        for month in charges.billing_year:
            here, peak_kw = rows[month], billed_kw[month]
            bills["demand"][month] = tiered(charges.monthly_demand[month], peak_kw)
            if self.step_prices:
                bills["energy"][month] = meters.bought[here].sum(axis=0)
                bills["energy" if nets else "export"][month] -= meters.sold[here].sum(axis=0)
            else:
                groups = {int(period): here[energy_period[here] == period] for period in np.unique(energy_period[here])}
                carried = self._carried(credits, month)
                bills["energy"][month], earned, credits = self._energy(month, groups, meters, peak_kw, carried)
                bills["export"][month] -= earned
        for kind, due, tiers, counted in charges.on_peaks(meters):
            amount = tiered(tiers, meters.peak_kw[counted].max(axis=0))
            bills[kind][slice(None) if due is None else due] += amount / 12 if due is None else amount
        bills["fixed"] += charges.fixed_per_month
        if charges.minimum_per_month:
            bills["minimum"] += np.maximum(charges.minimum_per_month - table.sum(axis=0).clip(0), 0.0)
        if charges.minimum_per_year:
            bills["minimum"][last] += np.maximum(charges.minimum_per_year - table.sum(axis=(0, 1)).clip(0), 0.0)
        if nets and not self.step_prices and charges.year_end_price_per_kwh:
            surplus_kwh: Any = 0.0  # over all periods together: credit in one is not paid out against use in another
            for net_kwh in meters.monthly(meters.exported_kwh - meters.imported_kwh)[charges.billing_year]:
                surplus_kwh = np.maximum(surplus_kwh + net_kwh, 0.0)
            bills["export"][last] -= charges.year_end_price_per_kwh * surplus_kwh
        if charges.tax_fraction:
            bills["tax"] += charges.tax_fraction * table[: _KINDS.index("export")].sum(axis=0)
        return bills

    def _energy(
        self, month: int, groups: dict[int, Any], meters: Meters, peak_kw: Floats, credits: dict[int, Any]
    ) -> tuple[Any, Any, dict[int, Any]]:
        """A month's energy charge, what its exports earn, and the kWh of credit left in each period."""
        used = {period: meters.imported_kwh[rows].sum(axis=0) for period, rows in groups.items()}
        sent = {period: meters.exported_kwh[rows].sum(axis=0) for period, rows in groups.items()}
        if self.charges.export == "net-metering":
            net = {period: used[period] - sent[period] - credits.get(period, 0.0) for period in groups}
            used = {period: np.maximum(kwh, 0.0) for period, kwh in net.items()}
            credits, sent = {period: used[period] - kwh for period, kwh in net.items()}, {}
        money = [self.monthly_adder_per_kwh[month] * sum(used.values(), 0.0), 0.0]
        for amounts, selling in ((used, False), (sent, True)):
            total = sum(amounts.values(), 0.0)
            for period, kwh in amounts.items():
                if len(tiers := self.energy[period]) == 1:
                    charge = tiered(tiers, kwh, selling=selling)
                else:  # tiers go by the month's total, which the periods share in proportion
                    share = np.divide(kwh, total, out=np.zeros_like(kwh), where=total > 0)
                    charge = share * tiered(tiers, total, meters.days[month], peak_kw, selling=selling)
                money[selling] = money[selling] + charge
        return money[0], money[1], credits

    def _carried(self, credits: dict[int, Any], month: int) -> dict[int, Any]:
        """Each credit goes to the period that has its hours in the new month."""
        carried: dict[int, Any] = {}
        for period, kwh in credits.items():
            heir = period
            if self.same_hours is not None and (hours := np.flatnonzero(self.same_hours[month - 1] == period)).size:
                heir = int(self.same_hours[month, hours[0]])
            carried[heir] = carried.get(heir, 0.0) + kwh
        return carried

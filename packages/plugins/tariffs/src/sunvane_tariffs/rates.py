"""The bills that a tariff's charges give. The rules are those of SAM's Utilityrate5, except where they say."""

from dataclasses import replace
from typing import Any

import numpy as np

from sunvane.sdk import ConvexBill, Floats, Integers, Meters
from sunvane_tariffs.charges import RateTable, tiered
from sunvane_tariffs.convex import convex_bill

_KINDS = ("energy", "demand", "coincident", "fixed", "minimum", "export", "tax")


class Rates(RateTable):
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
        bills = dict(zip(_KINDS, table, strict=True))
        rows = [np.flatnonzero(meters.month == month) for month in range(12)]
        billed_kw = np.array([meters.peak_kw[here].max(axis=0, initial=0.0) for here in rows])
        if np.count_nonzero(charges.ratchet) > 12:
            billed_kw = np.array([(weights[:, None] * billed_kw).max(axis=0) for weights in charges.ratchet])
        credits: dict[int, Any] = {}
        surplus_kwh: dict[int, Any] = {}
        pays_out = nets and any(map(charges.year_end_price_in, range(len(self.energy))))
        for month in charges.billing_year:
            here, peak_kw = rows[month], billed_kw[month]
            bills["demand"][month] = tiered(charges.monthly_demand[month], peak_kw)
            if self.step_prices:
                bills["energy"][month] = meters.bought[here].sum(axis=0)
                bills["energy" if nets else "export"][month] -= meters.sold[here].sum(axis=0)
            else:
                used, sent = self._by_period(meters, here)
                for period in used if pays_out else ():
                    surplus_kwh[period] = np.maximum(surplus_kwh.get(period, 0.0) + sent[period] - used[period], 0.0)
                carried, days = self._carried(credits, month), meters.days[month]
                bills["energy"][month], earned, credits = self._energy(month, days, used, sent, peak_kw, carried)
                bills["export"][month] -= earned
        for peak in charges.on_peaks(meters, self.shares):
            amount, due = tiered(peak.tiers, meters.peak_kw[peak.counted].max(axis=0)), peak.month
            bills[peak.kind][slice(None) if due is None else due] += amount / 12 if due is None else amount
        bills["fixed"] += charges.fixed_per_month
        bills["export"] *= meters.export_factor
        if charges.minimum_per_month or charges.minimum_per_year:
            bills["minimum"] += self._top_ups(table.sum(axis=0))
        if pays_out:
            bills["export"][last] -= self._cash_out(meters, surplus_kwh)
        if charges.tax_fraction:
            bills["tax"] += charges.tax_fraction * table[: _KINDS.index("export")].sum(axis=0)
        return bills

    def _top_ups(self, bills: Floats) -> Floats:
        """What the monthly and the yearly minimum add to each month's bill.

        Exports do not offset the standing charge here, so it always counts towards a minimum. SAM's net billing lets
        them, and then asks for both. Its yearly minimum also overlooks what the monthly one has added.
        """
        charges = self.charges
        counted = np.maximum(bills, max(charges.fixed_per_month, 0.0))
        added: Floats = np.maximum(charges.minimum_per_month - counted, 0.0)
        added[charges.true_up_month - 1] += np.maximum(charges.minimum_per_year - (counted + added).sum(axis=0), 0.0)
        return added

    def _cash_out(self, meters: Meters, surplus_kwh: dict[int, Any]) -> Any:
        """What the year's net surplus earns. The periods share it in proportion to their own, `surplus_kwh`."""
        charges = self.charges
        paid_kwh: Any = 0.0  # over all periods together: credit in one is not paid out against use in another
        for net_kwh in meters.monthly(meters.exported_kwh - meters.imported_kwh)[charges.billing_year]:
            paid_kwh = np.maximum(paid_kwh + net_kwh, 0.0)
        worth = sum(charges.year_end_price_in(period) * kwh for period, kwh in surplus_kwh.items())
        total_kwh = sum(surplus_kwh.values())
        return paid_kwh * np.divide(worth, total_kwh, out=np.zeros_like(paid_kwh), where=total_kwh > 0)

    def _by_period(self, meters: Meters, rows: Integers) -> tuple[dict[int, Any], dict[int, Any]]:
        """The kWh that some meters imported, and exported, in each energy period."""
        shares, used, sent = self.shares.energy[meters.period[rows]], dict[int, Any](), dict[int, Any]()
        for period in np.flatnonzero(shares.any(axis=0)).tolist():
            within = np.flatnonzero(shares[:, period])
            share = shares[within, period, None]
            for sums, metered_kwh in ((used, meters.imported_kwh), (sent, meters.exported_kwh)):
                kwh = metered_kwh[rows[within]]
                sums[period] = (kwh if share.min() == 1 else share * kwh).sum(axis=0)
        return used, sent

    def _energy(
        self,
        month: int,
        days: float,
        used: dict[int, Any],
        sent: dict[int, Any],
        peak_kw: Floats,
        credits: dict[int, Any],
    ) -> tuple[Any, Any, dict[int, Any]]:
        """A month's energy charge, what its exports earn, and the kWh of credit left in each period."""
        if self.charges.export == "net-metering":
            net = {period: used[period] - sent[period] - credits.get(period, 0.0) for period in used}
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
                    charge = share * tiered(tiers, total, days, peak_kw, selling=selling)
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

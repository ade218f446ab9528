"""A tariff's charges as a planner takes them: exact where they are convex, else the nearest stand-in."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from sunvane.sdk import ConvexBill, DemandCharge, EnergyCharge, Floats, Meters
from sunvane_tariffs.charges import RateTable, Tier


@dataclass
class _Found:
    adders: Floats
    demand: list[DemandCharge] = field(default_factory=list)
    energy: list[EnergyCharge] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def convex_bill(rates: RateTable, load: Meters) -> ConvexBill:
    charges, found = rates.charges, _Found(np.zeros(len(load.month)))
    shares = rates.shares.energy[load.period]
    periods = np.flatnonzero(shares.any(axis=0)).tolist()
    for month in np.unique(load.month):
        _add_demand(found, charges.monthly_demand[month], charges.ratchet[month, load.month], load)
        if not rates.step_prices:
            _add_tiers(found, rates, month, shares, load)
    for peak in charges.on_peaks(load, rates.shares):
        _add_demand(found, peak.tiers, 1.0 * peak.counted, load, peak.is_foreseen)
    nets = charges.export == "net-metering"
    if nets and not rates.step_prices:
        _add_lapsing_credit(found, rates, shares, load)
    if any(tier.sell_price != tiers[0].sell_price for tiers in rates.energy for tier in tiers) and not nets:
        found.warnings.append("its export price has tiers")
    is_limited = np.isfinite(charges.net_metering_limit_kw)
    beyond = charges.year_end_price_per_kwh if rates.step_prices else rates.export_price_per_kwh
    if is_limited and np.max(beyond) > np.min(rates.import_price_per_kwh):
        found.warnings.append("above the limit of net metering, exports may earn more")
    several = nets and len(periods) > 1 and any(map(charges.year_end_price_in, periods))
    return ConvexBill(
        found.demand,
        found.energy,
        12 * charges.fixed_per_month,
        found.adders,
        nets,
        1 + charges.tax_fraction,
        up_to_kw=charges.net_metering_limit_kw,
        is_exact=not (found.warnings or is_limited or charges.minimum_per_month or charges.minimum_per_year or several),
        doubt=next(iter(found.warnings), None),
    )


def _lines(tiers: list[Tier], days: float = 1.0) -> list[tuple[float, float]]:
    """Each tier as a price and an intercept. Of rising tiers, the charge is the highest of these."""
    lines = [(tiers[0].price, 0.0)]
    for lower, tier in pairwise(tiers):
        if np.isfinite(end := lower.up_to * (days if lower.per_day else 1)):
            lines.append((tier.price, lines[-1][1] + (lines[-1][0] - tier.price) * end))
    return lines


def _rise(tiers: list[Tier]) -> bool:
    return all(lower.price <= tier.price and not lower.per_kw for lower, tier in pairwise(tiers))


def _price_at(tiers: list[Tier], amount: float, days: float = 1.0, peak_kw: float = 1.0) -> float:
    ends = (tier.up_to * (days if tier.per_day else 1) * (peak_kw if tier.per_kw else 1) for tier in tiers)
    return next((tier for tier, end in zip(tiers, ends, strict=True) if amount <= end), tiers[-1]).price


def _add_demand(found: _Found, tiers: list[Tier], weights: Floats, load: Meters, is_foreseen: bool = True) -> None:
    if not any(tier.price for tier in tiers):
        return
    if _rise(tiers) and tiers[0].price >= 0:
        found.demand.append(DemandCharge(weights, tuple(_lines(tiers)), is_foreseen))
        return
    found.warnings.append("its demand charge has falling tiers")
    price = _price_at(tiers, float((weights * load.peak_kw[:, 0]).max()))
    found.demand += [DemandCharge(weights, ((price, 0.0),), is_foreseen)] * (price > 0)


def _add_tiers(found: _Found, rates: RateTable, month: int, shares: Floats, load: Meters) -> None:
    """What a month's energy costs beyond its first tier's price."""
    here, days = load.month == month, load.days[month]
    each = {int(period): rates.energy[period] for period in np.flatnonzero(shares[here].any(axis=0))}
    if all(len(tiers) == 1 for tiers in each.values()):
        return
    beyond = [[(price - tiers[0].price, at) for price, at in _lines(tiers, days)] for tiers in each.values()]
    are_alike = all(len(one) == len(beyond[0]) and np.allclose(one, beyond[0]) for one in beyond)
    if are_alike and all(map(_rise, each.values())):
        prices, intercepts = np.transpose(beyond[0])
        found.energy.append(EnergyCharge(np.outer(prices, here), intercepts))
        return
    found.warnings.append("its energy tiers are not convex")
    kwh, peak_kw = float(load.imported_kwh[here].sum()), float(load.peak_kw[here].max())
    for period, tiers in each.items():
        found.adders[here] += shares[here, period] * (_price_at(tiers, kwh, days, peak_kw) - tiers[0].price)


def _add_lapsing_credit(found: _Found, rates: RateTable, shares: Floats, load: Meters) -> None:
    """Credit that is left at the true-up is worth only the year-end price.

    That is the most by which any last months export more than they import. With several periods, the real cash-out
    is at most each one's own surplus at its own price, so the bill is never below this.
    """
    charges = rates.charges
    is_steady = rates.same_hours is None or (rates.same_hours == rates.same_hours[0]).all()
    if not is_steady or np.ptp(rates.monthly_adder_per_kwh) or any(len(tiers) > 1 for tiers in rates.energy):
        found.warnings.append("net metering carries credit between different prices")
        return
    periods = np.flatnonzero(shares.any(axis=0)).tolist()
    last_months = (load.month - charges.true_up_month) % 12 >= np.arange(12, -1, -1)[:, None]
    for period in periods:
        price = charges.year_end_price_in(period)
        # Use in another period can cancel a surplus, and with it a negative price.
        untaxed = (max(price, 0.0) if len(periods) > 1 else price) / (1 + charges.tax_fraction)
        lost = rates.energy[period][0].price + rates.monthly_adder_per_kwh[0] - untaxed
        if lost < 0:
            found.warnings.append("the year's surplus earns more than energy costs")
        elif lost:
            found.energy.append(EnergyCharge(-lost * last_months * shares[:, period], np.zeros(13)))

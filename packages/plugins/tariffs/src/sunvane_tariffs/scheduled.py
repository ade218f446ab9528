"""Lays a tariff's schedules out on a calendar."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from sunvane.sdk import Billing, Calendar, Context, Floats, Integers
from sunvane_tariffs.charges import Charges, Tier
from sunvane_tariffs.moments import Moments, Schedule
from sunvane_tariffs.rates import Rates
from sunvane_tariffs.shares import shares_of
from sunvane_tariffs.terms import TariffTerms, window_steps

# SAM follows a credit into the next month by the weekday hours that end at 1, 6, 12 and 18. The rest come after.
_PROBE_HOURS = np.concatenate([[0.5, 5.5, 11.5, 17.5], np.arange(96) / 4 + 0.125])


@dataclass(frozen=True)
class RateStructure:
    """A tariff before it meets a calendar."""

    charges: Charges
    energy: list[list[Tier]]
    schedules: tuple[Schedule, Schedule, Schedule]
    """Of energy, demand and coincident demand."""
    monthly_adder_per_kwh: list[float] = field(default_factory=lambda: [0.0] * 12)


class Scheduled(TariffTerms):
    """A tariff whose prices go by month, day and hour."""

    @abstractmethod
    def structure(self, context: Context) -> RateStructure: ...

    def billing(self, calendar: Calendar, context: Context) -> Billing:
        return rates_of(self, self.structure(context), calendar, context)


def rates_of(
    terms: TariffTerms,
    structure: RateStructure,
    calendar: Calendar,
    context: Context,
    step_prices: tuple[Floats, Floats] | None = None,
) -> Billing:
    """`step_prices` are of import and of export, for a structure without energy periods."""
    clock, same_hours = calendar.clock, None
    sub_steps = terms.sub_steps([*structure.schedules, *terms.likely_times()], calendar, context)
    charges = terms.completed(structure.charges, context)
    window = window_steps(charges, calendar, context)
    counts = len(structure.energy) or 1, len(charges.period_demand), len(charges.coincident)
    shares, periods = shares_of(sub_steps, structure.schedules, counts, clock, window)
    if step_prices:
        buy, sell = step_prices
    else:
        firsts = np.array([(tiers[0].price, tiers[0].sell_price) for tiers in structure.energy])
        if charges.export == "net-billing" and not firsts[:, 1].any():
            context.notices.warn(
                "under net billing, exports earn nothing without <export_price_per_kwh>.", "exports-earn-nothing"
            )
        buy, sell = (prices[periods] for prices in (shares.energy @ firsts).T)
        buy += np.array(structure.monthly_adder_per_kwh)[clock.months - 1]
        same_hours = _weeks(structure.schedules[0], terms.edges_h())
    terms.note_clock(periods, calendar, context)
    return Rates(
        periods=periods,
        import_price_per_kwh=buy,
        export_price_per_kwh=sell,
        allows_export=charges.export != "none",
        step_prices=step_prices is not None,
        window_steps=window,
        risk_per_kwh=terms.risk_per_kwh(sub_steps, calendar, context),
        charges=charges,
        shares=shares,
        energy=structure.energy,
        monthly_adder_per_kwh=structure.monthly_adder_per_kwh,
        same_hours=same_hours,
    )


def _weeks(schedule: Schedule, edges_h: list[float]) -> Integers:
    """For each month, the periods through a week. However short one is, it shows."""
    edges = np.unique([0, *edges_h, 24])
    hours = np.append(_PROBE_HOURS, (edges[:-1] + edges[1:]) / 2)
    weekdays, hours = np.repeat(np.arange(7), len(hours)), np.tile(hours, 7)
    probes = (Moments(np.full(len(hours), month), weekdays, hours) for month in range(12))
    return np.array([schedule(probe) + 0 * probe.month for probe in probes])

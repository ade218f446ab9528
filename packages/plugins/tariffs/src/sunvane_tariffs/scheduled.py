"""Lays a tariff's schedules out on a calendar."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from sunvane.sdk import Billing, Calendar, Context, Integers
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
        structure, clock = self.structure(context), calendar.clock
        sub_steps = self.sub_steps([*structure.schedules, *self.likely_times()], calendar, context)
        charges = self.completed(structure.charges, context)
        window = window_steps(charges, calendar, context)
        counts = len(structure.energy), len(charges.period_demand), len(charges.coincident)
        shares, periods = shares_of(sub_steps, structure.schedules, counts, clock, window)
        firsts = np.array([(tiers[0].price, tiers[0].sell_price) for tiers in structure.energy])
        if charges.export == "net-billing" and not firsts[:, 1].any():
            context.notices.warn("under net billing, exports earn nothing without export_price_per_kwh.")
        self.note_clock(periods, calendar, context)
        buy, sell = (shares.energy @ firsts).T
        return Rates(
            periods=periods,
            import_price_per_kwh=buy[periods] + np.array(structure.monthly_adder_per_kwh)[clock.months - 1],
            export_price_per_kwh=sell[periods],
            allows_export=charges.export != "none",
            window_steps=window,
            risk_per_kwh=self.risk_per_kwh(sub_steps, calendar, context),
            charges=charges,
            shares=shares,
            energy=structure.energy,
            monthly_adder_per_kwh=structure.monthly_adder_per_kwh,
            same_hours=self._weeks(structure.schedules[0]),
        )

    def _weeks(self, schedule: Schedule) -> Integers:
        """For each month, the periods through a week. However short one is, it shows."""
        edges = np.unique([0, *self.edges_h(), 24])
        hours = np.append(_PROBE_HOURS, (edges[:-1] + edges[1:]) / 2)
        weekdays, hours = np.repeat(np.arange(7), len(hours)), np.tile(hours, 7)
        probes = (Moments(np.full(len(hours), month), weekdays, hours) for month in range(12))
        return np.array([schedule(probe) + 0 * probe.month for probe in probes])

"""Lays a tariff's schedules out on a calendar."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sunvane.sdk import Billing, Calendar, Context
from sunvane_tariffs.charges import Charges, Tier
from sunvane_tariffs.rates import Rates
from sunvane_tariffs.terms import Moments, Terms, window_steps

Schedule = Callable[[Moments], Any]
"""Gives their periods."""

# SAM follows a credit into the next month by the weekday hours that end at 1, 6, 12 and 18. The rest come after.
_PROBE_HOURS = np.tile(np.concatenate([[0.5, 5.5, 11.5, 17.5], np.arange(96) / 4 + 0.125]), 7)
_PROBE_WEEKDAYS = np.repeat(np.arange(7), 100)


@dataclass(frozen=True)
class Plan:
    """A tariff before it meets a calendar."""

    charges: Charges
    energy: list[list[Tier]]
    schedules: tuple[Schedule, Schedule, Schedule]
    """Of energy, demand and coincident demand."""
    monthly_adder_per_kwh: list[float] = field(default_factory=lambda: [0.0] * 12)


class Scheduled(Terms):
    """A tariff whose prices go by month, day and hour."""

    @abstractmethod
    def plan(self, context: Context) -> Plan: ...

    def billing(self, calendar: Calendar, context: Context) -> Billing:
        plan, when = self.plan(context), self.moments(calendar, context)
        charges, schedules = self.completed(plan.charges, context), plan.schedules
        energy, demand, coincident = (np.broadcast_to(of(when), len(calendar.clock)) for of in schedules)
        firsts = np.array([(tiers[0].price, tiers[0].sell_price) for tiers in plan.energy])
        if charges.export == "net-billing" and not firsts[:, 1].any():
            context.notices.warn("under net billing, exports earn nothing without export_price_per_kwh.")
        self.note_clock(periods := charges.period_of(energy, demand, coincident), calendar, context)
        probes = (Moments(np.full(len(_PROBE_HOURS), month), _PROBE_WEEKDAYS, _PROBE_HOURS) for month in range(12))
        return Rates(
            periods=periods,
            import_price_per_kwh=firsts[energy, 0] + np.array(plan.monthly_adder_per_kwh)[when.month],
            export_price_per_kwh=firsts[energy, 1],
            allows_export=charges.export != "none",
            window_steps=window_steps(charges, calendar, context),
            risk_per_kwh=self.risk_per_kwh(when, calendar, context),
            charges=charges,
            energy=plan.energy,
            monthly_adder_per_kwh=plan.monthly_adder_per_kwh,
            same_hours=np.array([schedules[0](probe) + 0 * probe.month for probe in probes]),
        )

"""What tariffs share: the rule for exports, and laying a schedule out on a calendar."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from sunvane.sdk import Billing, Calendar, Context, InputError, Tariff, parameter
from sunvane_tariffs.charges import Charges, Export, Tier
from sunvane_tariffs.rates import Rates

Schedule = Callable[[Any, Any, Any], Any]
"""From month and weekday, both from 0, and the hour of the day, to a period."""

# SAM follows a credit into the next month by the weekday hours that end at 1, 6, 12 and 18. The rest come after.
_PROBE_HOURS = np.tile(np.concatenate([[0.5, 5.5, 11.5, 17.5], np.arange(96) / 4 + 0.125]), 7)
_PROBE_WEEKDAYS = np.repeat(np.arange(7), 100)


@dataclass(frozen=True)
class Plan:
    """A tariff before it meets a calendar."""

    charges: Charges
    energy: list[list[Tier]]
    energy_schedule: Schedule
    demand_schedule: Schedule
    monthly_adder_per_kwh: list[float] = field(default_factory=lambda: [0.0] * 12)


class Exporting(Tariff):
    """A tariff with a rule for exports."""

    export: Export | None = parameter(
        "Export rule",
        "",
        "Export",
        "Default: a URDB file's rule; `net-billing` with a price; else `none`.",
        None,
        basic=True,
    )
    export_price_per_kwh: float | None = parameter(
        "Export price",
        "{currency}/kWh",
        "Export",
        "Under net billing, paid for each kWh; under net metering, for the year's net surplus.",
        None,
        basic=True,
    )

    def export_rule(self, context: Context, own: Export | None = None) -> Export:
        rule = self.export or own or ("none" if self.export_price_per_kwh is None else "net-billing")
        if self.export is None:
            context.notices.note(f'export = "{rule}"' + (", so a surplus is curtailed." if rule == "none" else "."))
        return rule


class Scheduled(Exporting):
    """A tariff whose prices go by month, day and hour."""

    daylight_saving: bool = parameter(
        "Follows daylight saving", "", "Clock", "Whether its hours follow the site's clock changes.", False
    )

    @abstractmethod
    def plan(self, context: Context) -> Plan: ...

    def billing(self, calendar: Calendar, context: Context) -> Billing:
        plan, clock = self.plan(context), calendar.clock
        minutes = clock.minutes_of_day + clock.step_minutes / 2 + self._summer_minutes(calendar, context)
        when = clock.months - 1, (calendar.weekdays + (minutes >= 1440)) % 7, minutes % 1440 / 60
        energy, demand = (np.broadcast_to(of(*when), len(clock)) for of in (plan.energy_schedule, plan.demand_schedule))
        firsts = np.array([(tiers[0].price, tiers[0].sell_price) for tiers in plan.energy])
        if plan.charges.export == "net-billing" and not firsts[:, 1].any():
            context.notices.warn("under net billing, exports earn nothing without export_price_per_kwh.")
        months = (np.full(len(_PROBE_HOURS), month) for month in range(12))
        return Rates(
            periods=energy * len(plan.charges.period_demand) + demand,
            import_price_per_kwh=firsts[energy, 0] + np.array(plan.monthly_adder_per_kwh)[when[0]],
            export_price_per_kwh=firsts[energy, 1],
            allows_export=plan.charges.export != "none",
            charges=plan.charges,
            energy=plan.energy,
            monthly_adder_per_kwh=plan.monthly_adder_per_kwh,
            same_hours=np.array(
                [plan.energy_schedule(month, _PROBE_WEEKDAYS, _PROBE_HOURS) + 0 * month for month in months]
            ),
        )

    def _summer_minutes(self, calendar: Calendar, context: Context) -> Any:
        """How far the clock is ahead of standard time, by the day: it changes at night, when prices do not."""
        zone, standard_h = context.site.timezone, context.site.utc_offset_h
        if not self.daylight_saving:
            return 0
        if not isinstance(zone, str) or standard_h is None:
            raise InputError(
                "the site's zone has no name",
                'Give timezone under [site], such as "Europe/Paris".',
                key="daylight_saving",
            )
        days, day_of_step = np.unique(calendar.clock.starts.astype("M8[D]"), return_inverse=True)
        noons = (datetime(day.year, day.month, day.day, 12, tzinfo=ZoneInfo(zone)) for day in days.tolist())
        offsets = [offset.total_seconds() / 60 for noon in noons if (offset := noon.utcoffset()) is not None]
        return np.array(offsets)[day_of_step] - standard_h * 60

"""The keys that every tariff has: what exports earn, how demand is measured, the tax and the clock."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from sunvane.sdk import (
    DAY_MINUTES,
    Calendar,
    Context,
    Floats,
    Fraction,
    Implied,
    InputError,
    Positive,
    Tariff,
    Whole,
    parameter,
)
from sunvane_tariffs.charges import Charges, Export, looking_back
from sunvane_tariffs.holiday_dates import Holidays, on_holidays
from sunvane_tariffs.moments import Schedule, SubStep, sub_steps_of


class TariffTerms(Tariff):
    """A tariff with a rule for exports, a demand window and a tax."""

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
    true_up_month: Annotated[Whole, Field(ge=1, le=12)] = parameter(
        "True-up month", "", "Export", "Under net metering, credit is settled at its end. January is 1.", 12
    )
    net_metering_limit_kw: Positive | None = parameter(
        "Limit of net metering", "kW", "Export", "Larger sources get net billing at the export price instead.", None
    )
    demand_window_minutes: Annotated[float, Field(ge=1, le=DAY_MINUTES)] | None = parameter(
        "Demand window", "min", "Demand", "Demand is the mean over this. Default: a URDB file's, or one step.", None
    )
    ratchet_fraction: Fraction | None = parameter(
        "Ratchet", "%", "Demand", "A month's billed demand is at least this share of the earlier months' highest.", None
    )
    ratchet_months: Annotated[Whole, Field(ge=1, le=60)] = parameter(
        "Months that it looks back", "", "Demand", "The year wraps round.", 11
    )
    tax_fraction: Fraction = parameter(
        "Tax on the bill", "%", "Other charges", "On all charges, but not on what exports earn.", 0.0
    )
    daylight_saving: bool = parameter(
        "Follows daylight saving", "", "Clock", "Whether its hours follow the site's clock changes.", False
    )
    holidays: Holidays | None = parameter(
        "Holidays",
        "",
        "Clock",
        "Priced as Sundays. Dates such as `12-25` or `2025-04-18`, or a country such as `US` or `DE-BY`.",
        None,
    )

    def check(self) -> None:
        super().check()
        if "ratchet_months" in self.model_fields_set and self.ratchet_fraction is None:
            raise InputError("it has no share to look back with", "Add ratchet_fraction.", key="ratchet_months")

    def implied_values(self, context: Context) -> dict[str, Implied]:
        export = self.export_rule(context, self.own_export_rule())
        return {"export": Implied(export), "demand_window_minutes": Implied(None, "one step")}

    def own_export_rule(self) -> Export | None:
        """What its other keys imply, beside `export_price_per_kwh`."""
        return None

    def export_rule(self, context: Context, own: Export | None = None) -> Export:
        rule = self.export or own or ("none" if self.export_price_per_kwh is None else "net-billing")
        if self.export is None:
            context.notices.note(
                '<export = "{rule}">' + (", so a surplus is curtailed." if rule == "none" else "."),
                "export-rule",
                rule=rule,
            )
        return rule

    def completed(self, charges: Charges, context: Context) -> Charges:
        """With these keys, which override a file's."""
        nets = charges.export == "net-metering"
        for key in sorted(self.model_fields_set & {"true_up_month", "net_metering_limit_kw"}) * (not nets):
            context.notices.warn('<{key}> has no effect without <export = "net-metering">.', "idle-key", key=key)
        if self.ratchet_fraction and not any(charges.monthly_demand):
            context.notices.warn(
                "<ratchet_fraction> bears on the monthly demand charge, and there is none.", "idle-key"
            )
        if (charges.minimum_per_month or charges.minimum_per_year) and charges.export != "none":
            context.notices.note(
                "the standing charge counts towards the least bill. Exports offset energy and demand charges, "
                "which are then topped up to it; what they earn beyond those charges is paid beside it.",
                "least-bill",
            )
        share = self.ratchet_fraction
        return replace(
            charges,
            ratchet=charges.ratchet if share is None else looking_back(share, self.ratchet_months),
            window_minutes=self.demand_window_minutes or charges.window_minutes,
            year_end_price_per_kwh=self.export_price_per_kwh or 0.0,
            true_up_month=self.true_up_month,
            net_metering_limit_kw=(self.net_metering_limit_kw or np.inf) if nets else np.inf,
            tax_fraction=self.tax_fraction,
        )

    def edges_h(self) -> list[float]:
        """The times of day at which a period may begin or end."""
        return list(range(24))

    def likely_times(self) -> list[Schedule]:
        """When each peak that cannot be foreseen is expected."""
        return []

    def sub_steps(self, schedules: Sequence[Schedule], calendar: Calendar, context: Context) -> list[SubStep]:
        """The steps on the tariff's clock. `schedules` are all that goes by it."""
        zone = context.site.zone_name() if self.daylight_saving else None
        if self.daylight_saving and zone is None:
            cure = 'Give timezone under [site], such as "Europe/Paris".'
            raise InputError("the site's zone has no name", cure, key="daylight_saving")
        plain = sub_steps_of(calendar, self.edges_h(), zone)
        if not self.holidays:
            return plain
        today, tomorrow = on_holidays(self.holidays, calendar, context.notices)
        sub_steps = [one.with_holidays(today, tomorrow) for one in plain]
        pairs = list(zip(plain, sub_steps, strict=True))
        if all(np.array_equal(of(one.middles), of(other.middles)) for of in schedules for one, other in pairs):
            context.notices.warn(
                "holidays has no effect: none falls on a day whose periods differ from a Sunday's.",
                "idle-key",
            )
        return sub_steps

    def risk_per_kwh(self, sub_steps: Sequence[SubStep], calendar: Calendar, context: Context) -> Floats | float:
        """For `Billing`, in a tariff with charges that cannot be foreseen."""
        return 0.0

    def note_clock(self, periods: Any, calendar: Calendar, context: Context) -> None:
        changes_by_day = np.diff(periods)[calendar.clock.minutes_of_day[1:] > 0].any()
        if "daylight_saving" in self.model_fields_set or not changes_by_day:
            return
        if (zone := context.site.zone_name()) and calendar.summer_minutes(zone).any():
            context.notices.warn(
                "its hours are taken as standard time, but the clocks change in {zone}.",
                "tariff-clock",
                "If the tariff follows them, as most do, set <daylight_saving = true>; if not, set it to false.",
                zone=zone,
            )


def window_steps(charges: Charges, calendar: Calendar, context: Context) -> int:
    """The most steps that fit in the demand window, and evenly in a day."""
    minutes, step = charges.window_minutes, calendar.clock.step_minutes
    if minutes is None or not any([*charges.monthly_demand, *charges.period_demand, *charges.coincident]):
        return 1
    if (longest := max(step, calendar.load_step_minutes)) > minutes:
        context.notices.warn(
            "demand is billed over {minutes:g} minutes, but the load is in steps of {step_minutes}, which "
            "hide peaks. The real demand charge is higher, and a battery needs more power to cut it.",
            "demand-steps-too-long",
            "Use finer readings.",
            minutes=minutes,
            step_minutes=longest,
        )
    steps = max(count for count in range(1, max(int(minutes // step), 1) + 1) if DAY_MINUTES % (count * step) == 0)
    if step < minutes != steps * step:
        context.notices.warn(
            "its demand window of {minutes:g} minutes is taken as {taken_minutes}, to fit the steps.",
            "demand-window-rounded",
            minutes=minutes,
            taken_minutes=steps * step,
        )
    return steps

"""Tariffs typed into the project file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from sunvane.sdk import Calendar, Context, Floats, InputError, NonNegative, Parameters, Positive, Whole, parameter
from sunvane_tariffs.charges import Charges, Export, Tier
from sunvane_tariffs.moments import Moments, Schedule, SubStep
from sunvane_tariffs.scheduled import RateStructure, Scheduled
from sunvane_tariffs.terms import TariffTerms
from sunvane_tariffs.when import Days, Hours, Months, When


class PricedPeriod(When):
    """A time with a price of its own."""

    price_per_kwh: float = parameter("Energy price", "{currency}/kWh", "Energy", "The price of a kWh.", basic=True)
    export_price_per_kwh: float | None = parameter(
        "Export price",
        "{currency}/kWh",
        "Export",
        "For each kWh, or under net metering its share of the year's surplus. Default: the tariff's.",
        None,
    )


class DemandPeriod(When):
    """A time whose peak is charged."""

    per_kw: NonNegative = parameter(
        "Demand charge", "{currency}/kW a month", "Demand", "Each month, on the highest import within it.", basic=True
    )


class Likely(When):
    """All times at which the grid's peak may fall. Its titles tell it from the peak's own time, in the same row."""

    hours: Hours | None = parameter("Likely hours", "h", "Time", "From and until, such as `[14, 19]`.", None)
    days: Days = parameter("Likely days", "", "Time", "Or a list, in which Monday is 1.", "all")
    months: Months | None = parameter("Likely months", "", "Time", "January is 1.", None)


class CoincidentPeak(When):
    """The time of the grid's own peak."""

    per_kw_year: NonNegative = parameter(
        "Charge", "{currency}/kW a year", "Demand", "On the year's highest import within it.", basic=True
    )
    day_of_month: Whole | None = parameter(
        "Day of the month",
        "",
        "Time",
        "Default: any. With one, no controller knows the time beforehand.",
        None,
        basic=True,
        ge=1,
        le=31,
    )
    likely: Likely | None = parameter(
        "Likely times", "", "Time", "With `day_of_month`: all times at which `forecast` should expect the peak.", None
    )

    def check(self) -> None:
        super().check()
        if self.likely and self.day_of_month is None:
            cure = "Add the day_of_month on which the peak fell; without one, all its hours are charged."
            raise InputError("the peak has no day to be unsure of", cure, key="likely")

    def covers(self, when: Moments) -> Any:
        return super().covers(when) & ((when.day == self.day_of_month) | (self.day_of_month is None))


class EnergyTier(Parameters):
    """A block of a month's energy."""

    price_per_kwh: float = parameter(
        "Energy price", "{currency}/kWh", "Energy", "The price within the block.", basic=True
    )
    up_to_kwh: Positive | None = parameter(
        "Up to", "kWh a month", "Energy", "Where it ends. The last block has no end.", None, basic=True
    )


def first_that_holds(periods: list[Any]) -> Schedule:
    """Numbers the periods from 1; all other times are 0."""
    return lambda when: np.select([one.covers(when) for one in periods], range(1, len(periods) + 1)) if periods else 0


class OtherCharges(TariffTerms):
    """Charges besides energy."""

    fixed_per_month: NonNegative = parameter(
        "Standing charge", "{currency} a month", "Other charges", "The standing charge.", 0.0, basic=True
    )
    minimum_per_month: NonNegative = parameter(
        "Least bill", "{currency} a month", "Other charges", "The least bill.", 0.0
    )
    demand_per_kw: NonNegative = parameter(
        "Demand charge",
        "{currency}/kW a month",
        "Demand",
        "Each month, on its highest import.",
        0.0,
        basic=True,
    )
    demand_periods: list[DemandPeriod] = parameter(
        "Demand periods", "", "Demand", "Where two overlap, the first counts.", default_factory=list
    )

    coincident_peaks: list[CoincidentPeak] = parameter(
        "Coincident peaks",
        "",
        "Demand",
        "The hours of the grid's own peaks, each with its price.",
        default_factory=list,
    )

    def charges(self, export: Export) -> Charges:
        return Charges(
            export=export,
            monthly_demand=[[Tier(self.demand_per_kw)] if self.demand_per_kw else []] * 12,
            period_demand=[[], *([Tier(period.per_kw)] for period in self.demand_periods)],
            fixed_per_month=self.fixed_per_month,
            minimum_per_month=self.minimum_per_month,
            coincident=[[], *([Tier(peak.per_kw_year)] for peak in self.coincident_peaks)],
            is_coincident_yearly=True,
            unforeseen=frozenset(at for at, peak in enumerate(self.coincident_peaks, 1) if peak.day_of_month),
        )

    def schedules(self, periods: list[PricedPeriod]) -> tuple[Schedule, Schedule, Schedule]:
        return first_that_holds(periods), first_that_holds(self.demand_periods), first_that_holds(self.coincident_peaks)

    def edges_h(self) -> list[float]:
        likely = [peak.likely for peak in self.coincident_peaks if peak.likely]
        return [hour for one in (*self.demand_periods, *self.coincident_peaks, *likely) for hour in one.hours or ()]

    def likely_times(self) -> list[Schedule]:
        return [peak.likely.covers for peak in self.coincident_peaks if peak.likely]

    def risk_per_kwh(self, sub_steps: Sequence[SubStep], calendar: Calendar, context: Context) -> Floats | float:
        """Each likely hour has the same chance to be the peak, and so bears an equal share of its charge."""
        risk, clock = np.zeros(len(calendar.clock)), calendar.clock
        for number, peak in enumerate(self.coincident_peaks, 1):
            if peak.likely:
                likely = np.sum([one.share * peak.likely.covers(one.middles) for one in sub_steps], axis=0)
                risk += likely * peak.per_kw_year * clock.years / ((likely.sum() or 1) * clock.step_hours)
                if any((peak.covers(one.middles) & ~peak.likely.covers(one.middles)).any() for one in sub_steps):
                    context.notices.warn(
                        "coincident peak {peak} is outside its likely hours, and will be missed.",
                        "peak-outside-likely-hours",
                        peak=number,
                    )
            elif peak.day_of_month:
                context.notices.note(
                    "the time of coincident peak {peak} is known only afterwards, so only foresight can aim at it.",
                    "peak-unforeseeable",
                    "For forecast, give its likely hours, as in <likely = {{ hours = [14, 19], months = [7, 8] }}>.",
                    peak=number,
                )
        return risk


class Typed(OtherCharges, Scheduled):
    """A tariff written out in the project."""

    def own_export_rule(self) -> Export | None:
        return "net-billing" if any(one.export_price_per_kwh for one in getattr(self, "periods", ())) else None

    def structure_with(self, context: Context, energy: list[list[Tier]], periods: list[PricedPeriod]) -> RateStructure:
        export = self.export_rule(context, self.own_export_rule())
        prices = [None, *(period.export_price_per_kwh for period in periods)]
        sell_prices = [self.export_price_per_kwh or 0.0 if price is None else price for price in prices]
        energy = [
            [tier._replace(sell_price=sell) for tier in tiers] for tiers, sell in zip(energy, sell_prices, strict=True)
        ]
        charges = replace(self.charges(export), year_end_price_by_period=tuple(sell_prices))
        return RateStructure(charges, energy, self.schedules(periods))


class Flat(Typed):
    """One price at all times."""

    name: ClassVar[str] = "flat"
    is_default: ClassVar[bool] = True
    example: ClassVar[dict[str, Any]] = {"price_per_kwh": 0.2, "export": "net-metering"}

    price_per_kwh: NonNegative = parameter(
        "Energy price", "{currency}/kWh", "Energy", "The price of a kWh.", basic=True
    )

    def structure(self, context: Context) -> RateStructure:
        return self.structure_with(context, [[Tier(self.price_per_kwh)]], [])


class TimeOfUse(Typed):
    """Prices by month, day and hour."""

    name: ClassVar[str] = "time-of-use"
    example: ClassVar[dict[str, Any]] = {"price_per_kwh": 0.1, "periods": [{"price_per_kwh": 0.3, "hours": [16, 21]}]}

    price_per_kwh: NonNegative = parameter(
        "Energy price", "{currency}/kWh", "Energy", "The price outside all periods.", basic=True
    )
    periods: list[PricedPeriod] = parameter(
        "Price periods", "", "Energy", "Where two overlap, the first counts.", basic=True
    )

    def edges_h(self) -> list[float]:
        return [*super().edges_h(), *(hour for period in self.periods for hour in period.hours or ())]

    def structure(self, context: Context) -> RateStructure:
        prices = [self.price_per_kwh, *(period.price_per_kwh for period in self.periods)]
        return self.structure_with(context, [[Tier(price)] for price in prices], self.periods)


class Tiered(Typed):
    """Prices by blocks of the month's energy."""

    name: ClassVar[str] = "tiered"
    example: ClassVar[dict[str, Any]] = {"tiers": [{"up_to_kwh": 300, "price_per_kwh": 0.1}, {"price_per_kwh": 0.2}]}

    tiers: list[EnergyTier] = parameter(
        "Price blocks", "", "Energy", "The blocks, in rising order.", basic=True, min_length=1
    )

    def check(self) -> None:
        super().check()
        ends = [tier.up_to_kwh or np.inf for tier in self.tiers]
        if ends != sorted(set(ends)) or self.tiers[-1].up_to_kwh is not None:
            raise InputError(
                "its blocks do not rise to one without an end", "Give all but the last an up_to_kwh.", key="tiers"
            )

    def structure(self, context: Context) -> RateStructure:
        return self.structure_with(
            context, [[Tier(tier.price_per_kwh, tier.up_to_kwh or np.inf) for tier in self.tiers]], []
        )

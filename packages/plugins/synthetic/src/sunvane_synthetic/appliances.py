"""A year of load from a table of appliances, each switched on at random within its times."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from sunvane.sdk import (
    Clock,
    Context,
    Count,
    Floats,
    InputError,
    LoadProvider,
    NonNegative,
    Parameters,
    Positive,
    Series,
    Whole,
    parameter,
)

_DAY = 1440
_MOST_SPELLS_A_DAY = 2000
"""Of one appliance. More units run as copies of these, whose sum is as good as smooth."""


def _listed(times: Any) -> Any:
    return [times] if isinstance(times, list) and times and not isinstance(times[0], list) else times


Span = Annotated[list[Annotated[float, Field(ge=0, le=24)]], Field(min_length=2, max_length=2)]


class Appliance(Parameters):
    """One kind of appliance."""

    name: str = parameter("Name", "", "Appliance", "For your own reference.", "", basic=True)
    watts: NonNegative = parameter("Power", "W", "Appliance", "Of one, while it runs.", basic=True)
    number: NonNegative = parameter(
        "Number", "", "Appliance", "In each home: 0.3 if three in ten have one.", 1, basic=True
    )
    homes: Count | None = parameter("Homes", "", "Appliance", "Default: the load's. 1 for a mill or a clinic.", None)
    hours_per_day: float = parameter("Use", "h a day", "Time", "Of each, on average.", basic=True, ge=0, le=24)
    times: Annotated[
        list[Span], BeforeValidator(_listed, json_schema_input_type=list[Span] | Span), Field(min_length=1)
    ] = parameter(
        "Times", "h", "Time", "When it may run, such as `[19, 1]` or `[[5, 7], [18, 23]]`.", [[0, 24]], basic=True
    )
    spell_minutes: Positive | None = parameter(
        "Length of one use", "min", "Time", "About 20 for a fridge. Default: 3 hours at most.", None
    )
    days: list[Annotated[int, Field(ge=1, le=7)]] = parameter("Days", "", "Time", "Monday is 1.", [1, 2, 3, 4, 5, 6, 7])
    months: list[Annotated[int, Field(ge=1, le=12)]] | None = parameter("Months", "", "Time", "January is 1.", None)

    def minutes(self) -> NDArray[np.int64]:
        """Those in which it may run, in order. After midnight they go on counting."""
        spans = sorted((round(start * 60), round(end * 60)) for start, end in self.times)
        return np.concatenate([np.arange(start, end + _DAY * (end < start)) for start, end in spans])

    def check(self) -> None:
        minutes = self.minutes()
        if len(np.unique(minutes % _DAY)) < len(minutes):
            raise InputError("its times overlap", "Join them into one.", key="times")
        if self.hours_per_day * 60 > len(minutes) + 1e-6:
            cause = f"{self.hours_per_day:g} hours do not fit in the {len(minutes) / 60:.3g} of its times"
            raise InputError(cause, "Widen its times.", key="hours_per_day")


class ApplianceLoad(LoadProvider):
    """Load from a table of appliances, for one home or many."""

    name: ClassVar[str] = "appliances"

    appliances: list[Appliance] = parameter(
        "Appliances", "", "Appliances", "Each with its power, number and use.", basic=True, min_length=1, max_length=500
    )
    homes: Count = parameter("Homes", "", "Size", "How many have these appliances.", 1, basic=True)
    day_noise: float = parameter(
        "Variation between days", "%", "Noise", "The most that a day's use is longer or shorter.", 0.2, ge=0, le=1
    )
    seed: Count = parameter("Seed", "", "Noise", "Of the times of use.", 0)
    step_minutes: Literal[1, 5, 10, 15, 20, 30, 60] = parameter(
        "Step", "min", "Calendar", "A shorter one keeps more of the peaks.", 15
    )
    year: Whole | None = parameter(
        "Year", "", "Calendar", "Sets the weekdays. Default: 365 days from a Monday.", None, ge=1900, le=2200
    )
    scale: NonNegative = parameter("Scale", "", "Size", "Multiplies the load, after all else.", 1.0)

    def load_kw(self, context: Context) -> Series:
        clock = Clock.of_year(self.step_minutes, self.year)
        weekdays, months = (one[:: _DAY // self.step_minutes] for one in (clock.weekdays + 1, clock.months))
        load_kw, connected_kw = np.zeros(len(months) * _DAY), 0.0
        for place, one in enumerate(self.appliances):
            days = np.flatnonzero(np.isin(weekdays, one.days) & np.isin(months, one.months or months))
            units = one.number * (self.homes if one.homes is None else one.homes)
            if units and one.hours_per_day and days.size:
                share = _share_running(one, units, len(days), self.day_noise, np.random.default_rng([self.seed, place]))
                kw = units * one.watts / 1000 * self.scale
                minutes = (days[:, None] * _DAY + one.minutes()).ravel() % len(load_kw)
                load_kw += kw * np.bincount(minutes, share.ravel(), len(load_kw))
                connected_kw += kw
        context.notices.note(
            "the appliances use {kwh_per_day:,.4g} kWh a day. Of their {connected_kw:,.4g} kW, at most "
            "{peak_kw:,.4g} run in the same minute.",
            "appliances-sum",
            kwh_per_day=load_kw.mean() * 24,
            connected_kw=connected_kw,
            peak_kw=load_kw.max(),
        )
        return Series(clock, load_kw.reshape(-1, self.step_minutes).mean(axis=1))


def _share_running(one: Appliance, units: float, days: int, noise: float, random: np.random.Generator) -> Floats:
    """For each day and each minute of its times. Every spell has a slot of its own, so none overlaps another."""
    span, use = len(one.minutes()), min(one.hours_per_day * 60, len(one.minutes()))
    spells = int(np.clip(np.ceil(use / (one.spell_minutes or 180)), 1, 200))
    count = int(np.clip(round(units), 1, _MOST_SPELLS_A_DAY // spells))
    # Longer and shorter days come in pairs, so the year's energy is exact.
    variation = random.permutation(np.linspace(-1, 1, days)) * (days > 1) * min(noise, span / use - 1)
    length = (use * (1 + variation) / spells)[:, None, None]
    slack = span / spells - length
    starts = np.arange(spells) * span / spells + slack * random.random((days, count, spells))
    if spells > 1:  # or all fridges would rest at the same times
        starts += random.random((days, count, 1)) * span
    width, changes = 2 * span + 2, np.zeros(days * (2 * span + 2))
    for edges, sign in ((starts, 1.0), (starts + length, -1.0)):
        part, whole = np.modf(edges)
        at = (whole.astype(np.int64) + np.arange(days)[:, None, None] * width).ravel()
        changes += sign * np.bincount(at, 1 - part.ravel(), len(changes))
        changes += sign * np.bincount(at + 1, part.ravel(), len(changes))
    running = np.cumsum(changes.reshape(days, width), axis=1)
    shares: Floats = (running[:, :span] + running[:, span : 2 * span]).round(12).clip(0) / count
    return shares

"""A grid connection and its outages."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from sunvane.sdk import Calendar, Context, Count, Grid, InputError, Parameters, Positive
from sunvane_tariffs.when import When


class DatedOutage(Parameters):
    """One outage in every simulated year."""

    start: str = Field(pattern=r"^\d\d-\d\d( \d\d:\d\d)?$", description="Month, day and time, such as `07-15 18:00`.")
    duration_h: Positive = Field(description="How long it lasts.")

    def check(self) -> None:
        try:
            np.datetime64(f"2024-{self.start}", "m")
        except ValueError:
            raise InputError(
                f"'{self.start}' is no date", "Write month, day and time: 07-15 18:00.", key="start"
            ) from None


class Connection(Grid):
    """A grid connection with limits, and with scheduled or random outages."""

    name: ClassVar[str] = "connection"
    is_default: ClassVar[bool] = True
    example: ClassVar[dict[str, Any]] = {"tariff": {"price_per_kwh": 0.2}}

    scheduled_outages: list[When] = Field(default_factory=list, description="Recurring times without the grid.")
    outages: list[DatedOutage] = Field(default_factory=list, description="Outages on given dates.")
    outages_per_year: float = Field(0.0, ge=0, le=5000, description="How many more come at random times.")
    mean_outage_h: Positive = Field(4.0, description="The mean of their lengths, which are exponential.")
    seed: Count = Field(0, description="Of the random outages.")

    def check(self) -> None:
        if self.outages_per_year * self.mean_outage_h > 0.9 * 8760:
            raise InputError(
                "with mean_outage_h it leaves the grid down nearly all year", "Check both.", key="outages_per_year"
            )

    def is_up(self, calendar: Calendar, context: Context) -> NDArray[np.bool_]:
        clock = calendar.clock
        down = np.zeros(len(clock), dtype=bool)
        for when in self.scheduled_outages:
            down |= when.holds(
                clock.months - 1, calendar.weekdays, (clock.minutes_of_day + clock.step_minutes / 2) / 60
            )
        for outage in self.outages:
            dated = np.datetime64(f"2024-{outage.start}", "m")
            into_month = dated - dated.astype("M8[M]")
            is_there = (clock.months == int(outage.start[:2])) & (
                clock.starts - clock.starts.astype("M8[M]") <= into_month
            )
            is_there &= clock.starts - clock.starts.astype("M8[M]") > into_month - np.timedelta64(
                clock.step_minutes, "m"
            )
            steps = min(max(round(outage.duration_h / clock.step_hours), 1), len(clock))
            down[(np.flatnonzero(is_there)[:, None] + np.arange(steps)) % len(clock)] = True
        if count := round(self.outages_per_year * clock.years):
            down |= self._at_random(count, len(clock), clock.step_hours)
            context.notices.note(f"with seed {self.seed} it is down for {down.mean():.2%} of the time.")
        elif self.outages_per_year:
            context.notices.warn("outages_per_year rounds to none in the years simulated.")
        return ~down

    def _at_random(self, count: int, steps: int, step_hours: float) -> NDArray[np.bool_]:
        """Outages that do not overlap, whose lengths are an exponential's quantiles, scaled to its mean."""
        random = np.random.default_rng(self.seed)
        lengths = random.permutation(-np.log1p(-(np.arange(count) + 0.5) / count))
        ends = np.rint(np.cumsum(lengths) / lengths.mean() * self.mean_outage_h / step_hours).astype(int)
        up_before = np.sort(random.integers(0, max(steps - ends[-1], 0) + 1, count))
        changes = np.bincount(up_before + np.append(0, ends[:-1]), minlength=steps + 1)[:steps]
        return np.cumsum(changes - np.bincount(up_before + ends, minlength=steps + 1)[:steps]) > 0

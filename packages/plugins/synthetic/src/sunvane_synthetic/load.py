"""A year of load from the shape of a day."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field

from sunvane.sdk import (
    Clock,
    Context,
    Count,
    Floats,
    Fraction,
    InputError,
    LoadProvider,
    NonNegative,
    Positive,
    Series,
    Whole,
    parameter,
)
from sunvane_synthetic.noise import persistent_normal
from sunvane_synthetic.shapes import ShapeName, built_in_days

_DAY_TO_DAY_MEMORY = 0.3
_HOUR_TO_HOUR_MEMORY = 0.5


def _by_month(days: Any) -> Any:
    return [days] if isinstance(days, list) and not all(isinstance(day, list) for day in days) else days


Days = Annotated[
    list[list[NonNegative]],
    BeforeValidator(_by_month, json_schema_input_type=list[list[NonNegative]] | list[NonNegative]),
]
Twelve = Annotated[list[NonNegative], Field(min_length=12, max_length=12)]


class RepeatedDays(LoadProvider):
    """Days repeated through a year, in the site's standard time."""

    exclusive_keys: ClassVar[tuple[str, ...]] = ("annual_kwh", "monthly_kwh", "kwh_per_day")

    annual_kwh: NonNegative | None = parameter(
        "Energy", "kWh a year", "Size", "Scales the load to this energy a year.", None, basic=True
    )
    kwh_per_day: NonNegative | None = parameter(
        "Energy a day", "kWh", "Size", "Scales the load to this energy on an average day.", None, basic=True
    )
    monthly_kwh: Twelve | None = parameter(
        "Energy by month", "kWh", "Size", "Scales each month to its bill, from January.", None, basic=True
    )
    peak_kw: Positive | None = parameter(
        "Peak", "kW", "Size", "The year's highest load. Each month keeps its energy.", None, basic=True
    )
    day_noise: Fraction = parameter(
        "Variation between days", "%", "Noise", "The standard deviation of whole days, as a share of the load.", 0.0
    )
    step_noise: Fraction = parameter("Variation between steps", "%", "Noise", "The same for single steps.", 0.0)
    seed: Count = parameter("Seed", "", "Noise", "Of the noise.", 0)
    year: Whole | None = parameter(
        "Year", "", "Calendar", "Sets the weekdays. Default: 365 days from a Monday.", None, ge=1900, le=2200
    )
    weekend_days: list[Annotated[int, Field(ge=1, le=7)]] = parameter(
        "Days of the weekend", "", "Calendar", "Monday is 1, Sunday 7.", [6, 7]
    )
    scale: NonNegative = parameter("Scale", "", "Size", "Multiplies the load, after all else.", 1.0)

    @abstractmethod
    def days(self) -> tuple[list[list[float]], list[list[float]]]:
        """Weekdays and weekend days: one of each, or one for each month."""

    @property
    def energies(self) -> list[str]:
        return [key for key in self.exclusive_keys if getattr(self, key) is not None]

    def redrawn(self, seed: int) -> Self:
        return super().redrawn(seed) if self.day_noise or self.step_noise else self

    def load_kw(self, context: Context) -> Series:
        weekdays, weekends = (np.broadcast_to(days, (12, len(days[0]))) for days in self.days())
        per_day = weekdays.shape[1]
        clock = Clock.of_year(1440 // per_day, self.year)
        month, slot = clock.months - 1, np.arange(len(clock)) % per_day
        load = np.where(np.isin(clock.weekdays + 1, self.weekend_days), weekends[month, slot], weekdays[month, slot])

        target_kwh: Any = np.bincount(month, load) * clock.step_hours
        if self.energies:
            annual_kwh = self.annual_kwh or (self.kwh_per_day or 0) * len(clock) / per_day
            wanted = np.array(self.monthly_kwh or target_kwh / (target_kwh.sum() or 1) * annual_kwh)
            if ((wanted > 0) & (target_kwh == 0)).any() or (annual_kwh and not target_kwh.any()):
                raise InputError("a day of zeros cannot be scaled to an energy", "Give the day some load.")
            target_kwh = wanted
        load = _with_monthly_energy(load * self._noise(clock, per_day), clock, target_kwh)
        if self.peak_kw is not None:
            load = _with_peak(load, clock, target_kwh, self.peak_kw)
        return Series(clock, load * self.scale)

    def _noise(self, clock: Clock, per_day: int) -> Floats:
        random = np.random.default_rng(self.seed)
        days = np.repeat(persistent_normal(random, len(clock) // per_day, _DAY_TO_DAY_MEMORY), per_day)
        steps = persistent_normal(random, len(clock), _HOUR_TO_HOUR_MEMORY**clock.step_hours)
        return np.maximum(1 + self.day_noise * days + self.step_noise * steps, 0.02)


class DailyLoad(RepeatedDays):
    """Load from a day of your own."""

    name: ClassVar[str] = "daily_kw"

    daily_kw: Days = parameter(
        "Weekday", "kW", "Days", "A day's mean kW from midnight, in 24 or more even steps; or 12 such days.", basic=True
    )
    weekend_kw: Days | None = parameter(
        "Weekend day", "kW", "Days", "The same for weekends. Default: `daily_kw`.", None, basic=True
    )

    def check(self) -> None:
        super().check()
        steps = len(self.daily_kw[0]) if self.daily_kw else 0
        for key, days in zip(("daily_kw", "weekend_kw"), self.days(), strict=True):
            if len(days) not in (1, 12):
                raise InputError(f"it has {len(days)} days", "Give one day, or one for each month.", key=key)
            if odd := next((day for day in days if len(day) != steps or steps < 24 or 1440 % steps), None):
                cure = "Give 24 for hours, 48 for half hours and so on, the same for every day."
                raise InputError(f"a day has {len(odd)} values", cure, key=key)
            if not all(days):
                raise InputError("a day has no values", "Give 24 for hours.", key=key)

    def days(self) -> tuple[list[list[float]], list[list[float]]]:
        return self.daily_kw, self.daily_kw if self.weekend_kw is None else self.weekend_kw


class ShapeLoad(RepeatedDays):
    """Load from a built-in day, scaled to your energy."""

    name: ClassVar[str] = "shape"

    shape: ShapeName = parameter("Kind of site", "", "Days", "The kind of site.", basic=True)

    def check(self) -> None:
        super().check()
        if not self.energies:
            raise InputError("a shape has no size of its own", "Add annual_kwh, monthly_kwh or kwh_per_day.")

    def days(self) -> tuple[list[list[float]], list[list[float]]]:
        weekday, weekend = built_in_days(self.shape)
        return [weekday], [weekend]


def _with_monthly_energy(load: Floats, clock: Clock, target_kwh: Floats) -> Floats:
    month = clock.months - 1
    present_kwh = np.bincount(month, load) * clock.step_hours
    scaled: Floats = load * np.divide(target_kwh, present_kwh, out=np.zeros(12), where=present_kwh > 0)[month]
    return scaled


def _with_peak(load: Floats, clock: Clock, target_kwh: Floats, peak_kw: float) -> Floats:
    """Raises the load to the power that gives this peak: above 1 sharpens the days, below 1 flattens them."""

    def reshaped(exponent: float) -> Floats:
        return _with_monthly_energy((load / (load.max() or 1)) ** exponent, clock, target_kwh)

    low, high = 1e-6, 30.0
    flattest, sharpest = reshaped(low).max(), reshaped(high).max()
    if not flattest * (1 - 1e-5) <= peak_kw <= sharpest * (1 + 1e-9):
        raise InputError(
            f"with this energy and shape the peak can be {flattest:,.4g} to {sharpest:,.4g} kW",
            "Check the peak and the energy; noise allows a higher peak.",
            key="peak_kw",
        )
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if reshaped(middle).max() < peak_kw else (low, middle)
    return reshaped(low)

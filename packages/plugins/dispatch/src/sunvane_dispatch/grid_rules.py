"""Rules for a battery on the grid. In an outage each follows the load, with the generator as a last resort."""

from typing import Any, ClassVar, NamedTuple

import numpy as np

from sunvane.sdk import (
    Billing,
    Calendar,
    Context,
    Decision,
    DispatchRule,
    Floats,
    Fraction,
    InputError,
    NonNegative,
    Nothing,
    RuleSetting,
    RuleStep,
    Situation,
    parameter,
)
from sunvane_dispatch.load_following import least_generation_kw

CHARGE, HOLD, DISCHARGE = -1.0, 0.0, 1.0

_UNLIMITED_KW = 1e15
_THRESHOLD_SHARES = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
"""Of the peak load: what `auto` tries."""


class Levels(NamedTuple):
    backup_soc: float
    charge_soc: float
    threshold_kw: float
    per_hour: float


def _keeping_backup(levels: Levels, wished_kw: float, now: Situation) -> tuple[Decision, Nothing]:
    """Below the backup level the battery is charged, whatever else is wished."""
    spare_kw = (now.stored_kwh - levels.backup_soc * now.battery_rated_kwh) * levels.per_hour
    generator_kw = least_generation_kw(now)
    wished_kw = min(wished_kw, max(now.net_load_kw - generator_kw, 0.0))  # never so much that it is exported
    return Decision(generator_kw, min(wished_kw, spare_kw) if levels.backup_soc > 0.0 else wished_kw), Nothing()


def consume_own(levels: Levels, state: Nothing, now: Situation) -> tuple[Decision, Nothing]:
    return _keeping_backup(levels, now.net_load_kw, now)


def trade(levels: Levels, state: Nothing, now: Situation) -> tuple[Decision, Nothing]:
    to_level_kw = (now.stored_kwh - levels.charge_soc * now.battery_rated_kwh) * levels.per_hour
    from_grid_kw = max(to_level_kw, now.net_load_kw - levels.threshold_kw) if now.signal == CHARGE else 0.0
    held_kw = min(now.net_load_kw, min(from_grid_kw, 0.0))
    return _keeping_backup(levels, now.net_load_kw if now.signal == DISCHARGE else held_kw, now)


def shave(levels: Levels, state: Nothing, now: Situation) -> tuple[Decision, Nothing]:
    return _keeping_backup(levels, now.net_load_kw - levels.threshold_kw, now)


def _may_beat_a_plan(setting: RuleSetting) -> bool:
    return setting.on_grid and setting.has_battery and setting.grid_charging and not setting.plans_exactly


class GridRule(DispatchRule):
    """A rule for a system on the grid."""

    backup_soc: Fraction = parameter(
        "Charge kept for outages", "%", "Battery", "Kept for outages, and made up from the grid.", 0.0, basic=True
    )

    def signal(self, calendar: Calendar, billing: Billing | None, context: Context) -> Floats | float:
        if billing is None:
            raise InputError(f"'{self.name}' needs a grid", "Add a [grid] table, or choose another rule.", key="rule")
        return 0.0


class SelfConsumption(GridRule):
    """A surplus charges the battery before any is exported, and a deficit takes the battery before the grid."""

    name: ClassVar[str] = "self-consumption"

    @classmethod
    def candidates(cls, setting: RuleSetting) -> list[dict[str, Any]]:
        return [{}] if setting.on_grid and setting.backup_soc else []  # otherwise it is load following

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(consume_own, Levels(self.backup_soc, 0.0, 0.0, 1 / step_hours))


class PeakShaving(GridRule):
    """The battery covers import above a threshold, and recharges whenever import is below it."""

    name: ClassVar[str] = "peak-shaving"
    example: ClassVar[dict[str, Any]] = {"threshold_kw": 4}

    threshold_kw: NonNegative = parameter(
        "Import threshold", "kW", "Battery", "The import to hold. Search it together with the battery.", basic=True
    )

    @classmethod
    def candidates(cls, setting: RuleSetting) -> list[dict[str, Any]]:
        if not (_may_beat_a_plan(setting) and (setting.has_demand_charges or setting.may_lack_grid)):
            return []
        return [{"threshold_kw": float(f"{share * setting.peak_kw:.3g}")} for share in _THRESHOLD_SHARES]

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(shave, Levels(self.backup_soc, 0.0, self.threshold_kw, 1 / step_hours))


class Arbitrage(GridRule):
    """Charges from the grid when energy is cheap, holds, and serves the load when it is dear. It exports nothing."""

    name: ClassVar[str] = "arbitrage"

    charge_soc: Fraction = parameter(
        "Charge from the grid up to",
        "%",
        "Charging",
        "How far to charge from the grid. Less leaves room for PV.",
        1.0,
        basic=True,
    )
    charge_import_kw: NonNegative = parameter(
        "Most import while charging",
        "kW",
        "Charging",
        "Charging never lifts import above this.",
        _UNLIMITED_KW,
        basic=True,
    )
    charge_below_per_kwh: float | None = parameter(
        "Charge below", "{currency}/kWh", "Prices", "Default: the day's cheapest steps, where that pays.", None
    )
    discharge_above_per_kwh: float | None = parameter(
        "Discharge above", "{currency}/kWh", "Prices", "Default: the dearer half of the day's range.", None
    )
    min_price_ratio: float = parameter(
        "Least price ratio", "", "Prices", "By default it charges only for a price this much higher.", 1.25, ge=1, le=10
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key in ("backup_soc", "charge_soc", "charge_import_kw")

    @classmethod
    def candidates(cls, setting: RuleSetting) -> list[dict[str, Any]]:
        if not (_may_beat_a_plan(setting) and setting.prices_vary):
            return []
        return [{}, *[{"charge_import_kw": float(f"{0.8 * setting.peak_kw:.3g}")}] * setting.has_demand_charges]

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(trade, Levels(self.backup_soc, self.charge_soc, self.charge_import_kw, 1 / step_hours))

    def signal(self, calendar: Calendar, billing: Billing | None, context: Context) -> Floats:
        super().signal(calendar, billing, context)
        assert billing is not None
        price, day = billing.import_price_per_kwh, round(24 / calendar.clock.step_hours)
        highest, lowest = _coming(np.maximum, price, day), np.roll(_coming(np.minimum, price, day), day // 2)
        spread = np.maximum(highest - lowest, 0.0)
        cheap = (price <= lowest + 0.1 * spread) & (highest > np.maximum(price, 0.0) * self.min_price_ratio)
        dear = price >= lowest + 0.5 * spread
        cheap = cheap if self.charge_below_per_kwh is None else price <= self.charge_below_per_kwh
        dear = dear if self.discharge_above_per_kwh is None else price >= self.discharge_above_per_kwh
        if not cheap.any():
            context.notices.warn(
                "the prices never make charging from the grid pay, so the battery only stores surplus.",
                "grid-charging-never-pays",
                decisive=False,
            )
            return np.full(len(price), DISCHARGE)
        return np.where(cheap, CHARGE, np.where(dear, DISCHARGE, HOLD))


def _coming(extreme: Any, values: Floats, steps: int) -> Floats:
    """The extreme of each step and those after it, `steps` in all, by doubling the window."""
    window = 1
    while window < steps:
        reach = min(window, steps - window)
        values, window = extreme(values, np.roll(values, -reach)), window + reach
    return values

"""What stands in the kernel for a battery, generator or rule that is not there."""

from typing import NamedTuple

from sunvane.models.battery import BatteryStep
from sunvane.models.generator import FuelCurve
from sunvane.models.rule import NEGLIGIBLE_KW, Decision, DispatchRule, Nothing, RuleStep, Situation


class Empty(NamedTuple):
    stored_kwh: float = 0.0


def _limits(parameters: Nothing, state: Empty) -> tuple[float, float]:
    return 0.0, 0.0


def _advance(parameters: Nothing, state: Empty, charge_kw: float, discharge_kw: float) -> Empty:
    return state


def _litres_per_hour(parameters: Nothing, output_kw: float) -> float:
    return 0.0


NO_BATTERY = BatteryStep(Nothing(), _limits, _advance)
NO_FUEL = FuelCurve(Nothing(), _litres_per_hour)


class Least(NamedTuple):
    share: float


def _fill_the_gap(least: Least, state: Nothing, now: Situation) -> tuple[Decision, Nothing]:
    lacking_kw = now.net_load_kw - now.max_discharge_kw
    # It starts for no less than any rule must, so that its running hours are a lower bound.
    output_kw = min(lacking_kw, now.generator_max_kw) if lacking_kw > 10 * NEGLIGIBLE_KW else 0.0
    return Decision(max(output_kw, least.share * now.generator_max_kw), 0.0), state


class Greedy(DispatchRule):
    """The battery first, then a generator without a minimum load. For bounds and trials, which have no rule."""

    least_share: float = 0.0
    """Of the generator's rating: what it makes whether that is needed or not."""

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(_fill_the_gap, Least(self.least_share))

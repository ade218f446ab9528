"""What stands in the kernel for a generator or a rule that is not there, and for stores in a proof."""

from typing import ClassVar, NamedTuple

from sunvane.models.battery import Battery, BatteryStep
from sunvane.models.generator import FuelCurve
from sunvane.models.rule import NEGLIGIBLE_KW, Decision, DispatchRule, Nothing, RuleStep, Situation


def _litres_per_hour(parameters: Nothing, output_kw: float) -> float:
    return 0.0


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


class Bounds(NamedTuple):
    full_kwh: float
    floor_kwh: float
    charge_kw: float
    discharge_kw: float
    kwh_per_charge_kw: float
    kwh_per_discharge_kw: float
    charge_kw_per_kwh: float
    discharge_kw_per_kwh: float


class Content(NamedTuple):
    stored_kwh: float


def _limits(store: Bounds, state: Content) -> tuple[float, float]:
    return (
        min(store.charge_kw, (store.full_kwh - state.stored_kwh) * store.charge_kw_per_kwh),
        min(store.discharge_kw, (state.stored_kwh - store.floor_kwh) * store.discharge_kw_per_kwh),
    )


def _advance(store: Bounds, state: Content, charge_kw: float, discharge_kw: float) -> Content:
    stored_kwh = state.stored_kwh + charge_kw * store.kwh_per_charge_kw - discharge_kw * store.kwh_per_discharge_kw
    return Content(min(max(stored_kwh, store.floor_kwh), store.full_kwh))


class PooledStore(Battery):
    """The relaxations of a project's stores, as one."""

    size_key: ClassVar[str] = "kwh"

    kwh: float = 0.0
    charge_kw: float = 0.0
    discharge_kw: float = 0.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0

    @property
    def rated_kw(self) -> float:
        return self.discharge_kw

    def step(self, step_hours: float) -> BatteryStep:
        gained, drawn = self.charge_efficiency * step_hours, step_hours / self.discharge_efficiency
        limits = self.kwh, self.min_soc * self.kwh, self.charge_kw, self.discharge_kw
        return BatteryStep(Bounds(*limits, gained, drawn, 1 / gained, 1 / drawn), _limits, _advance)

    def state_at(self, state_of_charge: float) -> Content:
        return Content(state_of_charge * self.kwh)

    def check(self) -> None:
        """Its stores have been."""

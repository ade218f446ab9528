"""What cold and deep cycles do to any battery model."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from sunvane.sdk import Battery, Clock, Context, DeviceInputs, DeviceStep, Effect, Exchange, Nothing, Offer

Function = Callable[..., Any]


class Cold(NamedTuple):
    floor_kwh: float
    usable_kwh: float
    kw_per_kwh: float


class Wear(NamedTuple):
    """The share of its life that a battery has used between full and some depth, over the step's hours: a sum of
    hinges."""

    from_kwh: tuple[float, ...]
    per_kwh: tuple[float, ...]


class Worn(NamedTuple):
    worn: float = 0.0
    """Of its life, an hour."""


def in_the_cold(cold: Cold, state: Any, locked_share: float, warm: Offer) -> Offer:
    """The lowest part of the usable energy cannot be had until the battery is warm again."""
    left_kw = max(state.stored_kwh - cold.floor_kwh - locked_share * cold.usable_kwh, 0.0) * cold.kw_per_kwh
    can_give_kw = min(warm.can_give_kw, left_kw) if locked_share > 0.0 else warm.can_give_kw
    return Offer(warm.must_take_kw, warm.can_take_kw, can_give_kw)


def worn_between(wear: Wear, before: Any, after: Any) -> Worn:
    """Going down and coming back up each take half of a cycle's wear."""
    change = 0.0
    for hinge in range(len(wear.from_kwh)):
        knee_kwh = wear.from_kwh[hinge]
        change += wear.per_kwh[hinge] * (min(before.stored_kwh, knee_kwh) - min(after.stored_kwh, knee_kwh))
    return Worn(abs(change) / 2)


def _same_offer(own: Any, state: Any, series: Any, offer: Offer) -> Offer:
    return offer


def _nothing(own: Any, before: Any, after: Any) -> Nothing:
    return Nothing()


@functools.cache
def _around(offer: Function, advance: Function, measure: Function, limit: Function, read: Function) -> dict[str, Any]:
    """A step's functions, for parameters and series that are now pairs: the step's own, and the effect's."""

    def offered(parameters: Any, state: Any, series: Any) -> Any:
        return limit(parameters[1], state, series[1], offer(parameters[0], state, series[0]))

    def advanced(parameters: Any, state: Any, series: Any, exchange: Exchange) -> Any:
        return advance(parameters[0], state, series[0], exchange)

    def measured(parameters: Any, before: Any, after: Any, series: Any, exchange: Exchange) -> Any:
        return measure(parameters[0], before, after, series[0], exchange), read(parameters[1], before, after)

    return {"offer": offered, "advance": advanced, "measure": measured}


def _wrapped(step: DeviceStep, own: Any, series: Any, readings: Any, limit: Function, read: Function) -> DeviceStep:
    return step._replace(
        parameters=(step.parameters, own),
        series=(step.series, series),
        readings=(step.readings, readings),
        **_around(step.offer, step.advance, step.measure, limit, read),
    )


class RoomTemperature(Effect):
    name: ClassVar[str] = "room-temperature"

    def inputs(self, device: Battery, inputs: DeviceInputs, clock: Clock, context: Context) -> DeviceInputs:
        locked, ageing = device.in_its_room(clock, context)
        series = {**inputs.series, "locked_share": locked} if locked.any() else inputs.series
        return replace(inputs, series=series, ageing=ageing * inputs.ageing)

    def step(self, device: Battery, step: DeviceStep, step_hours: float, inputs: DeviceInputs) -> DeviceStep:
        if (locked := inputs.series.get("locked_share")) is None:
            return step
        kwh, efficiency = device.rated_kwh, getattr(device, "discharge_efficiency", 1.0)
        cold = Cold(device.min_soc * kwh, (1 - device.min_soc) * kwh, efficiency / step_hours)
        return _wrapped(step, cold, locked, Nothing(), in_the_cold, _nothing)


class WearByDepth(Effect):
    """A cycle from full to a depth and back takes one over its cycle life. Between depths that is straight."""

    name: ClassVar[str] = "wear-by-depth"

    def step(self, device: Battery, step: DeviceStep, step_hours: float, inputs: DeviceInputs) -> DeviceStep:
        depths, cycles = np.transpose([(0.0, np.inf), *(device.cycle_life_by_depth or ())])
        kwh, changes = device.rated_kwh, np.diff(np.diff(1 / cycles) / np.diff(depths), prepend=0) / step_hours
        divisor = np.where(np.greater(kwh, 0), kwh, np.inf)
        wear = Wear(tuple((1 - depth) * kwh for depth in depths[:-1]), tuple(change / divisor for change in changes))
        return _wrapped(step, wear, Nothing(), Worn(), _same_offer, worn_between)

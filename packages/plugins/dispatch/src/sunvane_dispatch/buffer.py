"""The tank or ice store of a deferrable load, which empties steadily and takes any surplus."""

from typing import Any, ClassVar, NamedTuple

from sunvane.sdk import Deferrable, DeviceInputs, DeviceStep, Effect, Exchange, Offer


class Tank(NamedTuple):
    max_kw: float
    full_kw: float
    """What would fill it in one step."""
    step_hours: float
    steps_per_hour: float


class Level(NamedTuple):
    stored_kwh: float


def offer(tank: Tank, level: Level, draw: Any) -> Offer:
    """What the tank cannot give of the draw is needed now."""
    level_kw = level.stored_kwh * tank.steps_per_hour
    from_tank_kw, room_kw = min(level_kw, draw.kw), min(tank.max_kw - draw.kw, tank.full_kw - level_kw)
    return Offer(draw.kw - from_tank_kw, max(room_kw + from_tank_kw, 0.0), 0.0)


def advance(tank: Tank, level: Level, draw: Any, exchange: Exchange) -> Level:
    level_kw = level.stored_kwh * tank.steps_per_hour
    return Level((level_kw - min(level_kw, draw.kw) + exchange.taken_kw) * tank.step_hours)


class Buffer(Effect):
    name: ClassVar[str] = "buffer"

    def step(self, device: Deferrable, step: DeviceStep, step_hours: float, inputs: DeviceInputs) -> DeviceStep:
        tank = Tank(device.max_kw, device.store_kwh / step_hours, step_hours, 1 / step_hours)
        return DeviceStep(tank, lambda fill: Level(fill * device.store_kwh), offer, advance, step.series)

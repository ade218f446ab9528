"""Loads that can wait: up to four stores, which empty steadily and take any surplus in turn."""

from sunvane.kernel.fleet import Four
from sunvane.kernel.layout import Given, Tank
from sunvane.models.rule import Situation


def from_stores(levels: Four, draws: Four) -> Four:
    """What a store cannot give of its draw stays ordinary load."""
    return min(levels[0], draws[0]), min(levels[1], draws[1]), min(levels[2], draws[2]), min(levels[3], draws[3])


def relieved(given: Given, kw: float) -> Given:
    return Given(
        given.load_kw - kw,
        given.grid_is_up,
        given.signal,
        given.meter,
        given.import_price,
        given.export_price,
        given.window_share,
    )


def _room_kw(tank: Tank, level: float, draw_kw: float, stored_kw: float) -> float:
    return max(min(tank.max_kw - draw_kw, tank.full - level) + stored_kw, 0.0)


def rooms_kw(tanks: tuple[Tank, ...], levels: Four, draws: Four, stored: Four) -> Four:
    return (
        _room_kw(tanks[0], levels[0], draws[0], stored[0]),
        _room_kw(tanks[1], levels[1], draws[1], stored[1]),
        _room_kw(tanks[2], levels[2], draws[2], stored[2]),
        _room_kw(tanks[3], levels[3], draws[3], stored[3]),
    )


def with_room(now: Situation, room_kw: float) -> Situation:
    """To the rule, the stores are more that can be charged."""
    return Situation(
        now.net_load_kw,
        now.max_charge_kw + room_kw,
        now.max_discharge_kw,
        now.stored_kwh,
        now.battery_rated_kwh,
        now.generator_min_kw,
        now.generator_max_kw,
        now.reserve_kw,
        now.import_limit_kw,
        now.export_limit_kw,
        now.signal,
    )


def surplus_kw(now: Situation, generator_kw: float, grid_kw: float, room_kw: float) -> tuple[float, float]:
    """What the stores take: of what would be curtailed, and then of what the sources would export."""
    over_kw = generator_kw - now.net_load_kw
    spare_kw = min(max(over_kw + grid_kw - now.max_charge_kw, 0.0), room_kw)
    return spare_kw, min(max(min(-grid_kw, over_kw), 0.0), room_kw - spare_kw)


def gains_kw(rooms: Four, stored: Four, taken_kw: float) -> Four:
    """Of each store, net of its draw."""
    a = min(rooms[0], taken_kw)
    b = min(rooms[1], taken_kw - a)
    c = min(rooms[2], taken_kw - a - b)
    return a - stored[0], b - stored[1], c - stored[2], min(rooms[3], taken_kw - a - b - c) - stored[3]


def plus(these: Four, those: Four) -> Four:
    return these[0] + those[0], these[1] + those[1], these[2] + those[2], these[3] + those[3]


def only(values: Four, count: int) -> Four:
    return values[0], values[1] if count > 1 else 0.0, values[2] if count > 2 else 0.0, values[3] if count > 3 else 0.0

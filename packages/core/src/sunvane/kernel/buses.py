"""The first stage of a step: what the buses hold before anything is decided, and what the rule sees of it."""

from typing import NamedTuple

from sunvane.kernel.layout import Given, Link, Ratings
from sunvane.models.rule import Situation


class Supply(NamedTuple):
    net_kw: float
    """The load less the output on the AC bus."""
    dc_kw: float
    """The output on the DC bus."""
    stopped_kw: float
    """The output that is lost because nothing forms a grid for it. Negative for a standby draw."""


class Battery(NamedTuple):
    """The most that it takes and gives: at its terminals, and as the AC bus sees it."""

    in_kw: float
    out_kw: float
    can_take_kw: float
    can_give_kw: float
    passed_kw: float
    """What the converter brings to the AC bus while the battery rests."""


def weighted_sum(start: float, sizes: tuple[float, ...], outputs: tuple[float, ...]) -> float:
    for source in range(len(sizes)):
        start += sizes[source] * outputs[source]
    return start


def unweighted(start: float, sizes: tuple[float, ...], outputs: tuple[float, ...]) -> float:
    """In place of `weighted_sum` where there are no sizes, since Numba cannot index an empty tuple."""
    return start


def needs_forming(given: Given, ratings: Ratings) -> bool:
    """Whether the grid is down, and only a running generator could give the sources one to follow."""
    return (given.grid_is_up == 0.0) & (ratings.forms_grid == 0.0)


def in_outage(supply: Supply, given: Given, ratings: Ratings) -> Supply:
    stops = needs_forming(given, ratings) & (ratings.generator_max_kw <= 0.0)
    return Supply(
        given.load_kw if stops else supply.net_kw,
        0.0 if stops else supply.dc_kw,
        given.load_kw - supply.net_kw + supply.dc_kw if stops else 0.0,
    )


def to_ac_kw(link: Link, dc_surplus_kw: float) -> float:
    """What the converter gives the AC bus for a surplus on the DC bus. Both are negative the other way."""
    ac_kw = min(dc_surplus_kw * link.ac_per_dc_inverted, dc_surplus_kw * link.ac_per_dc_rectified)
    return min(max(ac_kw, -link.rectifier_kw), link.inverter_kw)


def from_dc_kw(link: Link, ac_kw: float) -> float:
    """What the converter takes from the DC bus to give this to the AC bus."""
    return max(ac_kw * link.dc_per_ac_inverted, ac_kw * link.dc_per_ac_rectified)


def on_one_bus(link: Link, supply: Supply, limits: tuple[float, float]) -> Battery:
    return Battery(limits[0], limits[1], limits[0], limits[1], 0.0)


def through_converter(link: Link, supply: Supply, limits: tuple[float, float]) -> Battery:
    in_kw, out_kw = limits
    passed_kw = to_ac_kw(link, supply.dc_kw)
    can_take_kw = passed_kw - to_ac_kw(link, supply.dc_kw - in_kw)
    return Battery(in_kw, out_kw, can_take_kw, to_ac_kw(link, supply.dc_kw + out_kw) - passed_kw, passed_kw)


def lost_behind_converter_kw(link: Link, supply: Supply, battery: Battery, fall_kw: float) -> float:
    """How much less could reach the AC bus if the DC sources fell by this much. The battery makes up what it can."""
    at_hand_kw = supply.dc_kw + battery.out_kw
    return to_ac_kw(link, at_hand_kw) - to_ac_kw(link, at_hand_kw - fall_kw)


def situation(
    given: Given, ratings: Ratings, supply: Supply, battery: Battery, stored_kwh: float, reserve_kw: float, is_up: float
) -> Situation:
    """The rule sees one AC bus. What would cost money to export is curtailed instead."""
    return Situation(
        supply.net_kw - battery.passed_kw,
        battery.can_take_kw,
        battery.can_give_kw,
        stored_kwh,
        ratings.battery_kwh,
        ratings.generator_min_kw,
        ratings.generator_max_kw,
        max(reserve_kw, 0.0),
        ratings.import_limit_kw * is_up,
        ratings.export_limit_kw * (is_up if given.export_price >= 0.0 else 0.0),
        given.signal,
    )

"""Pools the offers of several devices, and shares out what comes of them in their order of use."""

import functools
from collections.abc import Callable
from typing import Any

from sunvane.kernel.compiling.unrolling import each, fold, scan
from sunvane.kernel.physics.layout import Activity, Physics, Powers
from sunvane.models.device import Exchange, Offer


def pooled(pool: Offer, own: Offer) -> Offer:
    return Offer(
        pool.must_take_kw + own.must_take_kw, pool.can_take_kw + own.can_take_kw, pool.can_give_kw + own.can_give_kw
    )


def plus_stored(kwh: float, state: Any) -> float:
    return kwh + state.stored_kwh


def _alone(later: Offer, own: Offer) -> tuple[Offer, Offer]:
    return own, own


def _with_its_equals(later: Offer, own: Offer) -> tuple[Offer, Offer]:
    both = pooled(later, own)
    return both, both


def _all_of(left: Exchange, own: Offer, equals: Offer) -> tuple[Exchange, Exchange]:
    return left, left


def _less(left: Exchange, taken_kw: float, given_kw: float, own: Offer) -> tuple[Exchange, Exchange]:
    lacking_kw = min(left.lacking_kw, own.must_take_kw)
    rest = Exchange(left.taken_kw - taken_kw, left.given_kw - given_kw, left.lacking_kw - lacking_kw)
    return rest, Exchange(taken_kw, given_kw, lacking_kw)


def _in_turn(left: Exchange, own: Offer, equals: Offer) -> tuple[Exchange, Exchange]:
    return _less(left, min(left.taken_kw, own.can_take_kw), min(left.given_kw, own.can_give_kw), own)


def _in_proportion(left: Exchange, own: Offer, equals: Offer) -> tuple[Exchange, Exchange]:
    """`equals` pools its own offer with those of its equals that come after it."""
    taking = min(left.taken_kw / max(equals.can_take_kw, 1e-200), 1.0)
    giving = min(left.given_kw / max(equals.can_give_kw, 1e-200), 1.0)
    taken_kw, given_kw = min(taking * own.can_take_kw, left.taken_kw), min(giving * own.can_give_kw, left.given_kw)
    return _less(left, taken_kw, given_kw, own)


def _powers(own: Offer, exchange: Exchange) -> Powers:
    return Powers(own.must_take_kw, exchange.taken_kw, exchange.given_kw)


@functools.cache
def offering(devices: tuple[Physics, ...]) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """`(parameters, states, series)` to the offers, and `(nothing, offers)` to their pool."""
    return each(tuple(one.offer for one in devices), 3), fold(pooled, len(devices), 1)


@functools.cache
def advancing(devices: tuple[Physics, ...]) -> Callable[..., Any]:
    """`(parameters, states, series, offers, the pool's exchange)` to the next states and their `Activity`."""
    ways = [(_with_its_equals, _in_proportion) if one.shares_with_next else (_alone, _in_turn) for one in devices]
    with_equals = scan(tuple(way for way, _ in ways), 1, backwards=True)
    shared_out = scan((_all_of,) if len(devices) == 1 else tuple(way for _, way in ways), 2)
    advance, measure = each(tuple(one.advance for one in devices), 4), each(tuple(one.measure for one in devices), 5)
    powers, any_share = each((_powers,) * len(devices), 2), any(one.shares_with_next for one in devices)

    def advanced(parameters: Any, states: Any, series: Any, offers: Any, whole: Exchange) -> tuple[Any, Activity]:
        exchanges = shared_out(whole, offers, with_equals(Offer(0.0, 0.0, 0.0), offers) if any_share else offers)
        after = advance(parameters, states, series, exchanges)
        return after, Activity(powers(offers, exchanges), measure(parameters, states, after, series, exchanges))

    return advanced

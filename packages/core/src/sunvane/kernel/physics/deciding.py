"""A step up to its decision: the devices' offers, the buses, the rule, and what binds the rule."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from sunvane.kernel.compiling.unrolling import fold
from sunvane.kernel.physics import buses, devices
from sunvane.kernel.physics.layout import Features, Fixed, Moment, Physics, Planned, State
from sunvane.models.device import Offer
from sunvane.models.rule import NEGLIGIBLE_KW, Decision, Situation


class Decided(NamedTuple):
    store_offers: tuple[Offer, ...]
    load_offers: tuple[Offer, ...]
    stores: Offer
    loads: Offer
    """Both pooled."""
    on_buses: buses.Buses
    now: Situation
    generator_kw: float
    battery_kw: float
    memory: Any
    """The rule's next state."""


@functools.cache
def deciding(
    sources: int, stores: tuple[Physics, ...], loads: tuple[Physics, ...], decide: Callable[..., Any]
) -> Callable[..., Decided]:
    (stores_offer, stores_pool), (loads_offer, loads_pool) = devices.offering(stores), devices.offering(loads)
    with_sources, stored = fold(buses.plus_source, sources, 2), fold(devices.plus_stored, len(stores), 1)
    has_loads = bool(loads)

    def decided(features: Features, own: Fixed, state: State, moment: Moment, plan: Planned, must_run: bool) -> Decided:
        given, ratings, nothing = moment.given, own.ratings, Offer(0.0, 0.0, 0.0)
        store_offers = stores_offer(own.stores, state.stores, moment.stores)
        load_offers = loads_offer(own.loads, state.loads, moment.loads)
        stores, loads = stores_pool(nothing, store_offers), loads_pool(nothing, load_offers)
        waiting_kw = given.flexible_kw - loads.must_take_kw if has_loads else 0.0
        load_kw = given.load_kw - waiting_kw
        sums = buses.before_sources(features, ratings, given, load_kw, stores.must_take_kw)
        sums = with_sources(sums, own.sources, moment.outputs)
        on_buses, now = buses.observed(
            features, ratings, own.link, given, load_kw, sums, stores, stored(0.0, state.stores)
        )

        (generator_kw, battery_kw), memory = decide(own.rule, state.rule, _for_the_rule(now, loads, must_run))
        # A generator that alone can form a grid runs through an outage, however much the sources make.
        is_wanted = (on_buses.ac_load_kw > 0.0) | ((on_buses.dc_kw < 0.0) & (features.dc_load > 0.0))
        if features.outages + features.commitment:
            idling_kw = min(ratings.generator_min_kw, ratings.generator_max_kw)
            generator_kw = max(generator_kw, idling_kw if must_run | (on_buses.needs_forming & is_wanted) else 0.0)
        if features.planned and given.grid_is_up:
            generator_kw, battery_kw = _following(plan, now, generator_kw, waiting_kw)
        return Decided(store_offers, load_offers, stores, loads, on_buses, now, generator_kw, battery_kw, memory)

    return decided


def _for_the_rule(now: Situation, loads: Offer, must_run: bool) -> Situation:
    """To the rule, flexible loads are more that can be charged. If a generator must run on, the rule is asked for
    more reserve than it has, so that it chooses the output as for any other start."""
    at_hand_kw = now.max_discharge_kw + now.import_limit_kw - now.net_load_kw
    return Situation(
        now.net_load_kw,
        now.max_charge_kw + loads.can_take_kw,
        now.max_discharge_kw,
        now.stored_kwh,
        now.battery_rated_kwh,
        now.generator_min_kw,
        now.generator_max_kw,
        max(now.reserve_kw, at_hand_kw * 1.000001 + 1.0) if must_run else now.reserve_kw,
        now.import_limit_kw,
        now.export_limit_kw,
        now.signal,
    )


def _following(plan: Planned, now: Situation, needed_kw: float, waiting_kw: float) -> Decision:
    """The plan, bent to what has really happened. `needed_kw` is the generator's output without any plan, and
    `waiting_kw` the planned load that a store has served.

    A battery that is off its planned charge goes back to it, as far as it can without raising the planned peak.
    """
    generator_kw = max(needed_kw, min(max(plan.generator_kw, now.generator_min_kw), now.generator_max_kw))
    generator_kw = generator_kw if plan.generator_kw > NEGLIGIBLE_KW else needed_kw
    need_kw = now.net_load_kw - generator_kw
    wished_kw = plan.battery_kw + (now.stored_kwh - plan.stored_kwh) * plan.kw_per_kwh
    wished_kw = max(wished_kw, need_kw - plan.most_import_kw, -plan.most_charge_kw)
    usable_kw = max(now.stored_kwh - plan.floor_kwh, 0.0) * plan.kw_per_kwh
    wanted_kw = min(plan.most_discharge_kw - waiting_kw - generator_kw, need_kw + plan.spill_kw + now.export_limit_kw)
    return Decision(generator_kw, min(wished_kw, usable_kw, max(wanted_kw, 0.0)))

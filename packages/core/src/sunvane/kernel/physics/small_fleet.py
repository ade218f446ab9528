"""A few generators: tries every commitment, without a branch, and loads the cheapest in merit order."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from sunvane.kernel.compiling.unrolling import fold, scan
from sunvane.kernel.physics.layout import Commitment, Features, Fleet, Genset, must_run_on

MOST_UNITS = 4
_BOUND_TO_RUN = -10.0
"""A bonus beyond any commitment's cost."""


class Bid(NamedTuple):
    """Of a unit in this step."""

    line: float
    """Its marginal cost × the output that is asked for."""
    extra: float
    """Of committing it: its start, or the bonus."""


class Cheapest(NamedTuple):
    capacity_kw: float
    bids: tuple[Bid, ...]
    cost: float
    members: tuple[float, ...]
    """1 for each that runs."""


def _bid(call: tuple[float, float], unit: Genset, steps: float) -> tuple[Any, Bid]:
    asked_kw, commits = call
    extra = _BOUND_TO_RUN if must_run_on(unit, steps) else 0.0 if steps > 0.0 else unit.start_cost
    return call, Bid(unit.marginal_cost * asked_kw, extra if commits else 0.0)


def _plus_member(so_far: tuple[float, float], bid: Bid, intercept: float, is_in: float) -> tuple[float, float]:
    return (max(so_far[0], intercept + bid.line), so_far[1] + bid.extra) if is_in else so_far


def _less_ahead(left_kw: float, ahead_kw: float, is_on: float) -> float:
    return left_kw - is_on * ahead_kw


@functools.cache
def compose(count: int) -> Callable[..., Any]:
    """`(features, fleet, running, the output and the capacity that are asked for)` to each unit's output."""
    members = tuple(tuple(float(number >> unit & 1) for unit in range(count)) for number in range(2**count))
    none, sets = members[0], members[1:]
    bids_of, cost_of, left_for = scan((_bid,) * count, 2), fold(_plus_member, count, 3), fold(_less_ahead, count, 2)

    def better(best: Cheapest, commitment: Commitment, its: tuple[float, ...]) -> Cheapest:
        running, extras = cost_of((commitment.least_cost, 0.0), best.bids, commitment.intercepts, its)
        cost = running + extras
        wins = (commitment.max_kw >= best.capacity_kw) & (cost < best.cost)
        return Cheapest(best.capacity_kw, best.bids, cost if wins else best.cost, its if wins else best.members)

    def output(call: Any, unit: Genset, ahead_kw: tuple[float, ...], is_on: float) -> tuple[Any, float]:
        asked_kw, on = call
        kw = is_on * min(max(left_for(asked_kw, ahead_kw, on), unit.min_kw), unit.max_kw)
        return call, kw if asked_kw > 0.0 else 0.0

    cheapest, outputs = fold(better, len(sets), 2), scan((output,) * count, 3)

    def shared_out(features: Features, fleet: Fleet, running: Any, asked_kw: float, capacity_kw: float) -> Any:
        bids = bids_of((asked_kw, features.commitment), fleet.units, running)
        on = cheapest(Cheapest(capacity_kw, bids, 1e30, none), fleet.commitments, sets).members
        return outputs((asked_kw, on), fleet.units, fleet.ahead_kw, on)

    return shared_out

"""The exact dispatch of a plain store against convex costs, in one sweep forward and one back. All compiled.

The least cost of reaching each stored energy is convex and piecewise linear: a list of slopes and lengths, sorted by
slope. Forward, each step's own pieces are merged into it, and it is cut back to the battery's range at both ends.
Backward, the places where the pieces went give the trajectory, and the slopes at the cuts the energy's marginal value.
"""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Floats
from sunvane_planner.merit import BIG, MOST_PIECES, Microgrid, bus_price, step_cost

_FIRST_PIECE, _LEAST_CHANGE, _LEFT, _RIGHT, _AT_LOWEST, _AT_REST, _AT_HIGHEST = range(7)


class Room(NamedTuple):
    """Where a sweep works, and leaves its answer."""

    stored_kwh: Floats
    """At the start of each step, and at the end of the last."""
    value: Floats
    """The marginal value of a stored kWh, in each step."""
    price: Floats
    """At the bus."""
    notes: Floats
    places: Floats
    costs: Floats
    order: Floats
    pieces: Floats


def room_for(count: int) -> Room:
    most = MOST_PIECES * (count + 1)
    shapes = (count + 1, count, count, (count + 1, 7), (most, 2), (most, 2), (MOST_PIECES, 3), (MOST_PIECES, 3))
    return Room(*(np.empty(shape) for shape in shapes))


def sweep(
    steps: Floats,
    first: int,
    count: int,
    site: Microgrid,
    start_kwh: float,
    end_kwh: float,
    end_value: float,
    room: Room,
) -> None:
    """Over `count` steps from `first`, which wrap round. It ends at `end_kwh`, or if that is negative where it pays."""
    head, tail, kwh = _forward(steps, first, count, site, start_kwh, room)
    costs, notes, places = room.costs, room.notes, room.places
    value = end_value
    for piece in range(head, tail):
        if end_kwh >= 0.0:
            value = costs[piece, 0]
        if costs[piece, 0] >= end_value if end_kwh < 0.0 else kwh + costs[piece, 1] > end_kwh:
            break
        kwh += costs[piece, 1]
    kwh = min(kwh, site.full_kwh) if end_kwh < 0.0 else end_kwh
    for at in range(count - 1, -1, -1):
        value = min(max(value, notes[at, _LEFT]), notes[at, _RIGHT])
        room.stored_kwh[at + 1], room.value[at] = kwh, value
        room.price[at] = bus_price(site, value, notes[at, _AT_LOWEST], notes[at, _AT_REST], notes[at, _AT_HIGHEST])
        change_kwh = notes[at, _LEAST_CHANGE]
        for piece in range(int(notes[at, _FIRST_PIECE]), int(notes[at + 1, _FIRST_PIECE])):
            change_kwh += min(max(kwh - places[piece, 0], 0.0), places[piece, 1])
        kwh = min(max(kwh - change_kwh, site.floor_kwh), site.full_kwh)
    room.stored_kwh[0] = kwh


def _forward(
    steps: Floats, first: int, count: int, site: Microgrid, start_kwh: float, room: Room
) -> tuple[int, int, float]:
    """Returns the ends of the last list of costs, and the stored energy that it starts from."""
    costs, notes, places, pieces = room.costs, room.notes, room.places, room.pieces
    head = tail = noted = 0
    edge_kwh, span_kwh, step = start_kwh, 0.0, first % len(steps)
    for at in range(count):
        own, least_kwh, at_lowest, at_rest, at_highest = step_cost(steps, step, site, room.order, pieces)
        step = step + 1 if step + 1 < len(steps) else 0
        notes[at, _FIRST_PIECE], notes[at, _LEAST_CHANGE] = noted, least_kwh
        notes[at, _AT_LOWEST], notes[at, _AT_REST], notes[at, _AT_HIGHEST] = at_lowest, at_rest, at_highest
        edge_kwh += least_kwh

        # After its equals: so the battery charges early and discharges late, and is as full as the cost allows.
        place_kwh, there = edge_kwh, head
        for piece in range(own):
            slope, kwh = pieces[piece, 0], pieces[piece, 1]
            while there < tail and costs[there, 0] <= slope:
                place_kwh, there = place_kwh + costs[there, 1], there + 1
            if there > head and costs[there - 1, 0] == slope:
                costs[there - 1, 1] += kwh
            else:
                for later in range(tail, there, -1):
                    costs[later, 0], costs[later, 1] = costs[later - 1, 0], costs[later - 1, 1]
                costs[there, 0], costs[there, 1] = slope, kwh
                there, tail = there + 1, tail + 1
            places[noted, 0], places[noted, 1] = place_kwh, kwh
            noted, place_kwh, span_kwh = noted + 1, place_kwh + kwh, span_kwh + kwh

        left, excess_kwh = -BIG, site.floor_kwh - edge_kwh
        while excess_kwh > 0.0 and head < tail:
            left, kwh = costs[head, 0], min(excess_kwh, costs[head, 1])
            costs[head, 1] -= kwh
            excess_kwh, span_kwh, head = excess_kwh - kwh, span_kwh - kwh, head + (costs[head, 1] <= 0.0)
        edge_kwh = max(edge_kwh, site.floor_kwh)
        right, excess_kwh = BIG, edge_kwh + span_kwh - site.full_kwh
        while excess_kwh > 0.0 and head < tail:
            right, kwh = costs[tail - 1, 0], min(excess_kwh, costs[tail - 1, 1])
            costs[tail - 1, 1] -= kwh
            excess_kwh, span_kwh, tail = excess_kwh - kwh, span_kwh - kwh, tail - (costs[tail - 1, 1] <= 0.0)
        notes[at, _LEFT], notes[at, _RIGHT] = left, right
    notes[count, _FIRST_PIECE] = noted
    return head, tail, edge_kwh

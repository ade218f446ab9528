"""The exact dispatch of a plain store against convex costs, in one sweep forward and one back. All compiled.

The least cost of reaching each stored energy is convex and piecewise linear: a list of slopes and lengths, sorted by
slope. Forward, each step's own pieces are merged into it, and it is cut back to the battery's range at both ends.
Backward, the places where the pieces went give the trajectory, and the slopes at the cuts the energy's marginal value.
"""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Floats
from sunvane_planner.merit import BIG, MOST_PIECES, TRANCHE, Microgrid, step_cost
from sunvane_planner.records import Records, record_of

_PIECE = record_of("slope", "kwh")
_PLACE = record_of("start_kwh", "kwh")
"""Where a step's own piece went among the costs."""
_NOTE = record_of("first_piece", "least_kwh", "left", "right", "at_lowest", "at_rest", "at_highest")
"""What the way back needs of a step: its first place, the slopes at its two cuts, and its `StepCost`."""


class Room(NamedTuple):
    """Where a sweep works, and leaves its answer."""

    stored_kwh: Floats
    """At the start of each step, and at the end of the last."""
    value: Floats
    """The marginal value of a stored kWh, in each step."""
    price: Floats
    """At the bus."""
    notes: Records
    places: Records
    costs: Records
    order: Records
    pieces: Records


def room_for(count: int) -> Room:
    most = MOST_PIECES * (count + 1)
    notes, places, costs = np.empty(count + 1, _NOTE), np.empty(most, _PLACE), np.empty(most, _PIECE)
    order, pieces = np.empty((2, MOST_PIECES), TRANCHE)
    return Room(np.empty(count + 1), np.empty(count), np.empty(count), notes, places, costs, order, pieces)


def sweep(
    steps: Records,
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
            value = costs[piece].slope
        if costs[piece].slope >= end_value if end_kwh < 0.0 else kwh + costs[piece].kwh > end_kwh:
            break
        kwh += costs[piece].kwh
    kwh = min(kwh, site.full_kwh) if end_kwh < 0.0 else end_kwh
    for at in range(count - 1, -1, -1):
        value = min(max(value, notes[at].left), notes[at].right)
        room.stored_kwh[at + 1], room.value[at] = kwh, value
        room.price[at] = _bus_price(site, value, notes[at])
        change_kwh = notes[at].least_kwh
        for piece in range(int(notes[at].first_piece), int(notes[at + 1].first_piece)):
            change_kwh += min(max(kwh - places[piece].start_kwh, 0.0), places[piece].kwh)
        kwh = min(max(kwh - change_kwh, site.floor_kwh), site.full_kwh)
    room.stored_kwh[0] = kwh


def _bus_price(site: Microgrid, value: float, note: np.record) -> float:
    """The price at which the bus clears, when a stored kWh has this marginal value."""
    charges_below, discharges_above = (
        value * site.charging - site.wear_per_kwh,
        value / site.discharging + site.wear_per_kwh,
    )
    return max(min(note.at_rest, max(discharges_above, note.at_lowest)), min(charges_below, note.at_highest))


def _forward(
    steps: Records, first: int, count: int, site: Microgrid, start_kwh: float, room: Room
) -> tuple[int, int, float]:
    """Returns the ends of the last list of costs, and the stored energy that it starts from."""
    costs, notes, places, pieces = room.costs, room.notes, room.places, room.pieces
    head = tail = noted = 0
    edge_kwh, span_kwh, step = start_kwh, 0.0, first % len(steps)
    for at in range(count):
        own, note = step_cost(steps[step], site, room.order, pieces), notes[at]
        step = step + 1 if step + 1 < len(steps) else 0
        note.first_piece, note.least_kwh = noted, own.least_kwh
        note.at_lowest, note.at_rest, note.at_highest = own.at_lowest, own.at_rest, own.at_highest
        edge_kwh += own.least_kwh

        # After its equals: so the battery charges early and discharges late, and is as full as the cost allows.
        place_kwh, there = edge_kwh, head
        for piece in range(own.pieces):
            slope, kwh = pieces[piece].price, pieces[piece].amount
            while there < tail and costs[there].slope <= slope:
                place_kwh, there = place_kwh + costs[there].kwh, there + 1
            if there > head and costs[there - 1].slope == slope:
                costs[there - 1].kwh += kwh
            else:
                for later in range(tail, there, -1):
                    costs[later].slope, costs[later].kwh = costs[later - 1].slope, costs[later - 1].kwh
                costs[there].slope, costs[there].kwh = slope, kwh
                there, tail = there + 1, tail + 1
            places[noted].start_kwh, places[noted].kwh = place_kwh, kwh
            noted, place_kwh, span_kwh = noted + 1, place_kwh + kwh, span_kwh + kwh

        left, excess_kwh = -BIG, site.floor_kwh - edge_kwh
        while excess_kwh > 0.0 and head < tail:
            left, kwh = costs[head].slope, min(excess_kwh, costs[head].kwh)
            costs[head].kwh -= kwh
            excess_kwh, span_kwh, head = excess_kwh - kwh, span_kwh - kwh, head + (costs[head].kwh <= 0.0)
        edge_kwh = max(edge_kwh, site.floor_kwh)
        right, excess_kwh = BIG, edge_kwh + span_kwh - site.full_kwh
        while excess_kwh > 0.0 and head < tail:
            right, kwh = costs[tail - 1].slope, min(excess_kwh, costs[tail - 1].kwh)
            costs[tail - 1].kwh -= kwh
            excess_kwh, span_kwh, tail = excess_kwh - kwh, span_kwh - kwh, tail - (costs[tail - 1].kwh <= 0.0)
        note.left, note.right = left, right
    notes[count].first_piece = noted
    return head, tail, edge_kwh

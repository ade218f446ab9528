"""A shortfall that is under way at New Year goes on into the next."""

import numpy as np

from sunvane.amounts import Flags, Floats
from sunvane.kernel.plant import Plant

_FIRST_TRY_STEPS = 24


def opening_shortfall(plant: Plant, start: Floats, wanted: Flags) -> Floats:
    """For how many steps each wanted design is short from the start of the series. Most are for only a few."""
    series, steps, designs = plant.series, np.zeros(plant.count), np.flatnonzero(wanted)
    table, done, length = np.ascontiguousarray(start[:, designs]), 0, _FIRST_TRY_STEPS
    # With a head start that no later shortfall can match, the longest is the one that is under way.
    head_start = float(len(series))
    for row in (plant.totals(table).short_in_a_row, plant.totals(table).longest_short):
        np.asarray(row)[:] = head_start
    while designs.size and done < len(series):
        plant.go_on(series[done : done + length], table)
        done, length = done + length, 4 * length
        steps[designs] = plant.totals(table).longest_short - head_start
        unbroken = steps[designs] >= done
        designs, table = designs[unbroken], np.ascontiguousarray(table[:, unbroken])
    return steps

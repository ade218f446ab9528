"""Runs a year that starts as it ends, so that a large battery is no free fuel.

Two runs that differ only in their first state of charge merge once both fill or empty the battery. So
the last weeks of the year nearly always give the right start, and only the other designs are run again.
"""

import numpy as np

from sunvane.amounts import Floats
from sunvane.kernel.layout import Given
from sunvane.kernel.plant import Plant

_WARM_UP_HOURS = 21 * 24
_TOLERANCE = 1e-9
"""Of the battery's rated energy."""
_RUN_FROM_A_BOUND = 2
_MOST_RUNS = 6


def run_year(plant: Plant, series: Floats) -> tuple[Floats, Floats]:
    """The table at the start of the year, and at its end with the totals."""
    start, end = _closing_the_battery(plant, series)
    close_stores(plant, series, start, end)
    return start, end


def close_stores(plant: Plant, series: Floats, start: Floats, end: Floats) -> Floats | None:
    """Runs designs again from the levels that their deferrable loads ended with. Returns the last trace, if it did."""
    rows, trace = plant.level_rows, None
    for _ in range(_RUN_FROM_A_BOUND if plant.hardware.deferrables else 0):
        if not (designs := np.flatnonzero(~np.isclose(start[rows], end[rows], _TOLERANCE, 1e-9).all(axis=0))).size:
            break
        start[rows, designs] = end[rows, designs]
        again = np.ascontiguousarray(start[:, designs])
        trace, end[:, designs] = plant.run_years(series, again), again
    return trace


def _closing_the_battery(plant: Plant, series: Floats) -> tuple[Floats, Floats]:
    start, battery = plant.table(), plant.battery
    weeks = series[-round(_WARM_UP_HOURS / plant.step_hours) :]
    if battery is None or battery.initial_soc is not None:
        if plant.hardware.deferrables:
            plant.run(weeks, warm := start.copy())
            start[plant.level_rows] = warm[plant.level_rows]
        end = start.copy()
        plant.run_years(series, end)
        return start, end

    empty, full = plant.states_at(battery.min_soc), plant.states_at(1.0)
    sums, sources = weeks.sum(axis=0), plant.hardware.sources
    outputs = sums[len(Given._fields) :][: len(sources)]
    in_surplus = sum(source.size * output for source, output in zip(sources, outputs, strict=True)) > sums[0]
    start[plant.state_rows] = np.where(in_surplus, full, empty)
    plant.run(weeks, start)

    end = start
    tolerance = np.broadcast_to(_TOLERANCE * battery.rated_kwh, plant.count)
    least_drift = np.full(plant.count, np.inf)
    designs, trial = np.arange(plant.count), start
    for run in range(1, _MOST_RUNS + 1):
        ended = trial.copy()
        plant.run_years(series, ended)
        drift = ended[plant.stored_row] - trial[plant.stored_row]
        # A generator's minimum load can leave no exact answer. The nearest is kept.
        nearer = ~(np.abs(drift) >= least_drift[designs])
        if run == 1:
            end = ended
        else:
            start[:, designs[nearer]], end[:, designs[nearer]] = trial[:, nearer], ended[:, nearer]
        least_drift[designs[nearer]] = np.abs(drift[nearer])
        again = np.abs(drift) > tolerance[designs]
        if not again.any():
            break
        designs, trial = designs[again], np.ascontiguousarray(ended[:, again])
        if run == _RUN_FROM_A_BOUND:
            # A battery that drifts year after year ends at a bound: go there at once.
            trial[plant.state_rows] = np.where(drift[again] > 0, full[:, designs], empty[:, designs])
    return start, end

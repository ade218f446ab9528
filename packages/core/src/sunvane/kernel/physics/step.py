"""The one model of the physics: time in the outer loop, a block of designs in the inner one.

The inner loop must stay free of branches that depend on the design, or LLVM cannot vectorise it.
Branches on a feature are settled at compile time, and every stage is inlined.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sunvane.amounts import Floats
from sunvane.kernel.compiling.lanes import (
    accumulate,
    gather,
    load_block,
    scatter,
    store_block,
    stride_of,
    to_cache_line,
)
from sunvane.kernel.compiling.nested import first_rows, height_of
from sunvane.kernel.physics import balance, counting, devices, generators, small_fleet
from sunvane.kernel.physics.deciding import deciding
from sunvane.kernel.physics.layout import (
    Activity,
    Features,
    Flows,
    Moment,
    Planned,
    Powers,
    Recipe,
    Rows,
    State,
    Totals,
    Trace,
)
from sunvane.models.device import Exchange

SIGNATURE = "void(float64[::1], float64[:, ::1], float64[:, ::1], float64[::1], float64[::1])"
"""`series` (a row per step; flat); `table` (a column per design, whose state and totals it updates); `meters` (a row
per number of each meter, a column per design, which it adds to); and, if it traces, `trace` (flat) and `Features`."""

BLOCK = 64
"""Designs run side by side. A short block is padded, so every design meets the same instructions."""

_FEATURES, _NO_PLAN, _TOTALS = Features(), Planned(), Totals()


def trace_of(shape: Rows) -> Trace:
    loads = Activity((Powers(),) * len(shape.load_readings), shape.load_readings)
    return Trace(Flows(), shape.state, shape.stores, loads, shape.running[: len(shape.unit_totals)])


def _lanes(units: int, is_traced: bool) -> int:
    """A small fleet's rows would overflow the first cache, and a large one's search has branches."""
    return 1 if is_traced or units > small_fleet.MOST_UNITS else BLOCK // 2 if units > 1 else BLOCK


def compose(recipe: Recipe, shape: Rows, moment_shape: Moment) -> Callable[..., None]:
    """Closes the loop over a project's functions, so that Numba inlines them."""
    is_traced, is_fleet, has_loads = recipe.features is None, len(recipe.litres_per_hour) > 1, bool(recipe.loads)
    compiled_in, tallies = recipe.features or _FEATURES, recipe.tallies
    lanes = _lanes(len(recipe.litres_per_hour), is_traced)
    stride = stride_of(lanes)
    *starts, grid_at = first_rows(shape, stride)
    at: Any = Rows._make(starts)
    fixed, state_shape, state_at, sums_at, totals_at = shape.fixed, shape.state, at.state, at.stores, at.totals
    kws_at, units_kw = grid_at + 2 * stride, trace_of(shape).units_kw
    moment_width, trace_width = height_of(moment_shape), height_of(trace_of(shape))

    decided = deciding(len(fixed.sources), recipe.stores, recipe.loads, recipe.decide)
    advance_stores, advance_loads = devices.advancing(recipe.stores), devices.advancing(recipe.loads)
    meter = counting.metering(lanes, grid_at)
    must_run, generated, call, commit, prepare, scratch = (
        generators.together(recipe.litres_per_hour, shape, at, lanes, kws_at)
        if is_fleet
        else generators.alone(recipe.litres_per_hour[0], shape, at, lanes)
    )

    def run(series: Floats, table: Floats, meters: Floats, trace: Floats, switches: Floats) -> None:
        features = gather(_FEATURES, switches, 0, 1) if is_traced else compiled_in
        width = moment_width + len(_NO_PLAN) * int(features.planned)
        work, readings = np.empty(kws_at + scratch + 8), np.empty(meters.shape[0] * stride + 8)
        work, readings = work[to_cache_line(work) :], readings[to_cache_line(readings) :]
        for first in range(0, table.shape[1], lanes):
            load_block(table, first, lanes, work)
            load_block(meters, first, lanes, readings)
            for lane in range(2 * stride):
                work[grid_at + lane] = 0.0
            if is_fleet:
                prepare(work)  # type: ignore[misc]
            for step in range(series.size // width):
                moment = gather(moment_shape, series, step * width, 1)
                plan = gather(_NO_PLAN, series, step * width + moment_width, 1) if features.planned else _NO_PLAN

                if is_fleet:
                    wanting = 0
                    for lane in range(lanes):
                        own, state = (
                            gather(fixed, work, lane, stride),
                            gather(state_shape, work, state_at + lane, stride),
                        )
                        asked = decided(features, own, state, moment, plan, must_run(features, work, lane))
                        wanting += call(features, work, lane, asked.now, asked.generator_kw)  # type: ignore[misc]
                    commit(features, work, wanting > 0)  # type: ignore[misc]

                for lane in range(lanes):
                    own, state = gather(fixed, work, lane, stride), gather(state_shape, work, state_at + lane, stride)
                    asked = decided(features, own, state, moment, plan, must_run(features, work, lane))
                    now, made = asked.now, generated(features, work, lane, asked.now, asked.generator_kw)

                    grid_kw = spare_kw = unsold_kw = 0.0
                    if features.grid:
                        battery_kw = asked.battery_kw - (made.kw - asked.generator_kw)
                        grid_kw = balance.exchanged_kw(now, made.kw, battery_kw, plan.spill_kw)
                    need_kw = now.net_load_kw - made.kw - grid_kw
                    if has_loads:
                        spare_kw, unsold_kw = balance.to_flexible_loads(now, made.kw, grid_kw, asked.loads.can_take_kw)
                    if features.grid:
                        grid_kw = work[grid_at + lane] = grid_kw + unsold_kw
                    else:
                        unsold_kw = 0.0
                    settled = balance.settled(features, need_kw + spare_kw, own.link, asked.on_buses, now, asked.stores)
                    flows = counting.flows_of(features, asked.on_buses, now, settled, made, grid_kw)

                    unserved_kw = min(flows.standby_unserved_kw, asked.stores.must_take_kw)
                    whole = Exchange(settled.charge_kw, settled.discharge_kw, unserved_kw)
                    stores, of_stores = advance_stores(
                        own.stores, state.stores, moment.stores, asked.store_offers, whole
                    )
                    whole = Exchange(spare_kw + unsold_kw, 0.0, min(flows.unmet_kw, asked.loads.must_take_kw))
                    loads, of_loads = advance_loads(own.loads, state.loads, moment.loads, asked.load_offers, whole)

                    after = State(stores, loads, asked.memory)
                    scatter(after, work, state_at + lane, stride)
                    accumulate((of_stores, of_loads.readings), work, sums_at + lane, stride)
                    totals = counting.added(gather(_TOTALS, work, totals_at + lane, stride), flows, tallies)
                    scatter(totals, work, totals_at + lane, stride)
                    if is_traced:
                        kws = gather(units_kw, work, kws_at, 1)
                        scatter(Trace(flows, after, of_stores, of_loads, kws), trace, step * trace_width, 1)

                if features.grid:
                    meter(features, moment.given, work, readings)
            store_block(work, lanes, table, first, state_at // stride)
            store_block(readings, lanes, meters, first, 0)

    return run

"""The one model of the physics: time in the outer loop, a block of designs in the inner one.

The inner loop must stay free of branches that depend on the design, or LLVM cannot vectorise it.
Branches on a feature are settled at compile time, and every stage is inlined.
"""

from collections.abc import Callable

import numpy as np

from sunvane.amounts import Floats
from sunvane.kernel import balance, buses, counting, deciding
from sunvane.kernel.lanes import gather, load_block, scatter, store_block
from sunvane.kernel.layout import Flows, Given, Planned, Reading, Recipe, Totals

Kernel = Callable[[Floats, Floats, Floats, Floats], None]
"""Takes `series` (a row per step; flat), `table` (a column per design, whose state and totals it updates), `meters`
(a row per number of each meter, a column per design, which it adds to) and `trace` (flat, or empty)."""

BLOCK = 64
"""Designs run side by side. A short block is padded, so every design meets the same instructions."""

_GIVEN, _NO_PLAN, _READING, _TOTALS = Given(), Planned(), Reading(), Totals()
_GIVEN_COUNT, _READING_COUNT, _FLOW_COUNT = len(Given._fields), len(Reading._fields), len(Flows._fields)


def compose(recipe: Recipe) -> Kernel:
    """Close the loop over a recipe's functions, so that Numba inlines them."""
    limits, advance, litres_per_hour, decide, shape, features = recipe
    converter, reserve, grid, outages = features.converter, features.reserve, features.grid, features.outages
    commitment, planned, traced = features.commitment, features.planned, features.trace
    step_prices, windows = features.step_prices, features.windows
    lanes = 1 if traced else BLOCK
    height, state_row, sources = shape.height(), shape.first_row("battery_state"), shape.ac_sizes
    state_at, running_at, grid_at = state_row * lanes, shape.first_row("running") * lanes, height * lanes
    plan_at, window_at = _GIVEN_COUNT + len(sources), grid_at + lanes
    width = plan_at + len(_NO_PLAN) * planned
    # The totals are loaded last, so that they do not hold registers through the whole step.
    parts, totals_at = shape._replace(totals=()), shape.first_row("totals") * lanes  # type: ignore[arg-type]
    ac_sum, dc_sum, ac_fall, dc_fall = (buses.weighted_sum if sizes else buses.unweighted for sizes in shape[:4])
    seen_from_ac = buses.through_converter if converter else buses.on_one_bus
    settle = balance.settle_two_buses if converter else balance.settle_one_bus

    def run(series: Floats, table: Floats, meters: Floats, trace: Floats) -> None:
        work, readings = np.empty((height + 2) * lanes), np.empty(meters.shape[0] * lanes)
        for first in range(0, table.shape[1], lanes):
            load_block(table, first, lanes, work)
            load_block(meters, first, lanes, readings)
            for lane in range(lanes * windows):
                work[window_at + lane] = 0.0
            for step in range(series.size // width):
                given = gather(_GIVEN, series, step * width, 1)
                outputs = gather(sources, series, step * width + _GIVEN_COUNT, 1)
                plan = gather(_NO_PLAN, series, step * width + plan_at, 1) if planned else _NO_PLAN
                for lane in range(lanes):
                    own = gather(parts, work, lane, lanes)
                    ratings, link, bank = own.ratings, own.link, own.battery_state

                    # The buses
                    net_kw = -ac_sum(-given.load_kw, own.ac_sizes, outputs)
                    supply = buses.Supply(net_kw, dc_sum(0.0, own.dc_sizes, outputs), 0.0)
                    if outages:
                        supply = buses.in_outage(supply, given, ratings)
                    battery, reserve_kw = seen_from_ac(link, supply, limits(own.battery, bank)), 0.0
                    if reserve:
                        reserve_kw = ac_fall(ratings.reserve_per_load * given.load_kw, own.ac_reserves, outputs)
                    if reserve and converter:
                        fall_kw = dc_fall(0.0, own.dc_reserves, outputs)
                        reserve_kw += buses.lost_behind_converter_kw(link, supply, battery, fall_kw)

                    # The rule's decision
                    is_up = given.grid_is_up if grid else 0.0
                    now = buses.situation(given, ratings, supply, battery, bank.stored_kwh, reserve_kw, is_up)
                    asked, must_run = now, False
                    if commitment:
                        must_run = deciding.must_run_on(own.commitment, own.running)
                        asked = deciding.calling_for_generator(now, must_run)
                    (generator_kw, battery_kw), memory = decide(own.rule, own.rule_state, asked)
                    if outages:
                        must_run = must_run | deciding.must_form_grid(given, ratings)
                    if outages or commitment:
                        generator_kw = deciding.at_least_idling_kw(generator_kw, ratings, must_run)
                    if planned and is_up:
                        generator_kw, battery_kw = deciding.following(plan, now, generator_kw)

                    # The grid
                    grid_kw = 0.0
                    if grid:
                        grid_kw = balance.exchanged_kw(now, generator_kw, battery_kw, plan.spill_kw)
                        work[grid_at + lane] = grid_kw

                    # Settling
                    settled = settle(now.net_load_kw - generator_kw - grid_kw, link, supply, battery)
                    bank = advance(own.battery, bank, settled.charge_kw, settled.discharge_kw)

                    # The totals
                    burnt = litres_per_hour(own.fuel, generator_kw)
                    if commitment:
                        burnt += deciding.starting_l_per_hour(own.commitment, own.running)
                        scatter(deciding.ran(own.running, generator_kw), work, running_at + lane, lanes)
                    flows = counting.flows_of(
                        features, given, supply, now, settled, generator_kw, burnt, grid_kw, bank.stored_kwh
                    )
                    totals = counting.added(gather(_TOTALS, work, totals_at + lane, lanes), flows)
                    scatter((bank, memory), work, state_at + lane, lanes)
                    scatter(totals, work, totals_at + lane, lanes)
                    if traced:
                        scatter(flows, trace, step * _FLOW_COUNT, 1)

                if grid:  # in a loop of its own, since a meter's place in memory is not a constant
                    meter_at = int(given.meter) * _READING_COUNT * lanes
                    buy, sell = (given.import_price, given.export_price) if step_prices else (0.0, 0.0)
                    for lane in range(lanes):
                        reading, demand_kw = gather(_READING, readings, meter_at + lane, lanes), work[grid_at + lane]
                        if windows:
                            so_far_kw = work[window_at + lane] + max(demand_kw, 0.0)
                            work[window_at + lane] = 0.0 if given.window_share else so_far_kw
                            demand_kw = so_far_kw * given.window_share
                        reading = counting.metered(reading, work[grid_at + lane], demand_kw, buy, sell)
                        scatter(reading, readings, meter_at + lane, lanes)
            store_block(work, lanes, table, first, state_row)
            store_block(readings, lanes, meters, first, 0)

    return run

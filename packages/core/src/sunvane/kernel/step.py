"""The one model of the physics: time in the outer loop, a block of designs in the inner one.

The inner loop must stay free of branches that depend on the design, or LLVM cannot vectorise it.
Branches on a feature are settled at compile time, and every stage is inlined.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sunvane.amounts import Floats
from sunvane.kernel import ageing, balance, buses, counting, deciding, fleet, waiting
from sunvane.kernel.compiling.lanes import gather, load_block, scatter, store_block
from sunvane.kernel.layout import Flows, Given, Planned, Reading, Recipe, Totals
from sunvane.models.rule import Situation

Kernel = Callable[[Floats, Floats, Floats, Floats], None]
"""Takes `series` (a row per step; flat), `table` (a column per design, whose state and totals it updates), `meters`
(a row per number of each meter, a column per design, which it adds to) and `trace` (flat, or empty)."""

SIGNATURE = "void(float64[::1], float64[:, ::1], float64[:, ::1], float64[::1])"
BLOCK = 64
"""Designs run side by side. A short block is padded, so every design meets the same instructions."""

_SCRATCH_ROWS = 9
"""Below a block's own: the grid's flow, the demand window's sum, and a fleet's call, fuel and four outputs."""
_GIVEN, _NO_PLAN, _READING, _TOTALS = Given(), Planned(), Reading(), Totals()
_FOUR = (0.0, 0.0, 0.0, 0.0)
_GIVEN_COUNT, _READING_COUNT, _FLOW_COUNT = len(Given._fields), len(Reading._fields), len(Flows._fields)


class Decided(NamedTuple):
    given: Given
    stored: fleet.Four
    """What each deferrable load's store gives."""
    rooms: fleet.Four
    supply: buses.Supply
    battery: buses.Battery
    now: Situation
    generator_kw: float
    battery_kw: float
    memory: Any
    """The rule's next state."""


def compose(recipe: Recipe) -> Kernel:
    """Close the loop over a recipe's functions, so that Numba inlines them."""
    limits, advance, (litres_0, litres_1, litres_2, litres_3), decide, shape, features = recipe
    units, tanks, wear, cold = features.units, features.tanks, features.wear, features.cold
    converter, reserve, grid, outages = features.converter, features.reserve, features.grid, features.outages
    commitment, planned, traced = features.commitment, features.planned, features.trace
    step_prices, windows, tallies = features.step_prices, features.windows, features.tallies
    alone_commits, fleet_commits = commitment and not units, commitment and units > 0
    lanes = 1 if traced else BLOCK // 2 if units else BLOCK  # a fleet's rows would overflow the first cache
    height, state_row, sources = shape.height(), shape.first_row("battery_state"), shape.ac_sizes
    state_at, running_at, grid_at = state_row * lanes, shape.first_row("running") * lanes, height * lanes
    levels_at, units_at, worn_at = (shape.first_row(part) * lanes for part in ("levels", "unit_totals", "worn"))
    draws_at, window_at = _GIVEN_COUNT + len(sources), grid_at + lanes
    call_at, burnt_at, team_at = (window_at + rows * lanes for rows in (1, 3, 4))
    plan_at, trace_width = draws_at + 4 * bool(tanks) + cold, _FLOW_COUNT + units + 2 * tanks
    width = plan_at + len(_NO_PLAN) * planned
    # The totals are loaded last, so that they do not hold registers through the whole step.
    parts, totals_at = shape._replace(totals=()), shape.first_row("totals") * lanes  # type: ignore[arg-type]
    ac_sum, dc_sum, ac_fall, dc_fall = (buses.weighted_sum if sizes else buses.unweighted for sizes in shape[:4])
    seen_from_ac = buses.through_converter if converter else buses.on_one_bus
    settle = balance.settle_two_buses if converter else balance.settle_one_bus

    def decided(own: Any, at_hand: Any) -> Decided:
        """One design's step, up to what its rule asks for. The compiler keeps only what a caller uses."""
        shared, draws, locked_share, outputs, plan = at_hand
        ratings, link, bank = own.ratings, own.link, own.battery_state

        # The buses
        given, stored, rooms = shared, _FOUR, _FOUR
        if tanks:
            stored = waiting.only(waiting.from_stores(own.levels, draws), tanks)
            rooms = waiting.only(waiting.rooms_kw(own.tanks, own.levels, draws, stored), tanks)
            given = waiting.relieved(shared, fleet.summed(stored, tanks))
        net_kw = -ac_sum(-given.load_kw, own.ac_sizes, outputs)
        supply = buses.Supply(net_kw, dc_sum(0.0, own.dc_sizes, outputs), 0.0)
        if outages:
            supply = buses.in_outage(supply, given, ratings)
        most_kw = limits(own.battery, bank)
        if cold:
            most_kw = ageing.in_the_cold(own.cold, locked_share, bank.stored_kwh, most_kw)
        battery, reserve_kw = seen_from_ac(link, supply, most_kw), 0.0
        if reserve:
            reserve_kw = ac_fall(ratings.reserve_per_load * given.load_kw, own.ac_reserves, outputs)
        if reserve and converter:
            fall_kw = dc_fall(0.0, own.dc_reserves, outputs)
            reserve_kw += buses.lost_behind_converter_kw(link, supply, battery, fall_kw)

        # The rule's decision
        is_up = given.grid_is_up if grid else 0.0
        now = buses.situation(given, ratings, supply, battery, bank.stored_kwh, reserve_kw, is_up)
        asked, must_run = waiting.with_room(now, fleet.summed(rooms, tanks)) if tanks else now, False
        if alone_commits:
            must_run = deciding.must_run_on(own.commitment, own.running)
        if fleet_commits:
            must_run = fleet.any_must_run(own.fleet, own.running)
        if commitment:
            asked = deciding.calling_for_generator(asked, must_run)
        (generator_kw, battery_kw), memory = decide(own.rule, own.rule_state, asked)
        if outages:
            must_run = must_run | deciding.must_form_grid(given, ratings)
        if outages or commitment:
            generator_kw = deciding.at_least_idling_kw(generator_kw, ratings, must_run)
        if planned and is_up:
            generator_kw, battery_kw = deciding.following(plan, now, generator_kw, shared.load_kw - given.load_kw)
        return Decided(given, stored, rooms, supply, battery, now, generator_kw, battery_kw, memory)

    def run_by_fleet(own: Any, call: tuple[float, float]) -> Any:
        """For the output and the capacity that are called for: each unit's output, the fuel, and the units' totals."""
        kws, fuel = fleet.shared_out(own.fleet, own.running, call[1], call[0], units, commitment), own.fuel
        litres = (
            litres_0(fuel[0], kws[0]),
            litres_1(fuel[1], kws[1]),
            litres_2(fuel[2], kws[2]),
            litres_3(fuel[3], kws[3]),
        )
        litres = fleet.burnt(own.fleet, own.running, kws, litres, commitment)
        return kws, fleet.summed(litres, units), fleet.added(own.unit_totals, kws, litres)

    def run(series: Floats, table: Floats, meters: Floats, trace: Floats) -> None:
        work, readings = np.empty((height + _SCRATCH_ROWS) * lanes), np.empty(meters.shape[0] * lanes)
        for first in range(0, table.shape[1], lanes):
            load_block(table, first, lanes, work)
            load_block(meters, first, lanes, readings)
            for lane in range(lanes * windows):
                work[window_at + lane] = 0.0
            for step in range(series.size // width):
                shared = gather(_GIVEN, series, step * width, 1)
                draws = waiting.only(gather(_FOUR, series, step * width + draws_at, 1), tanks) if tanks else _FOUR
                locked_share = series[step * width + plan_at - 1] if cold else 0.0
                outputs = gather(sources, series, step * width + _GIVEN_COUNT, 1)
                plan = gather(_NO_PLAN, series, step * width + plan_at, 1) if planned else _NO_PLAN
                at_hand = shared, draws, locked_share, outputs, plan

                # A fleet's choice of units is dear, so it is skipped while no design of the block wants any.
                if units:
                    wanting = 0
                    for lane in range(lanes):
                        asked = decided(gather(parts, work, lane, lanes), at_hand)
                        call = asked.generator_kw, fleet.needed_kw(asked.now, asked.generator_kw)
                        scatter(call, work, call_at + lane, lanes)
                        scatter((0.0, _FOUR[:units]), work, burnt_at + lane, lanes)
                        wanting += asked.generator_kw > 0.0
                    for lane in range(lanes if wanting else 0):
                        own = gather(parts, work, lane, lanes)
                        kws, burnt, unit_totals = run_by_fleet(own, gather((0.0, 0.0), work, call_at + lane, lanes))
                        scatter((burnt, kws[:units]), work, burnt_at + lane, lanes)
                        scatter(unit_totals[:units], work, units_at + lane, lanes)

                for lane in range(lanes):
                    own = gather(parts, work, lane, lanes)
                    given, stored, rooms, supply, battery, now, generator_kw, battery_kw, memory = decided(own, at_hand)
                    link, bank = own.link, own.battery_state
                    kws, spinning_kw = _FOUR, now.generator_max_kw if generator_kw > 0.0 else 0.0
                    if units:
                        kws = waiting.only(gather(_FOUR, work, team_at + lane, lanes), units)
                        battery_kw -= fleet.summed(kws, units) - generator_kw
                        generator_kw, spinning_kw = fleet.summed(kws, units), fleet.spinning_kw(own.fleet, kws)

                    # The grid
                    grid_kw = 0.0
                    if grid:
                        grid_kw = balance.exchanged_kw(now, generator_kw, battery_kw, plan.spill_kw)

                    # Settling
                    need_kw, gains = now.net_load_kw - generator_kw - grid_kw, _FOUR
                    if tanks:
                        spare_kw, unsold_kw = waiting.surplus_kw(now, generator_kw, grid_kw, fleet.summed(rooms, tanks))
                        need_kw, grid_kw = need_kw + spare_kw, grid_kw + unsold_kw
                        gains = waiting.gains_kw(rooms, stored, spare_kw + unsold_kw)
                        scatter(waiting.plus(own.levels, gains)[:tanks], work, levels_at + lane, lanes)
                    if grid:
                        work[grid_at + lane] = grid_kw
                    settled = settle(need_kw, link, supply, battery)
                    bank = advance(own.battery, bank, settled.charge_kw, settled.discharge_kw)

                    # The totals
                    burnt = work[burnt_at + lane] if units else litres_0(own.fuel, generator_kw)
                    if fleet_commits:
                        scatter(fleet.all_ran(own.running, kws)[:units], work, running_at + lane, lanes)
                    if wear:
                        work[worn_at + lane] += ageing.worn_between(own.wear, now.stored_kwh, bank.stored_kwh)
                    if alone_commits:
                        burnt += deciding.starting_l_per_hour(own.commitment, own.running)
                        scatter(deciding.ran(own.running, generator_kw), work, running_at + lane, lanes)
                    flows = counting.flows_of(
                        features,
                        given,
                        supply,
                        now,
                        settled,
                        generator_kw,
                        spinning_kw,
                        burnt,
                        grid_kw,
                        bank.stored_kwh,
                    )
                    totals = counting.added(gather(_TOTALS, work, totals_at + lane, lanes), flows, tallies)
                    scatter((bank, memory), work, state_at + lane, lanes)
                    scatter(totals, work, totals_at + lane, lanes)
                    if traced:
                        scatter((flows, kws[:units]), trace, step * trace_width, 1)
                    if traced and tanks:
                        drawn, levels = waiting.plus(draws, gains), waiting.plus(own.levels, gains)
                        scatter((drawn[:tanks], levels[:tanks]), trace, step * trace_width + _FLOW_COUNT + units, 1)

                if grid:  # in a loop of its own, since a meter's place in memory is not a constant
                    meter_at = int(shared.meter) * _READING_COUNT * lanes
                    buy, sell = (shared.import_price, shared.export_price) if step_prices else (0.0, 0.0)
                    for lane in range(lanes):
                        reading, demand_kw = gather(_READING, readings, meter_at + lane, lanes), work[grid_at + lane]
                        if windows:
                            so_far_kw = work[window_at + lane] + max(demand_kw, 0.0)
                            work[window_at + lane] = 0.0 if shared.window_share else so_far_kw
                            demand_kw = so_far_kw * shared.window_share
                        reading = counting.metered(reading, work[grid_at + lane], demand_kw, buy, sell)
                        scatter(reading, readings, meter_at + lane, lanes)
            store_block(work, lanes, table, first, state_row)
            store_block(readings, lanes, meters, first, 0)

    return run

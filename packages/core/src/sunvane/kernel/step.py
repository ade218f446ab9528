"""The one model of the physics: time in the outer loop, a block of designs in the inner one.

The inner loop must stay free of branches that depend on the design, or LLVM cannot vectorise it.
Branches on a feature are settled at compile time.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sunvane.kernel.balance import added, from_dc_kw, metered, settle, to_ac_kw, unweighted, weighted_sum
from sunvane.kernel.lanes import gather, scatter
from sunvane.kernel.layout import Flows, Given, Reading, Recipe
from sunvane.models.rule import NEGLIGIBLE_KW, Situation

BLOCK = 64
"""Designs run side by side. A short block is padded, so every design meets the same instructions."""

_GIVEN, _READING = Given(), Reading()
_GIVEN_COUNT, _READING_COUNT, _FLOW_COUNT = len(Given._fields), len(Reading._fields), len(Flows._fields)


def compose(recipe: Recipe) -> Callable[[Any, Any, Any, Any], None]:
    """Close the loop over a recipe's functions, so that Numba inlines them.

    The result takes `series` (a row per step; flat), `table` (a column per design, whose state and totals it
    updates), `meters` (a row per number of each meter, a column per design) and `trace` (flat, or empty).
    """
    limits, advance, litres_per_hour, decide, shape, features = recipe
    standby, converter, reserve, grid, step_prices, traced = features
    lanes = 1 if traced else BLOCK
    height = shape.height()
    ac_like, dc_like, reserve_like, ratings_like, link_like, battery_like, fuel_like, rule_like = shape[:8]
    bank_like, memory_like, totals_like = shape[8:]
    ac_at, dc_at, reserve_at, ratings_at, link_at, battery_at, fuel_at, rule_at, bank_at, memory_at, totals_at = (
        row * lanes for row in shape.first_rows()
    )
    grid_at = height * lanes
    first_changing_row = shape.first_rows().battery_state
    width = _GIVEN_COUNT + len(ac_like)
    ac_sum, dc_sum, reserve_sum = (weighted_sum if sizes else unweighted for sizes in shape[:3])

    def run(series: Any, table: Any, meters: Any, trace: Any) -> None:
        designs = table.shape[1]
        work = np.empty((height + 1) * lanes)
        readings = np.empty(meters.shape[0] * lanes)
        for first in range(0, designs, lanes):
            readings[:] = 0.0
            for row in range(height):
                for lane in range(lanes):
                    work[row * lanes + lane] = table[row, min(first + lane, designs - 1)]

            for step in range(series.size // width):
                given = gather(_GIVEN, series, step * width, 1)
                outputs = gather(ac_like, series, step * width + _GIVEN_COUNT, 1)
                for lane in range(lanes):
                    ratings = gather(ratings_like, work, ratings_at + lane, lanes)
                    link = gather(link_like, work, link_at + lane, lanes)
                    battery = gather(battery_like, work, battery_at + lane, lanes)
                    bank = gather(bank_like, work, bank_at + lane, lanes)

                    # The rule sees one AC bus. With a converter, it sees the DC bus through it.
                    net_kw = -ac_sum(-given.load_kw, gather(ac_like, work, ac_at + lane, lanes), outputs)
                    dc_kw = dc_sum(0.0, gather(dc_like, work, dc_at + lane, lanes), outputs)
                    bank_in_kw, bank_out_kw = limits(battery, bank)
                    passed_kw, can_take_kw, can_give_kw = 0.0, bank_in_kw, bank_out_kw
                    if converter:
                        passed_kw = to_ac_kw(link, dc_kw)
                        can_take_kw = passed_kw - to_ac_kw(link, dc_kw - bank_in_kw)
                        can_give_kw = to_ac_kw(link, dc_kw + bank_out_kw) - passed_kw
                    reserve_kw = 0.0
                    if reserve:
                        shares = gather(reserve_like, work, reserve_at + lane, lanes)
                        reserve_kw = max(reserve_sum(ratings.reserve_per_load * given.load_kw, shares, outputs), 0.0)
                    now = Situation(
                        net_kw - passed_kw,
                        can_take_kw,
                        can_give_kw,
                        bank.stored_kwh,
                        ratings.battery_kwh,
                        ratings.generator_min_kw,
                        ratings.generator_max_kw,
                        reserve_kw,
                        ratings.import_limit_kw * given.grid_is_up if grid else 0.0,
                        ratings.export_limit_kw * given.grid_is_up if grid else 0.0,
                        given.signal,
                    )
                    rule = gather(rule_like, work, rule_at + lane, lanes)
                    decision, memory = decide(rule, gather(memory_like, work, memory_at + lane, lanes), now)
                    generator_kw = decision.generator_kw

                    need_kw, grid_kw = now.net_load_kw - generator_kw, 0.0
                    if grid:
                        wished_kw = min(max(decision.battery_kw, -can_take_kw), can_give_kw)
                        grid_kw = min(max(need_kw - wished_kw, -now.export_limit_kw), now.import_limit_kw)
                        work[grid_at + lane] = grid_kw
                    charge_kw, discharge_kw, spare_kw, short_kw = settle(need_kw - grid_kw, can_take_kw, can_give_kw)
                    # A turbine's standby draw goes unserved too, but it is no part of the load.
                    unmet_kw = min(short_kw, given.load_kw) if standby else short_kw
                    unserved_kw, loss_kw = short_kw - unmet_kw if standby else 0.0, 0.0
                    if converter:
                        passed_kw += discharge_kw - charge_kw
                        needless_kw = min(spare_kw, max(passed_kw, 0.0))  # nothing is inverted only to be dumped
                        passed_kw, spare_kw = passed_kw - needless_kw, spare_kw - needless_kw
                        taken_kw = from_dc_kw(link, passed_kw)
                        charge_kw, discharge_kw, dc_spare_kw, dc_short_kw = settle(
                            taken_kw - dc_kw, bank_in_kw, bank_out_kw
                        )
                        spare_kw, loss_kw = spare_kw + dc_spare_kw, taken_kw - passed_kw
                        unserved_kw += dc_short_kw if standby else 0.0
                    bank = advance(battery, bank, charge_kw, discharge_kw)

                    reserve_short_kw = 0.0
                    if reserve:
                        spinning_kw = ratings.generator_max_kw if generator_kw > 0.0 else 0.0
                        at_hand_kw = can_give_kw + now.import_limit_kw + spinning_kw
                        reserve_short_kw = max(now.net_load_kw + reserve_kw - at_hand_kw - unserved_kw, 0.0)
                    burnt = litres_per_hour(gather(fuel_like, work, fuel_at + lane, lanes), generator_kw)
                    flows = Flows(
                        generator_kw,
                        burnt if generator_kw > 0.0 else 0.0,
                        charge_kw,
                        discharge_kw,
                        spare_kw,
                        unmet_kw if unmet_kw > NEGLIGIBLE_KW else 0.0,
                        unserved_kw,
                        bank.stored_kwh,
                        grid_kw,
                        loss_kw,
                        reserve_short_kw if reserve_short_kw > NEGLIGIBLE_KW else 0.0,
                    )
                    totals = added(gather(totals_like, work, totals_at + lane, lanes), flows)
                    scatter(bank, work, bank_at + lane, lanes)
                    scatter(memory, work, memory_at + lane, lanes)
                    scatter(totals, work, totals_at + lane, lanes)
                    if traced:
                        scatter(flows, trace, step * _FLOW_COUNT, 1)

                if grid:  # in a loop of its own, since its place in memory is not a constant
                    meter_at = int(given.meter) * _READING_COUNT * lanes
                    buy, sell = (given.import_price, given.export_price) if step_prices else (0.0, 0.0)
                    for lane in range(lanes):
                        reading = gather(_READING, readings, meter_at + lane, lanes)
                        scatter(metered(reading, work[grid_at + lane], buy, sell), readings, meter_at + lane, lanes)

            count = min(lanes, designs - first)
            for row in range(first_changing_row, height):
                for lane in range(count):
                    table[row, first + lane] = work[row * lanes + lane]
            for row in range(meters.shape[0]):
                for lane in range(count):
                    meters[row, first + lane] = readings[row * lanes + lane]

    return run

"""The one model of the physics: time in the outer loop, a block of designs in the inner one.

The inner loop must stay free of branches that depend on the design, or LLVM cannot vectorise it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sunvane.kernel.lanes import gather, scatter
from sunvane.kernel.layout import Flows, Recipe, Totals
from sunvane.models.rule import NEGLIGIBLE_KW, Situation

BLOCK = 64
"""Designs run side by side. A short block is padded, so every design meets the same instructions."""

_FLOW_COUNT = len(Flows._fields)


def _net_load_kw(inputs: tuple[float, ...], sizes: tuple[float, ...]) -> float:
    net_kw = inputs[0]
    for source in range(len(sizes)):
        net_kw -= sizes[source] * inputs[source + 1]
    return net_kw


def _load_kw(inputs: tuple[float, ...], sizes: tuple[float, ...]) -> float:
    """For a project without sources, since Numba cannot index an empty tuple."""
    return inputs[0]


def _add(totals: Totals, flows: Flows) -> Totals:
    short = flows.unmet_kw > 0.0
    in_a_row = totals.short_in_a_row + 1.0 if short else 0.0
    return Totals(
        totals.unmet + flows.unmet_kw,
        totals.curtailed + flows.curtailed_kw,
        totals.generated + flows.generator_kw,
        totals.fuel + flows.fuel_l_per_hour,
        totals.running + (1.0 if flows.generator_kw > 0.0 else 0.0),
        totals.charged + flows.charge_kw,
        totals.discharged + flows.discharge_kw,
        totals.short + (1.0 if short else 0.0),
        in_a_row,
        # Written as max(), this becomes a masked store, which slows the whole loop by half on AMD.
        totals.longest_short + (1.0 if in_a_row > totals.longest_short else 0.0),
        totals.standby_unserved + flows.standby_unserved_kw,
    )


def compose(recipe: Recipe) -> Callable[[Any, Any, Any], None]:
    """Close the loop over a recipe's functions, so that Numba inlines them.

    The result takes `series` (for each step the load, then each source's output per unit; flat),
    `table` (a column per design, whose state and totals it updates) and `trace` (flat, or empty).
    """
    limits, advance, litres_per_hour, decide, shape, standby, traced = recipe
    lanes = 1 if traced else BLOCK
    height = shape.height()
    sizes_like, ratings_like, battery_like, fuel_like, rule_like, bank_like, memory_like, totals_like = shape
    sizes_at, ratings_at, battery_at, fuel_at, rule_at, bank_at, memory_at, totals_at = (
        row * lanes for row in shape.first_rows()
    )
    first_changing_row = shape.first_rows().battery_state
    inputs_like = (0.0, *sizes_like)
    width = len(inputs_like)
    net_load_kw = _net_load_kw if sizes_like else _load_kw

    def run(series: Any, table: Any, trace: Any) -> None:
        designs = table.shape[1]
        work = np.empty(height * lanes)
        for first in range(0, designs, lanes):
            for row in range(height):
                for lane in range(lanes):
                    work[row * lanes + lane] = table[row, min(first + lane, designs - 1)]

            for step in range(series.size // width):
                inputs = gather(inputs_like, series, step * width, 1)
                for lane in range(lanes):
                    ratings = gather(ratings_like, work, ratings_at + lane, lanes)
                    battery = gather(battery_like, work, battery_at + lane, lanes)
                    fuel = gather(fuel_like, work, fuel_at + lane, lanes)
                    rule = gather(rule_like, work, rule_at + lane, lanes)
                    bank = gather(bank_like, work, bank_at + lane, lanes)
                    memory = gather(memory_like, work, memory_at + lane, lanes)
                    totals = gather(totals_like, work, totals_at + lane, lanes)

                    net_kw = net_load_kw(inputs, gather(sizes_like, work, sizes_at + lane, lanes))
                    max_charge_kw, max_discharge_kw = limits(battery, bank)
                    situation = Situation(
                        net_kw,
                        max_charge_kw,
                        max_discharge_kw,
                        bank.stored_kwh,
                        ratings.battery_kwh,
                        ratings.generator_min_kw,
                        ratings.generator_max_kw,
                    )
                    generator_kw, memory = decide(rule, memory, situation)

                    deficit_kw = max(net_kw - generator_kw, 0.0)
                    surplus_kw = deficit_kw - (net_kw - generator_kw)
                    discharge_kw = min(deficit_kw, max_discharge_kw)
                    charge_kw = min(surplus_kw, max_charge_kw)
                    bank = advance(battery, bank, charge_kw, discharge_kw)

                    short_kw = deficit_kw - discharge_kw
                    # A turbine's standby draw goes unserved too, but it is no part of the load.
                    unmet_kw = min(short_kw, inputs[0]) if standby else short_kw
                    burnt = litres_per_hour(fuel, generator_kw)
                    flows = Flows(
                        generator_kw,
                        burnt if generator_kw > 0.0 else 0.0,
                        charge_kw,
                        discharge_kw,
                        surplus_kw - charge_kw,
                        unmet_kw if unmet_kw > NEGLIGIBLE_KW else 0.0,
                        short_kw - unmet_kw,
                        bank.stored_kwh,
                    )
                    scatter(bank, work, bank_at + lane, lanes)
                    scatter(memory, work, memory_at + lane, lanes)
                    scatter(_add(totals, flows), work, totals_at + lane, lanes)
                    if traced:
                        scatter(flows, trace, step * _FLOW_COUNT, 1)

            for row in range(first_changing_row, height):
                for lane in range(min(lanes, designs - first)):
                    table[row, first + lane] = work[row * lanes + lane]

    return run

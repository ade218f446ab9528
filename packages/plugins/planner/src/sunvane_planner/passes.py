"""One pass over the year, at given sizes, caps and prices: its best dispatch, and a cut for each month.

A cut is the Lagrangian dual of the month at the marginal values and prices that the sweep found. It is linear in the
sizes, the caps and the energy at the month's two ends, and is a bound whatever those values are.
"""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Equipment, Floats, Integers, Outlook, Planner, compiled
from sunvane_planner import merit
from sunvane_planner.layout import floor_of, layout_of, site_of
from sunvane_planner.merit import BIG, STEP, Microgrid, Trajectory
from sunvane_planner.records import Records, record_of
from sunvane_planner.sweep import Room, room_for, sweep

_FIRST_MARGIN_HOURS = 72
_CLOSED = 1e-7
_CUT = record_of("constant", "per_start_kwh", "per_end_kwh", "per_battery_kwh", "per_battery_kw", "per_generator_kw")


class MonthCuts(NamedTuple):
    """For each month, a constant and the slope against each variable."""

    months: Records
    per_source: Floats
    per_cap: Floats
    """A column for each source, and for each cap. The last cap is that of the steps without one."""


class Pass(NamedTuple):
    cost: float
    """At the steps' prices and those that it was given, without what passing the caps costs."""
    over_cost: float
    flows: Trajectory
    peaks_kw: Floats
    amounts_kwh: Floats
    """Through each cell, then through the battery in each month."""
    cuts: MonthCuts
    prices: Floats
    """Of those amounts."""


class YearSeries(NamedTuple):
    load_kw: Floats
    outputs_kw: Floats
    buy: Floats
    sell: Floats
    nets: bool
    cap_of: Integers
    over_per_kwh: Floats
    cell_of: Integers
    month: Integers


class Year:
    """Runs passes. So that the year starts as it ends, a sweep starts before it and runs on after it."""

    def __init__(self, planner: Planner, outlook: Outlook) -> None:
        self._planner, self._outlook, self.layout = planner, outlook, layout_of(outlook)
        layout, count = self.layout, len(outlook.load_kw)
        numbers = (outlook.load_kw, outlook.outputs_kw, outlook.import_price, outlook.export_price)
        load_kw, outputs_kw, buy, sell = (np.require(one, np.float64, ["C", "W"]) for one in numbers)
        self._series = YearSeries(
            load_kw,
            outputs_kw,
            buy,
            sell,
            outlook.nets,
            layout.cap_of,
            layout.over_per_kwh,
            layout.cell_of,
            outlook.month,
        )
        self._steps = np.empty(count, STEP)
        self._margin = min(round(_FIRST_MARGIN_HOURS / outlook.step_hours), count)
        self._room = room_for(count + 2 * self._margin)
        self.sweeps = 0.0

    def run(self, equipment: Equipment, caps_kw: Floats, prices: Floats) -> Pass:
        layout, count, cells = self.layout, len(self._steps), len(self.layout.cell_months)
        site, floor = site_of(self._planner, self._outlook, equipment, prices[-1]), floor_of(self._planner, equipment)
        _fill(
            self._steps,
            self._series,
            np.array(equipment.sizes),
            np.append(caps_kw, 0.0),
            np.append(prices[:cells], 0.0),
        )
        per_source, per_cap = (np.zeros((layout.months, width)) for width in (len(equipment.sizes), len(caps_kw) + 1))
        cuts = MonthCuts(np.zeros(layout.months, _CUT), per_source, per_cap)
        if equipment.initial_soc is None:
            first = self._round_the_year(site)
            start_kwh, end_kwh = self._room.stored_kwh[[first, first + count]]
        else:
            first, start_kwh = 0, max(equipment.initial_soc, floor) * site.full_kwh
            _sweep(self._steps, 0, count, site, start_kwh, end_kwh := start_kwh, 0.0, self._room)
        _cut(self._steps, self._series, site, floor, self._room, first, cuts)
        if abs(start_kwh - end_kwh) > _CLOSED * site.full_kwh:  # a store that never fills or empties
            _sweep(self._steps, first := 0, count, site, float(end_kwh), float(end_kwh), 0.0, self._room)
        flows, peaks_kw = Trajectory(*np.empty((5, count))), np.zeros(len(caps_kw) + 1)
        amounts = np.zeros(cells + 1 + layout.months)
        cost, over_cost = _settle(self._steps, self._series, site, self._room, first, flows, peaks_kw, amounts)
        self.sweeps += 1
        return Pass(cost, over_cost, flows, peaks_kw[:-1], np.delete(amounts, cells), cuts, prices)

    def _round_the_year(self, site: Microgrid) -> int:
        """Widens the margins until the year's two ends agree. Returns where in the sweep the year starts."""
        count = len(self._steps)
        # A battery with nothing to do rests full.
        value = (self._steps["buy"].min() + site.wear_per_kwh) / site.charging + 1e-9 * self.layout.dearest
        while True:
            margin, room = self._margin, self._room
            _sweep(self._steps, count - margin, count + 2 * margin, site, site.floor_kwh, -1.0, value, room)
            apart_kwh = abs(room.stored_kwh[margin] - room.stored_kwh[margin + count])
            apart = abs(room.value[margin] - room.value[margin + count]) if site.battery_kw else 0.0
            if margin == count or (apart_kwh <= _CLOSED * site.full_kwh and apart <= 0.1 * self.layout.dearest):
                return margin
            self._margin, self.sweeps = min(5 * margin, count), self.sweeps + 1
            self._room = room_for(count + 2 * self._margin)


_sweep = compiled(sweep)


@compiled
def _fill(steps: Records, series: YearSeries, sizes: Floats, caps_kw: Floats, prices: Floats) -> None:
    for at in range(len(steps)):
        step = steps[at]
        load_kw, output_kw, cap = series.load_kw[at], 0.0, series.cap_of[at]
        for source in range(len(sizes)):
            kw = sizes[source] * series.outputs_kw[source, at]
            load_kw, output_kw = load_kw + max(-kw, 0.0), output_kw + max(kw, 0.0)
        more, sell = prices[series.cell_of[at]], series.sell[at]
        step.load_kw, step.output_kw, step.buy = load_kw, output_kw, series.buy[at] + more
        step.sell = max(sell + more, 0.0) if series.nets and sell >= 0.0 else sell
        step.cap_kw, step.over_per_kwh = caps_kw[cap], series.over_per_kwh[cap]


@compiled
def _cut(
    steps: Records, series: YearSeries, site: Microgrid, floor: float, room: Room, first: int, cuts: MonthCuts
) -> None:
    hours, sources = site.step_hours, len(series.outputs_kw)
    months, per_source, per_cap = cuts.months, cuts.per_source, cuts.per_cap
    for at in range(len(steps)):
        step = steps[at]
        month, value, price = series.month[at], room.value[first + at], room.price[first + at]
        output_kw, sell, limit_kw = step.output_kw, step.sell, merit.export_limit_kw(step, site)
        above = price - step.buy

        # What each supply and the battery would earn at this price, per kW of it.
        per_output, constant = max(price, 0.0), price * series.load_kw[at]
        premium = max(sell - (price if site.battery_export else per_output), 0.0) if limit_kw > 0.0 else 0.0
        if output_kw < limit_kw and not site.battery_export:
            per_output += premium
        elif limit_kw < BIG:
            constant -= premium * limit_kw
        if site.import_limit_kw < BIG:
            constant -= max(above - step.over_per_kwh, 0.0) * site.import_limit_kw
        per_kw = max(price - value / site.discharging - site.wear_per_kwh, 0.0)
        by_charging = max(value * site.charging - site.wear_per_kwh - price, 0.0)
        if site.grid_charging or output_kw >= site.battery_kw:
            per_kw += by_charging
        else:
            per_output += by_charging

        cut = months[month]
        cut.constant += constant * hours
        cut.per_battery_kw -= per_kw * hours
        cut.per_generator_kw -= max(price - site.generator_price, 0.0) * hours
        per_cap[month, series.cap_of[at]] -= min(max(above, 0.0), step.over_per_kwh) * hours
        for source in range(sources):
            unit_kw = series.outputs_kw[source, at]
            per_source[month, source] -= unit_kw * (per_output if unit_kw > 0.0 else price) * hours
        if at == 0 or series.month[at - 1] != month:
            cut.per_start_kwh = -value
        if at + 1 == len(steps) or series.month[at + 1] != month:
            cut.per_end_kwh = value
        else:
            fall = value - room.value[first + at + 1]
            cut.per_battery_kwh += fall * floor if fall > 0.0 else fall


@compiled
def _settle(
    steps: Records,
    series: YearSeries,
    site: Microgrid,
    room: Room,
    first: int,
    flows: Trajectory,
    peaks_kw: Floats,
    amounts: Floats,
) -> tuple[float, float]:
    cost = over_cost = 0.0
    hours, first_month = site.step_hours, len(amounts) - series.month[-1] - 1
    for at in range(len(steps)):
        step = steps[at]
        kwh, after_kwh = room.stored_kwh[first + at], room.stored_kwh[first + at + 1]
        rate = merit.settle(step, site, kwh, after_kwh, room.order, flows, at)
        battery_kw, grid_kw = flows.battery_kw[at], flows.grid_kw[at]
        over = max(grid_kw - step.cap_kw, 0.0) * step.over_per_kwh
        cost, over_cost = cost + (rate - over + abs(battery_kw) * site.wear_per_kwh) * hours, over_cost + over * hours
        peaks_kw[series.cap_of[at]] = max(peaks_kw[series.cap_of[at]], grid_kw)
        amounts[series.cell_of[at]] += (grid_kw if series.nets else max(grid_kw, 0.0)) * hours
        amounts[first_month + series.month[at]] += abs(battery_kw) * hours / 2
    return cost, over_cost

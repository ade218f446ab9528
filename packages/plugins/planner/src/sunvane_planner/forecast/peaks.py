"""The import that is held under each demand charge. All but `demand_of` is compiled.

A month starts with a low aim, since a peak cannot be taken back. The cap is lifted as soon as the battery would not
hold it in half of the scenarios: early and by a little, rather than late and to the whole load.
"""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Floats, Integers, Outlook
from sunvane_planner.forecast.history import SCENARIOS, History
from sunvane_planner.forecast.lanes import least, most
from sunvane_planner.forecast.scenarios import Scenarios
from sunvane_planner.layout import layout_of
from sunvane_planner.merit import BIG, Microgrid
from sunvane_planner.records import Records, record_of
from sunvane_planner.sweep import Room, sweep

_PAIR = record_of("charge", "cap", kind=np.int64)
_HALVINGS = 8
_CHARGE_SHARE = 0.9
"""Of a charge: what a lower aim may cost in energy and fuel, since some later day may spoil it."""
_AIM_SHARE = 0.9
"""Of the last week's best peak. With a generator it is all of it, as a low aim would keep that running."""


class Demand(NamedTuple):
    cap_of: Integers
    month_end: Integers
    """For each step of the history: its cap, and the step after its month."""
    week: int
    weights: Floats
    pairs: Records
    """Each a charge, and a cap that counts for it in full."""
    per_kw: Floats
    aims_kw: Floats
    billed_kw: Floats
    held_kw: Floats
    """For each charge: what the month set out to hold, what it has reached, and what is held now."""
    caps_kw: Floats
    needs_kwh: Floats


def demand_of(outlook: Outlook, history: History) -> Demand:
    """Charges on the same steps, as under a full ratchet, are one."""
    layout, month = layout_of(outlook), outlook.month[history.source]
    weights, owner = np.unique(
        np.column_stack([layout.weights, np.zeros(len(outlook.demand))]), axis=0, return_inverse=True
    )
    prices = [charge.lines[0][0] or charge.lines[-1][0] for charge in outlook.demand]
    per_kw = np.bincount(owner.ravel(), prices, len(weights)).astype(float)
    month[: history.first], month[history.after :] = -1, layout.months
    aims_kw, billed_kw, held_kw = np.zeros((3, len(weights)))
    return Demand(
        layout.cap_of[history.source],
        np.searchsorted(month, month, side="right"),
        7 * history.per_day,
        np.ascontiguousarray(weights),
        np.ascontiguousarray(np.argwhere(weights >= 1.0)).view(_PAIR).ravel(),
        per_kw,
        aims_kw,
        billed_kw,
        held_kw,
        np.full(weights.shape[1], BIG),
        np.zeros(SCENARIOS),
    )


def cap_ahead_kw(demand: Demand, now: int, step: int) -> float:
    """Next month's caps are not set yet, so this month's stand in."""
    return demand.caps_kw[demand.cap_of[step if step < demand.month_end[now] else step - demand.week]]


def note_import(demand: Demand, now: int, import_kw: float) -> None:
    cap, has_risen = demand.cap_of[now], False
    for charge in range(len(demand.per_kw)):
        peak_kw = demand.weights[charge, cap] * import_kw
        has_risen |= peak_kw > demand.held_kw[charge]
        demand.billed_kw[charge] = most(peak_kw, demand.billed_kw[charge])
        demand.held_kw[charge] = most(peak_kw, demand.held_kw[charge])
    if has_risen:
        _set_caps(demand)


def forget(demand: Demand) -> None:
    """The peaks before the year are on an earlier bill."""
    for charge in range(len(demand.per_kw)):
        demand.billed_kw[charge] = 0.0


def _hold(demand: Demand, lift_kw: float) -> None:
    for charge in range(len(demand.per_kw)):
        demand.held_kw[charge] = most(demand.aims_kw[charge], demand.billed_kw[charge]) + lift_kw
    _set_caps(demand)


def _set_caps(demand: Demand) -> None:
    for cap in range(len(demand.caps_kw)):
        demand.caps_kw[cap] = BIG
    for pair in range(len(demand.pairs)):
        charge, cap = demand.pairs[pair].charge, demand.pairs[pair].cap
        demand.caps_kw[cap] = least(demand.caps_kw[cap], demand.held_kw[charge])


def _counts(demand: Demand, charge: int, first: int, after: int) -> bool:
    for step in range(first, after):  # noqa: SIM110 (Numba has no `any`)
        if demand.weights[charge, demand.cap_of[step]] >= 1.0:
            return True
    return False


def set_aims(steps: Records, now: int, site: Microgrid, demand: Demand, ahead: Records, room: Room) -> None:
    """Takes the last week as the coming one, and bisects each charge to where a kW less costs more than it saves."""
    left, top_kw = demand.month_end[now] - now, 0.0
    count = min(demand.week, left)
    for at in range(count):
        step, past, coming = ahead[at], steps[now + at - demand.week], steps[now + at]
        step.load_kw, step.output_kw = past.load_kw, past.output_kw
        step.buy, step.sell, step.over_per_kwh = coming.buy, coming.sell, coming.over_per_kwh
        top_kw = max(top_kw, past.load_kw + site.battery_kw)
    for charge in range(len(demand.per_kw)):  # so that none is fitted under another's old aim
        demand.aims_kw[charge] = top_kw if _counts(demand, charge, now, now + count) else 0.0
    for charge in range(len(demand.per_kw)):
        low_kw, high_kw = 0.0, demand.aims_kw[charge]
        for _ in range(_HALVINGS if high_kw > 0.0 else 0):
            demand.aims_kw[charge] = aim_kw = (low_kw + high_kw) / 2
            _hold(demand, 0.0)
            for at in range(count):
                ahead[at].cap_kw = demand.caps_kw[demand.cap_of[now + at]]
            sweep(ahead, 0, count, site, site.full_kwh, site.floor_kwh, 0.0, room)
            value = 0.0
            for at in range(count):
                if ahead[at].cap_kw == aim_kw and demand.weights[charge, demand.cap_of[now + at]] >= 1.0:
                    value += min(max(room.price[at] - ahead[at].buy, 0.0), ahead[at].over_per_kwh) * site.step_hours
            is_too_low = value > demand.per_kw[charge] * _CHARGE_SHARE * count / left
            low_kw, high_kw = aim_kw if is_too_low else low_kw, high_kw if is_too_low else aim_kw
        demand.aims_kw[charge] = high_kw
    for charge in range(len(demand.per_kw)):
        demand.aims_kw[charge] *= _AIM_SHARE if site.generator_kw == 0.0 else 1.0
    _hold(demand, 0.0)


def lift(now: int, kwh: float, site: Microgrid, demand: Demand, scenarios: Scenarios) -> None:
    """Lifts the caps by as little as lets the charge last in half of the scenarios."""
    _hold(demand, 0.0)
    if _lasts(now, kwh, site, demand, scenarios):
        return
    low_kw, high_kw = 0.0, site.battery_kw
    for at in range(len(scenarios.load_kw)):
        high_kw = max(high_kw, scenarios.load_kw[at, 0])
    for _ in range(_HALVINGS):
        middle_kw = (low_kw + high_kw) / 2
        _hold(demand, middle_kw)
        lasts = _lasts(now, kwh, site, demand, scenarios)
        low_kw, high_kw = low_kw if lasts else middle_kw, middle_kw if lasts else high_kw
    _hold(demand, high_kw)


def _lasts(now: int, kwh: float, site: Microgrid, demand: Demand, scenarios: Scenarios) -> bool:
    """A later spell that even a full battery would not last counts only as far as filling up can help."""
    needs_kwh, lanes, from_grid_kw = demand.needs_kwh, len(demand.needs_kwh), BIG if site.grid_charging else 0.0
    per_charge, per_discharge = site.step_hours * site.charging, site.step_hours / site.discharging
    battery_kw, floor_kwh, full_kwh = site.battery_kw, site.floor_kwh, site.full_kwh
    loads_kw, outputs_kw = scenarios.load_kw, scenarios.output_kw
    for k in range(lanes):
        needs_kwh[k] = floor_kwh
    for at in scenarios.backwards:
        cap_kw = min(cap_ahead_kw(demand, now, now + at), site.import_limit_kw) + site.generator_kw
        for k in range(lanes):
            output_kw = outputs_kw[at, k]
            spare_kw = cap_kw + output_kw - loads_kw[at, k]
            over_kw = most(-spare_kw, 0.0)
            charge_kw = least(spare_kw + over_kw, least(battery_kw, output_kw + from_grid_kw))
            after_kwh = least(needs_kwh[k], full_kwh + BIG * over_kw)
            change_kwh = charge_kw * per_charge - least(over_kw, battery_kw) * per_discharge
            needs_kwh[k] = most(after_kwh - change_kwh, floor_kwh)
    failing = 0
    for k in range(lanes):
        failing += needs_kwh[k] > kwh + 1e-9 * full_kwh
    return 2 * failing <= lanes

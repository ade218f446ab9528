"""The ways in which the coming hours may go: past days, each moved to start from what is seen now.

The functions that take a `Scenarios` are compiled.
"""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Floats, Integers
from sunvane_planner.forecast.history import HORIZON_HOURS, LIKE_DAYS, SCENARIOS, History
from sunvane_planner.forecast.lanes import most, within
from sunvane_planner.forecast.weather import expected_kw
from sunvane_planner.records import Records

_SMOOTHING_HOURS, _FADING_HOURS = 1.5, 20.0
"""Of a surprise in the output: over how long it is seen, and how long it lasts."""
_DAWN_SHARE = 0.02
"""Of a clear day's peak. Output well below this says little of the day."""


class Observations(NamedTuple):
    """A number for each step of the history."""

    load_kw: Floats
    expected_kw: Floats
    """What a weather forecast adds to the usual output."""
    output_kw: Floats
    """Without that."""
    recent_kw: Floats
    """The same, smoothed over the last hour or so. It is filled in as time passes."""


class Scenarios(NamedTuple):
    load_kw: Floats
    output_kw: Floats
    """A row for each step ahead, and a column for each scenario."""
    backwards: Integers
    """The rows from the last. Over a falling range, LLVM's check for overlap fails and it uses no vectors."""
    clear_kw: Floats
    """The highest output of the last weeks at each time of day, for three days."""
    recent_clear_kw: Floats
    fading: Floats
    """For each step ahead, the share that is left of a surprise in the output."""
    kept: float
    """The share of a smoothed output that one step keeps."""
    surprises: Floats


def observations_of(steps: Records, per_day: int, forecast_error: float | None) -> Observations:
    more_kw = expected_kw(steps["output_kw"], per_day, forecast_error)
    return Observations(steps["load_kw"].copy(), more_kw, steps["output_kw"] - more_kw, np.zeros(len(steps)))


def room_for_scenarios(per_day: int) -> Scenarios:
    count, hours = -(-HORIZON_HOURS * per_day // 24), 24 / per_day
    load_kw, output_kw = np.zeros((2, count, SCENARIOS))
    fading, kept = np.exp(-np.arange(count) * hours / _FADING_HOURS), float(np.exp(-hours / _SMOOTHING_HOURS))
    return Scenarios(
        load_kw,
        output_kw,
        np.arange(count)[::-1].copy(),
        np.zeros(3 * per_day),
        np.zeros(per_day),
        fading,
        kept,
        np.zeros(SCENARIOS),
    )


def observe(now: int, observed: Observations, scenarios: Scenarios) -> None:
    before_kw = observed.recent_kw[max(now - 1, 0)]
    observed.recent_kw[now] = scenarios.kept * before_kw + (1 - scenarios.kept) * observed.output_kw[now]


def begin_day(steps: Records, first: int, per_day: int, scenarios: Scenarios) -> None:
    clear_kw, top_kw, recent_kw = scenarios.clear_kw, 1e-300, 0.0
    for at in range(per_day):
        best_kw = 0.0
        for back in range(1, SCENARIOS + 1):
            best_kw = most(best_kw, steps[first + at - back * per_day].output_kw)
        clear_kw[at] = clear_kw[at + per_day] = clear_kw[at + 2 * per_day] = best_kw
        top_kw = most(top_kw, best_kw)
    for at in range(2 * per_day):
        recent_kw = scenarios.kept * recent_kw + (1 - scenarios.kept) * clear_kw[at]
        scenarios.recent_clear_kw[at % per_day] = recent_kw + _DAWN_SHARE * top_kw


def draw(steps: Records, now: int, history: History, observed: Observations, scenarios: Scenarios) -> None:
    """Past a day ahead, yesterday's steps would be today's later ones, so earlier days stand in."""
    per_day, surprises, lanes = history.per_day, scenarios.surprises, len(scenarios.surprises)
    load_kw, output_kw, time = scenarios.load_kw, scenarios.output_kw, now % per_day
    like_days, persistence = history.like_days[now * 24 // per_day], history.persistence[now // per_day]
    for k in range(LIKE_DAYS):
        surprises[k] = observed.load_kw[now] - observed.load_kw[now - like_days[k] * per_day]
    for at in range(len(load_kw)):
        hours = at * (24 / per_day)
        hour = int(hours)
        share = persistence[hour] + (persistence[hour + 1] - persistence[hour]) * (hours - hour)
        for k in range(LIKE_DAYS):
            back = 7 if at > per_day and like_days[k] == 1 else like_days[k]
            kw = most(observed.load_kw[np.uint64(now + at - back * per_day)] + share * surprises[k], 0.0)
            for again in range(SCENARIOS // LIKE_DAYS):
                load_kw[at, k + again * LIKE_DAYS] = kw
    for k in range(lanes):
        then_kw = observed.recent_kw[now - (k + 1) * per_day]
        surprises[k] = (observed.recent_kw[now] - then_kw) / scenarios.recent_clear_kw[time]
        output_kw[0, k] = steps[now].output_kw
    for at in range(1, len(load_kw)):
        clear_kw, then = scenarios.clear_kw[time + at], now + at - (1 if at <= per_day else 2) * per_day
        gain, more_kw = (
            clear_kw * scenarios.fading[at],
            observed.expected_kw[now + at] if time + at < 2 * per_day else 0.0,
        )
        if clear_kw == 0.0:
            for k in range(lanes):
                output_kw[at, k] = 0.0
            continue
        for k in range(lanes):
            then_kw = observed.output_kw[np.uint64(then - k * per_day)]
            output_kw[at, k] = within(then_kw + more_kw + gain * surprises[k], 0.0, clear_kw)

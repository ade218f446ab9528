"""What a controller has learnt of the load by each hour. It is the same for all designs."""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Floats, Integers, Outlook
from sunvane_planner.remembering import once_per_outlook

DAYS = 28
"""How far back it looks for days like this one."""
LIKE_DAYS = 8
SCENARIOS = 32
"""Each has the output of another past day."""
PAST_DAYS, WARM_UP_DAYS = 35, 7
"""Before the year: days that are only watched, and then days in which the battery runs."""
HORIZON_HOURS, REVIEW_HOURS = 30, 3
_LEAST_MARGIN = 0.35
"""Of the mean load: a few weeks miss the day that sets a peak, however regular they were."""


class History(NamedTuple):
    """Its steps are those that lead up to the year, the year's own, and those of a last horizon."""

    source: Integers
    """The step of the year that each stands for."""
    per_day: int
    first: int
    after: int
    """Where the year itself starts and ends."""
    like_days: Integers
    """A row for each hour: how many days back lie the days that are most like the coming one."""
    persistence: Floats
    """A row for each day: the share of a surprise in the load that is left after each hour."""
    margins_kw: Floats
    """For each day: how far the load may pass that of its like days. It is large where loads switch on at random."""


@once_per_outlook
def history_of(outlook: Outlook) -> History:
    """The year's last four whole weeks come before it, so that January has a past and keeps its weekdays."""
    count, per_day = len(outlook.load_kw), round(24 / outlook.step_hours)
    weeks_end, first = count - count % (7 * per_day), (PAST_DAYS + WARM_UP_DAYS) * per_day
    before = weeks_end + np.arange(-first, 0) % (DAYS * per_day) - DAYS * per_day
    beyond = np.arange(count, count + 3 * per_day - count % per_day) - weeks_end
    source = np.concatenate([before, np.arange(count), beyond]) % count
    # An hour is known by its mean once it is over, and by its first step as it begins.
    load_kw, starts = outlook.load_kw[source], -(-np.arange(len(source) * 24 // per_day) * per_day // 24)
    hourly_kw = np.add.reduceat(load_kw, starts) / np.diff(starts, append=len(source))
    like_days = _like_days(hourly_kw, load_kw[starts])
    margins_kw = _margins_kw(load_kw, like_days, per_day)
    return History(source, per_day, first, first + count, like_days, _persistence(hourly_kw), margins_kw)


def _earlier(values: Floats, count: int) -> Floats:
    return np.concatenate([np.zeros(count), values[: len(values) - count]])


def _sum_of_last(values: Floats, count: int) -> Floats:
    sums = np.cumsum(values)
    return sums - _earlier(sums, count)


def _like_days(hourly_kw: Floats, opening_kw: Floats) -> Integers:
    """A day is like this one if it went on as this weekday usually does, and had begun as this one has.

    Of two that are as like, the later wins.
    """
    usual_kw = np.median([_earlier(hourly_kw, 168 * week) for week in range(1, DAYS // 7 + 1)], axis=0)
    distances = np.empty((len(hourly_kw), DAYS))
    for back in range(1, DAYS + 1):
        then_kw = _earlier(hourly_kw, 24 * back)
        ahead = np.roll(_sum_of_last((then_kw - usual_kw) ** 2, 24), -23) / 24
        errors = _earlier((hourly_kw - then_kw) ** 2, 1)
        so_far = sum(_sum_of_last(errors, hours) / hours for hours in (3, 12))
        so_far += (opening_kw - _earlier(opening_kw, 24 * back)) ** 2 / 2
        distances[:, back - 1] = (ahead + so_far) * (1 + back / DAYS)
    return np.ascontiguousarray(np.argsort(distances, axis=1, kind="stable")[:, :LIKE_DAYS] + 1)


def _persistence(hourly_kw: Floats) -> Floats:
    """The regression of the change since a week ago on its earlier self, over the last three weeks."""
    change_kw, window = hourly_kw - _earlier(hourly_kw, 168), 24 * (DAYS - 7)
    sums = [_sum_of_last(change_kw * _earlier(change_kw, hours), window) for hours in range(HORIZON_HOURS + 2)]
    by_day = np.array([_earlier(one, 1)[::24] for one in sums]).T
    shares = (by_day / np.maximum(by_day[:, :1], 1e-300)).clip(0, 1)
    return np.ascontiguousarray(np.minimum.accumulate(shares, axis=1))


def _margins_kw(load_kw: Floats, like_days: Integers, per_day: int) -> Floats:
    """The largest of the last weeks' surprises, or twice the third largest.

    A day's surprise is the most by which its load passed that of every like day of the review before.
    """
    steps, highest_kw = np.arange(len(load_kw)), np.zeros(len(load_kw))
    reviewed = np.maximum(steps * 24 // per_day - REVIEW_HOURS, 0)
    for back in like_days.T:
        highest_kw = np.maximum(highest_kw, load_kw[np.maximum(steps - back[reviewed] * per_day, 0)])
    surprises_kw, means_kw = (load_kw - highest_kw).reshape(-1, per_day).max(1), load_kw.reshape(-1, per_day).mean(1)
    past = np.maximum(np.arange(len(means_kw))[:, None] - np.arange(1, DAYS + 1), 0)
    sorted_kw, least_kw = np.sort(surprises_kw[past]), _LEAST_MARGIN * means_kw[past[:, :7]].mean(axis=1)
    return np.maximum.reduce([sorted_kw[:, -1], 2 * sorted_kw[:, -3], least_kw])

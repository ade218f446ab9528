"""A day-ahead forecast of the sources' output, made from the real output with a stated error."""

import numpy as np

from sunvane.sdk import Floats
from sunvane_planner.forecast.history import DAYS


def expected_kw(output_kw: Floats, per_day: int, error: float | None) -> Floats:
    """For each step, how much more than usual the forecast leads a controller to expect.

    The forecast is of each day's energy alone, not of when the clouds come. Its error is Gaussian, with a standard
    deviation of `error` times the usual day's energy. It is trusted as far as that is less than the days' own spread.
    """
    if error is None:
        return np.zeros(len(output_kw))
    days_kw = output_kw.reshape(-1, per_day)
    usual_kw = _of_past_days(days_kw)
    energy, usual = days_kw.sum(axis=1), usual_kw.sum(axis=1)
    spread = np.maximum(_of_past_days(energy**2) - usual**2, 0.0)
    forecast = energy + error * usual * np.random.default_rng(0).standard_normal(len(energy))
    trust = spread / np.maximum(spread + (error * usual) ** 2, 1e-300)
    return (usual_kw / np.maximum(usual, 1e-300)[:, None] * (trust * (forecast - usual))[:, None]).ravel()


def _of_past_days(values: Floats) -> Floats:
    """The mean over the weeks that are over when a day's forecast comes, which is as the day before it begins."""
    sums, days = np.cumsum(values, axis=0), np.arange(len(values))
    last, before = np.maximum(days - 2, 1), np.maximum(days - 2 - DAYS, 0)
    return ((sums[last] - sums[before]).T / (last - before)).T

"""The families, with Arena's parameters."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Family(NamedTuple):
    parameters: str
    is_valid: Callable[..., bool]
    in_scipy: Callable[..., tuple[str, tuple[Any, ...]]]
    """To the name of a `scipy.stats` distribution, and its shapes, location and scale."""


def _positive(*values: float) -> bool:
    return min(values) > 0


def _lognormal(mean: float, sd: float) -> tuple[str, tuple[Any, ...]]:
    variance = np.log1p((sd / mean) ** 2)
    return "lognorm", (np.sqrt(variance), 0, mean * np.exp(-variance / 2))


FAMILIES = {
    "NORM": Family("mean, sd", lambda mean, sd: sd > 0, lambda mean, sd: ("norm", (mean, sd))),
    "UNIF": Family("min, max", lambda low, high: low < high, lambda low, high: ("uniform", (low, high - low))),
    "TRIA": Family(
        "min, mode, max",
        lambda low, mode, high: low <= mode <= high and low < high,
        lambda low, mode, high: ("triang", ((mode - low) / (high - low), low, high - low)),
    ),
    "EXPO": Family("mean", _positive, lambda mean: ("expon", (0, mean))),
    "BETA": Family("a, b", _positive, lambda a, b: ("beta", (a, b, 0, 1))),
    "WEIB": Family("scale, shape", _positive, lambda scale, shape: ("weibull_min", (shape, 0, scale))),
    "GAMM": Family("scale, shape", _positive, lambda scale, shape: ("gamma", (shape, 0, scale))),
    "ERLA": Family(
        "mean of one stage, whole number of stages",
        lambda mean, stages: _positive(mean, stages) and stages % 1 == 0,
        lambda mean, stages: ("gamma", (stages, 0, mean)),
    ),
    "LOGN": Family("mean, sd", _positive, _lognormal),
}

"""Chooses the distribution that fits a sample best."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from sunvane.distributions.families import FAMILIES
from sunvane.distributions.notation import Distribution

_PENALTY = 0.02
"""Times ln n, as in the Bayesian criterion: what one more parameter must gain in the Cramér-von Mises statistic."""
_WEIBULL_SHAPES = np.geomspace(0.2, 100, 600)
_WEIBULL_SPREADS = np.array(
    [math.sqrt(math.gamma(1 + 2 / k) / math.gamma(1 + 1 / k) ** 2 - 1) for k in _WEIBULL_SHAPES]
)


def fit_distribution(sample: Any) -> tuple[Distribution, float]:
    """The best of all families, and its Kolmogorov-Smirnov distance from the sample.

    Parameters come from the sample's moments, so the mean is kept. Several offsets and ends are tried for each.
    """
    from scipy import stats

    values = np.sort(sample)
    if values[-1] - values[0] <= 1e-6 * max(abs(values[0]), 1e-3):
        return Distribution(offset=float(values.mean())), 0.0
    middles, fits = (np.arange(len(values)) + 0.5) / len(values), []
    candidates, penalty = list(_candidates(values)), _PENALTY * math.log(len(values))
    for family, about in FAMILIES.items():
        if own := [one for one in candidates if one.family == family and about.is_valid(*one.parameters)]:
            # One call for all of a family's candidates, since SciPy's overhead is most of the cost.
            name, arguments = about.in_scipy(*np.array([one.parameters for one in own]).T[:, :, None])
            scaled = np.array([(values - one.offset) / one.scale for one in own])
            for one, misses in zip(own, getattr(stats, name).cdf(scaled, *arguments) - middles, strict=True):
                count = len(one.parameters) + (one.offset != 0) + (one.scale != 1) - 0.5 * (family == "ERLA")
                fits.append((np.nan_to_num(misses @ misses, nan=np.inf) + penalty * count, one, np.abs(misses).max()))
    _, best, distance = min(fits, key=lambda fit: fit[0])
    return best, float(distance + 0.5 / len(values))


def _candidates(values: Any) -> Iterator[Distribution]:
    mean, sd, lowest, highest = float(values.mean()), float(values.std(ddof=1)), float(values[0]), float(values[-1])
    margins = [(highest - lowest) * share for share in (1 / len(values), 1 / math.sqrt(len(values)), 0.03, 0.1)]
    yield Distribution("NORM", (mean, sd))
    yield Distribution("UNIF", (mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd))
    lows = [0.0] * (lowest >= 0) + [lowest - margin for margin in margins]
    for low in lows:
        above = mean - low
        shape = float(np.interp(-sd / above, -_WEIBULL_SPREADS, _WEIBULL_SHAPES))
        stages = max(round((above / sd) ** 2), 1)
        yield Distribution("EXPO", (above,), low)
        yield Distribution("GAMM", (sd**2 / above, (above / sd) ** 2), low)
        yield Distribution("ERLA", (above / stages, stages), low)
        yield Distribution("WEIB", (above / math.gamma(1 + 1 / shape), shape), low)
        yield Distribution("LOGN", (above, sd), low)
        for high in (highest + margin for margin in margins):
            share = above / (high - low)
            weight = share * (1 - share) * ((high - low) / sd) ** 2 - 1
            yield Distribution("BETA", (share * weight, (1 - share) * weight), low, high - low)
            yield Distribution("TRIA", (low, 3 * mean - low - high, high))

"""Seeded random series with memory."""

import numpy as np
from numpy.typing import NDArray

from sunvane.sdk import Floats


def persistent_normal(random: np.random.Generator, count: int, autocorrelation: float) -> Floats:
    """A Gaussian AR(1) series with mean 0 and variance 1."""
    values = random.standard_normal(count)
    values[1:] *= np.sqrt(1 - autocorrelation**2)
    # The recursion x[t] += r·x[t−1], by doubling the reach each pass.
    reach, weight = 1, autocorrelation
    while reach < count and abs(weight) > 1e-17:
        values[reach:] += weight * values[:-reach]
        reach, weight = 2 * reach, weight * weight
    return values


def ranks_within(values: Floats, groups: NDArray[np.int64]) -> Floats:
    """Each value's quantile in its group, which must be a run of neighbours. Order is kept, and spacing made even."""
    counts = np.bincount(groups)
    ranks = np.empty(len(values))
    ranks[np.lexsort((values, groups))] = np.arange(len(values))
    return (ranks - (np.cumsum(counts) - counts)[groups] + 0.5) / counts[groups]

"""What yearly savings say about an investment. Each list starts at year 0."""

import numpy as np

from sunvane.amounts import Floats

_HIGHEST_RATE = 100.0
_ROUNDING = 1e-9


def payback_years(savings: Floats) -> float | None:
    """When the running sum last turns positive, with a year's saving spread evenly. None if it ends negative."""
    running = np.cumsum(savings)
    behind = np.flatnonzero(running < -_ROUNDING * np.abs(savings).max())
    if not behind.size:
        return 0.0
    year = int(behind[-1]) + 1
    return None if year == len(savings) else float(year - max(running[year], 0.0) / savings[year])


def internal_rate_of_return(savings: Floats, rate: float) -> float | None:
    """The highest rate at which the savings repay the outlay. None without an outlay, or without such a rate.

    Late replacements can give several such rates. The highest is dropped if it promises a return that is not there:
    without discounting, or at the project's own `rate`.
    """
    savings = savings[
        (np.abs(savings) > _ROUNDING * np.abs(savings).max()).argmax() :
    ]  # the first outlay may come later
    if savings[0] >= 0:
        return None
    roots = np.roots(savings)  # in 1 + rate
    real = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0) & (roots.real < _HIGHEST_RATE)] - 1
    if not real.size or (real.size > 1 and np.sort(real)[-2] > min(rate, 0.0)):
        return None
    return float(real.max())

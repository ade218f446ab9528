"""What yearly savings say about an investment. Each list starts at year 0."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_HIGHEST_RATE = 100.0


def payback_years(savings: Floats) -> float | None:
    """When the running sum first turns positive, with a year's saving spread evenly. None if it never does."""
    total = np.cumsum(savings)
    if total[0] >= 0:
        return 0.0 if total[-1] >= 0 else None
    if not (total >= 0).any():
        return None
    year = int((total >= 0).argmax())
    return float(year - total[year] / savings[year])


def internal_rate_of_return(savings: Floats) -> float | None:
    """The highest rate at which the savings repay the outlay. None without an outlay, or without such a rate."""
    if savings[0] >= 0:
        return None
    roots = np.roots(savings)  # in 1 + rate
    real = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0) & (roots.real < _HIGHEST_RATE)]
    return float(real.max() - 1) if real.size else None

"""Arrays whose rows have named fields: `steps[at].load_kw` is a number, and `steps["load_kw"]` a column.

A row's numbers lie side by side, and compiled code reaches each at a constant offset.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[np.record]


def record_of(*fields: str, kind: type = np.float64) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype([(field, kind) for field in fields], align=True)), align=True)

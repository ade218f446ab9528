"""Numbers that may differ from design to design."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
"""An array of 64-bit floats."""
Flags = NDArray[np.bool_]
"""An array of yes or no."""
Integers = NDArray[np.int64]
"""An array of 64-bit whole numbers."""

Amount = float | Floats
"""A number, or an array with one per design."""
Truth = bool | np.bool_ | Flags
"""A yes or no, or an array with one per design."""
Amounts = dict[str, Amount]
"""Such numbers by name, as totals are."""


def total(amounts: Iterable[Amount]) -> Amount:
    """Design by design."""
    added: Amount = 0.0
    for amount in amounts:
        added = added + amount
    return added


def mean(amounts: Sequence[Amount]) -> Amount:
    return total(amounts) / len(amounts)


def least(amounts: Iterable[Amount]) -> Floats:
    """Design by design."""
    return np.minimum.reduce(np.broadcast_arrays(*amounts))


def most(amounts: Iterable[Amount]) -> Floats:
    """Design by design."""
    return np.maximum.reduce(np.broadcast_arrays(*amounts))


def ratio(part: Amount, whole: Amount, otherwise: float = 0.0) -> Floats:
    """`otherwise` where the whole is not above zero."""
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return np.where(np.greater(whole, 0), np.divide(part, whole), otherwise)


def is_true(truth: Truth) -> Floats:
    """1 or 0."""
    return np.asarray(truth, dtype=np.float64)


def single(amount: Amount) -> float:
    """The number of a batch of one design."""
    return float(np.asarray(amount).item()) + 0.0  # adding zero turns -0.0 into 0.0


def singles(amounts: Amounts) -> dict[str, float]:
    return {name: single(amount) for name, amount in amounts.items()}


def added_to(totals: Amounts, parts: Iterable[Amounts]) -> Amounts:
    totals = dict(totals)
    for part in parts:
        for name, amount in part.items():
            totals[name] = totals.get(name, 0.0) + amount
    return totals

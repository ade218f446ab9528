"""The worth today of money spent later."""

from typing import Any

import numpy as np


def real_rate(nominal_rate: Any, inflation_rate: Any) -> Any:
    return (nominal_rate - inflation_rate) / (1 + inflation_rate)


def discount_factor(rate: Any, years: Any) -> Any:
    return np.exp(-years * np.log1p(rate))


def series_factor(rate: Any, interval_years: Any, payments: Any) -> Any:
    """The present value of 1 paid at the end of each of a number of equal intervals."""
    growth = np.log1p(rate) * interval_years
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return np.where(growth == 0, payments, -np.expm1(-growth * payments) / np.expm1(growth))

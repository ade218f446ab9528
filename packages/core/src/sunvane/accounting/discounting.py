"""The worth today of money spent later."""

import numpy as np

from sunvane.amounts import Amount


def real_rate(nominal_rate: Amount, inflation_rate: Amount) -> Amount:
    return (nominal_rate - inflation_rate) / (1 + inflation_rate)


def discount_factor(rate: Amount, years: Amount) -> Amount:
    return np.exp(-years * np.log1p(rate))


def series_factor(rate: Amount, interval_years: Amount, payments: Amount) -> Amount:
    """The present value of 1 paid at the end of each of a number of equal intervals."""
    growth = np.log1p(rate) * interval_years
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        return np.where(growth == 0, payments, -np.expm1(-growth * payments) / np.expm1(growth))

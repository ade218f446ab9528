"""A loan that is repaid in equal sums at each year's end."""

from sunvane.accounting.discounting import series_factor
from sunvane.amounts import Amount


def instalments(rate: Amount, years: int) -> tuple[Amount, list[Amount]]:
    """Per unit borrowed: the yearly payment, and each year's interest."""
    payment = 1 / series_factor(rate, 1.0, years)
    owed: Amount = 1.0
    interest = []
    for _ in range(years):
        interest.append(owed * rate)
        owed = owed + interest[-1] - payment
    return payment, interest

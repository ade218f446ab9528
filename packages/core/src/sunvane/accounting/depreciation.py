"""How a price is written off against tax."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator

from sunvane.amounts import Amount, is_true, total
from sunvane.errors import InputError, nearest

# With the half-year convention (US IRS, Publication 946, table A-1).
_MACRS = {
    "macrs-5": [0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576],
    "macrs-7": [0.1429, 0.2449, 0.1749, 0.1249, 0.0893, 0.0892, 0.0893, 0.0446],
}
_METHODS = ("none", "straight-line", *_MACRS)


def _method_or_shares(value: Any) -> Any:
    if isinstance(value, list):
        if not all(type(share) in (int, float) and share >= 0 for share in value) or sum(value) > 1.001:
            raise InputError("these are no shares of a whole", "Give fractions that add up to 1 at most: 0.2 for 20%.")
    elif value not in _METHODS:
        raise InputError(f"{value!r} is no method of depreciation", nearest(str(value), _METHODS))
    return value


Method = Annotated[str | list[float], BeforeValidator(_method_or_shares)]


def check_years(method: Method | None, years: int | None) -> None:
    if (method == "straight-line") != (years is not None):
        cure = 'Give it together with depreciation = "straight-line".'
        raise InputError("it does not fit the depreciation", cure, key="depreciation_years")


class TaxTerms(NamedTuple):
    """Of one part."""

    credit_fraction: Amount
    method: Method
    years: int | None
    """For `straight-line`."""
    bonus_fraction: Amount

    @property
    def written_off(self) -> list[Amount]:
        """The share of the basis in each year."""
        if isinstance(self.method, list):
            schedule = self.method
        else:
            schedule = [1 / self.years] * self.years if self.years else _MACRS.get(self.method, [])
        first, *later = ((1 - self.bonus_fraction) * share for share in schedule or [0.0])
        return [first + self.bonus_fraction, *later]

    @property
    def basis_share(self) -> Amount:
        """Under MACRS or a bonus, half of the credit comes off the basis."""
        is_macrs = isinstance(self.method, str) and self.method in _MACRS
        return 1 - self.credit_fraction / 2 * is_true(np.greater(self.bonus_fraction, 0) | is_macrs)


def blended(terms: Sequence[TaxTerms], shares: Sequence[Amount]) -> TaxTerms:
    """Of a price whose shares each have terms of their own."""
    pairs = list(zip(terms, shares, strict=True))
    each = ([share * one.basis_share * amount for amount in one.written_off] for one, share in pairs)
    written_off: list[Any] = [total(year) for year in zip_longest(*each, fillvalue=0.0)]
    return TaxTerms(total(share * one.credit_fraction for one, share in pairs), written_off, None, 0.0)

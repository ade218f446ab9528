"""The `[finance]` table: how the owner pays for the system, and what it earns them."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from sunvane.errors import InputError, nearest
from sunvane.parameters import Fraction, NonNegative, Parameters, Whole, parameter
from sunvane.project.settings import Rate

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


class Finance(Parameters):
    """The owner's view: a loan, tax and grants, against a bill saved or energy sold."""

    loan_fraction: Fraction = parameter(
        "Loan", "%", "Loan", "Of what is paid at year 0, after grants.", 0.0, basic=True
    )
    loan_rate: Rate | None = parameter("Interest", "%", "Loan", "Nominal, each year.", None, basic=True)
    loan_years: Whole | None = parameter(
        "Term of the loan", "years", "Loan", "It is repaid in equal yearly sums.", None, basic=True, ge=1, le=100
    )
    tax_rate: float = parameter("Tax rate", "%", "Tax", "On profit. A household's is 0.", 0.0, basic=True, ge=0, lt=1)
    depreciation: Annotated[str | list[float], BeforeValidator(_method_or_shares)] = parameter(
        "Depreciation", "", "Tax", "`none`, `straight-line`, `macrs-5`, `macrs-7`, or each year's share.", "none"
    )
    depreciation_years: Whole | None = parameter(
        "Years of depreciation", "years", "Tax", "For `straight-line`.", None, ge=1, le=100
    )
    bonus_fraction: Fraction = parameter("Bonus depreciation", "%", "Tax", "Written off in year 1.", 0.0)
    tax_credit_fraction: Fraction = parameter(
        "Tax credit", "%", "Tax", "Paid at the end of year 1. Under MACRS, half of it comes off the basis.", 0.0
    )
    grant_fraction: Fraction = parameter("Grant", "%", "Grant", "Of the capital, at year 0.", 0.0, basic=True)
    grant_cap: NonNegative | None = parameter("Largest grant", "{currency}", "Grant", "Default: no cap.", None)
    sale_price_per_kwh: NonNegative | None = parameter(
        "Sale price",
        "{currency}/kWh",
        "Sales",
        "In today's money, where the owner sells the energy in place of saving a bill.",
        None,
        basic=True,
    )
    sale_escalation_rate: Rate = parameter(
        "Rise of the sale price", "%", "Sales", "How much faster than inflation it rises.", 0.0
    )
    sold_as: Literal["mini-grid", "ppa"] = parameter(
        "Kind of sale",
        "",
        "Sales",
        "A mini-grid sells all that is served, and pays any bill. Under a `ppa` the host pays the bill, and buys what "
        "the hardware delivers.",
        "mini-grid",
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key not in ("loan_years", "depreciation_years")

    @property
    def is_macrs(self) -> bool:
        return isinstance(self.depreciation, str) and self.depreciation in _MACRS

    @property
    def schedule(self) -> list[float]:
        """The share of the basis that each year writes off, without the bonus."""
        if isinstance(self.depreciation, list):
            return self.depreciation
        years = self.depreciation_years
        return [1 / years] * years if years else _MACRS.get(self.depreciation, [])

    def check(self) -> None:
        for key in ("loan_rate", "loan_years") if np.any(self.loan_fraction) else ():
            if getattr(self, key) is None:
                raise InputError("it is missing", "A loan needs its loan_rate and loan_years.", key=key)
        if self.loan_years and "loan_fraction" not in self.model_fields_set:
            raise InputError("it is missing", "Say what share is borrowed: 0.6 for 60%.", key="loan_fraction")
        if (self.depreciation == "straight-line") != (self.depreciation_years is not None):
            cure = 'Give it together with depreciation = "straight-line".'
            raise InputError("it does not fit the depreciation", cure, key="depreciation_years")
        if self.grant_cap is not None and "grant_fraction" not in self.model_fields_set:
            raise InputError("there is no grant to cap", "Add grant_fraction; 1 for a fixed sum.", key="grant_cap")
        if self.sale_price_per_kwh is None and self.sold_as == "ppa":
            raise InputError("it is missing", "An agreement needs its price.", key="sale_price_per_kwh")

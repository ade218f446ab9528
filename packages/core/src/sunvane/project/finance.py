"""The `[finance]` table: how the owner pays for the system, and what it earns them."""

from typing import Literal

import numpy as np

from sunvane.accounting.depreciation import Method, TaxTerms, check_years
from sunvane.errors import InputError
from sunvane.models.component import Cost
from sunvane.parameters import Fraction, NonNegative, Parameters, Whole, parameter
from sunvane.project.settings import Rate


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
    depreciation: Method = parameter(
        "Depreciation",
        "",
        "Tax",
        "`none`, `straight-line`, `macrs-5`, `macrs-7`, or each year's share.",
        "none",
        needs="tax_rate",
    )
    depreciation_years: Whole | None = parameter(
        "Years of depreciation", "years", "Tax", "For `straight-line`.", None, ge=1, le=100
    )
    bonus_fraction: Fraction = parameter(
        "Bonus depreciation", "%", "Tax", "Written off in year 1.", 0.0, needs="tax_rate"
    )
    write_off_replacements: bool = parameter(
        "Write off replacements",
        "",
        "Tax",
        "Whether each is depreciated like the part that it replaces.",
        False,
        needs="tax_rate",
    )
    tax_credit_fraction: Fraction = parameter(
        "Tax credit",
        "%",
        "Tax",
        "Paid at the end of year 1. Under MACRS or a bonus, half of it comes off the basis.",
        0.0,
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
        "Rise of the sale price",
        "%",
        "Sales",
        "How much faster than inflation it rises.",
        0.0,
        needs="sale_price_per_kwh",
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
        return key not in ("loan_years", "depreciation_years", "write_off_replacements")

    def tax_terms(self, cost: Cost | None = None) -> TaxTerms:
        """For a part with these prices. One that has no depreciation of its own accord has no bonus either."""
        terms = TaxTerms(self.tax_credit_fraction, self.depreciation, self.depreciation_years, self.bonus_fraction)
        if cost and cost.tax_credit_fraction is not None:
            terms = terms._replace(credit_fraction=cost.tax_credit_fraction)
        if cost and cost.depreciation is not None:
            bonus_fraction = 0.0 if cost.depreciation == "none" else self.bonus_fraction
            terms = TaxTerms(terms.credit_fraction, cost.depreciation, cost.depreciation_years, bonus_fraction)
        return terms

    def check(self) -> None:
        for key in ("loan_rate", "loan_years") if np.any(self.loan_fraction) else ():
            if getattr(self, key) is None:
                raise InputError("it is missing", "A loan needs its loan_rate and loan_years.", key=key)
        if self.loan_years and "loan_fraction" not in self.model_fields_set:
            raise InputError("it is missing", "Say what share is borrowed: 0.6 for 60%.", key="loan_fraction")
        check_years(self.depreciation, self.depreciation_years)
        if self.grant_cap is not None and "grant_fraction" not in self.model_fields_set:
            raise InputError("there is no grant to cap", "Add grant_fraction; 1 for a fixed sum.", key="grant_cap")
        if self.sale_price_per_kwh is None and self.sold_as == "ppa":
            raise InputError("it is missing", "An agreement needs its price.", key="sale_price_per_kwh")

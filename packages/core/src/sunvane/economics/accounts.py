"""The costs of one component, and their present values, as HOMER and Microgrids.py define them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sunvane.economics.discounting import discount_factor, series_factor

KINDS = ("capital", "replacement", "om", "fuel", "unmet", "salvage")


@dataclass(frozen=True)
class Account:
    """Amounts in today's money, for the component's whole size."""

    capital: Any = 0.0
    replacement: Any = 0.0
    life_years: Any = np.inf
    """Infinite for a part that wears only by use and is never used."""
    yearly: dict[str, Any] = field(default_factory=dict)
    """Running costs by kind, paid at each year's end."""

    def replacements(self, years: int) -> Any:
        """How many times the part is replaced. One that wears out as the project ends is not."""
        return np.maximum(np.ceil(years / self.life_years * (1 - 1e-12)) - 1, 0)

    def salvage(self, years: int) -> Any:
        """The worth of the life left at the end."""
        return self.replacement * np.maximum(self.replacements(years) + 1 - years / self.life_years, 0)

    def present_values(self, rate: Any, years: int) -> dict[str, Any]:
        """By kind. Salvage is negative."""
        renewals = series_factor(rate, np.minimum(self.life_years, years), self.replacements(years))
        annuity = series_factor(rate, 1.0, years)
        return {
            "capital": self.capital,
            "replacement": self.replacement * renewals,
            **{kind: amount * annuity for kind, amount in self.yearly.items()},
            "salvage": -self.salvage(years) * discount_factor(rate, years),
        }

"""`offset + scale * DIST(...)`, or a plain number. It is matched against a pattern, never run as code."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunvane.distributions.families import FAMILIES
from sunvane.errors import InputError, nearest

_NUMBER = r"[-+]?(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(?:[eE][-+]?\d{1,3})?"
_FORM = re.compile(
    rf"(?:({_NUMBER}) ?\+ ?)?(?:({_NUMBER}) ?\* ?)?([A-Za-z]+) ?\( ?({_NUMBER}(?: ?, ?{_NUMBER})*) ?\)", re.ASCII
)
_LARGEST = 1e12


@dataclass(frozen=True)
class Distribution:
    """Without a family it is the constant `offset`."""

    family: str | None = None
    parameters: tuple[float, ...] = ()
    offset: float = 0.0
    scale: float = 1.0

    def __str__(self) -> str:
        if self.family is None:
            return f"{self.offset:.6g}"
        lead = f"{self.offset:.6g} + " * (self.offset != 0) + f"{self.scale:.6g} * " * (self.scale != 1)
        return f"{lead}{self.family}({', '.join(f'{value:.6g}' for value in self.parameters)})"

    def quantiles(self, shares: Any) -> Any:
        if self.family is None:
            return np.full(np.shape(shares), self.offset)
        from scipy import stats

        name, arguments = FAMILIES[self.family].in_scipy(*self.parameters)
        return self.offset + self.scale * getattr(stats, name).ppf(shares, *arguments)


def parse_distribution(text: str) -> Distribution:
    """From Arena's notation, such as `2 + 13 * BETA(1.07, 1.57)`, or from a plain number."""
    plain = " ".join(text[:500].replace("−", "-").replace("×", "*").split())
    if re.fullmatch(_NUMBER, plain, re.ASCII):
        found = Distribution(offset=float(plain))
    elif match := _FORM.fullmatch(plain):
        name, parameters = match[3].upper(), tuple(float(number) for number in match[4].split(","))
        if name not in FAMILIES:
            raise InputError(f"'{match[3]}' is no distribution", nearest(name, FAMILIES))
        family = FAMILIES[name]
        if len(parameters) != family.parameters.count(",") + 1 or not family.is_valid(*parameters):
            raise InputError(f"'{plain}' has impossible parameters", f"They are: {family.parameters}.")
        found = Distribution(name, parameters, float(match[1] or 0), float(match[2] or 1))
    else:
        raise InputError(f"{plain[:60]!r} is no distribution", "Write a number, or like 2 + 13 * BETA(1.07, 1.57).")
    numbers = (found.offset, found.scale, *found.parameters)
    if found.scale <= 0 or not all(
        math.isfinite(one) and (one == 0 or 1 / _LARGEST <= abs(one) <= _LARGEST) for one in numbers
    ):
        raise InputError(
            f"'{plain}' has a number out of range", "The scale must be above zero, and all of a sensible size."
        )
    return found

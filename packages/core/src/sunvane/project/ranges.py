"""Finds the search variables in a table: `{ min, max, step }` and `{ choices }`."""

import math
from typing import Any

from pydantic import Field

from sunvane.errors import InputError
from sunvane.parameters import Parameters
from sunvane.project.validation import validated
from sunvane.variables import Choices, Range, Variable

_MAX_VALUES = 10**12


class RangeTable(Parameters):
    min: float = Field(description="The lowest value.")
    max: float = Field(math.inf, description="The highest value. A size may do without.")
    step: float | None = Field(None, gt=0, description="The spacing. Without it the range is continuous.")
    default: float | None = Field(None, description="The value that `simulate` uses.")

    def check(self) -> None:
        if self.min > self.max:
            raise InputError(f"min ({self.min:g}) is above max ({self.max:g})", "Swap them.")
        if self.step is not None and math.inf > (self.max - self.min) / self.step > _MAX_VALUES:
            raise InputError("it is too small for the range", "Use a larger step, or none.", key="step")


class ChoicesTable(Parameters):
    choices: list[Any] = Field(description="The values to try.")
    default: Any = Field(None, description="The value that `simulate` uses.")

    def check(self) -> None:
        types = {float if type(choice) is int else type(choice) for choice in self.choices}
        if len(types) != 1 or not types <= {float, str, bool}:
            raise InputError(
                "it must list numbers, or texts, or true and false",
                "Give at least one value; to compare whole tables, use `alternatives`.",
                key="choices",
            )


def find_variables(table: dict[str, Any], prefix: str) -> list[Variable]:
    """The variables in a table and the tables inside it. Errors carry the key below `prefix`."""
    found: list[Variable] = []
    for name, value in table.items():
        if not isinstance(value, dict):
            continue
        key = f"{prefix}.{name}"
        try:
            if "choices" in value or "choice" in value:
                listed = validated(ChoicesTable, value)
                found.append(Choices(key, tuple(dict.fromkeys(listed.choices)), listed.default))
            elif value.keys() & {"min", "max", "step"}:
                span = validated(RangeTable, value)
                found.append(Range(key, span.min, span.max, span.step, span.default))
            else:
                found += find_variables(value, key)
        except InputError as error:
            raise error.within(name) from None
    return found


def telling_values(variable: Variable) -> list[Any]:
    """Values that, if all are valid, make every value of the variable valid."""
    values: list[Any] = [] if variable.default is None else [variable.default]
    if isinstance(variable, Choices):
        return [*variable.choices, *values]
    top = variable.max if math.isfinite(variable.max) else variable.min + 10 * (variable.step or 1)
    return [variable.min, top, min(variable.min + (variable.step or 0), variable.max), *values]

"""What every piece of hardware has: a size and prices."""

from typing import Any, ClassVar

from pydantic import Field, PlainValidator, ValidationInfo

from sunvane.errors import InputError
from sunvane.parameters import NonNegative, Parameters, Positive


class Model(Parameters):
    """A table whose keys a plugin defines."""

    kind: ClassVar[str]
    """The section of the project file that it belongs in."""
    name: ClassVar[str]
    """How the project file selects it."""
    is_default: ClassVar[bool] = False
    """Whether it is used where the section selects nothing."""


def chosen_by_plugin(kind: str) -> PlainValidator:
    """Marks a field as a table of its own, whose model comes from whichever plugin supplies it."""

    def build(data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict):
            raise InputError("it must be a table", "Put its keys in {braces}.")
        return (info.context or {})["build"](kind, data)

    return PlainValidator(build, json_schema_input_type=dict)


class Cost(Parameters):
    """Prices in today's money, per unit of the component's size."""

    capital: NonNegative = Field(0.0, description="Installed price.")
    replacement: NonNegative | None = Field(None, description="Price of a replacement. Default: `capital`.")
    om_per_year: NonNegative = Field(0.0, description="Operation and maintenance, each year.")
    life_years: Positive | None = Field(None, description="Calendar life. Default: the project's years.")


class Component(Model):
    """Hardware that is sized and priced."""

    size_key: ClassVar[str]
    """The field that holds the size, which prices are per unit of."""

    cost: Cost | None = Field(None, description="Prices per unit of size. Without them it counts as free.")

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return True

    @property
    def size(self) -> float:
        size: float = getattr(self, self.size_key)
        return size

"""What every piece of hardware has: a size and prices."""

from typing import Any, ClassVar

from pydantic import Field, PlainValidator, ValidationInfo

from sunvane.errors import InputError
from sunvane.parameters import Fraction, NonNegative, Parameters, Positive


class Model(Parameters):
    """A table whose keys a plugin defines."""

    kind: ClassVar[str]
    """The section of the project file that it belongs in."""
    name: ClassVar[str]
    """How the project file selects it."""
    is_default: ClassVar[bool] = False
    """Whether it is used where the section selects nothing."""
    example: ClassVar[dict[str, Any]] = {}
    """Keys that make a working instance, for `sunvane plugins check`."""


def chosen_by_plugin(kind: str) -> PlainValidator:
    """Marks a field as a table of its own, whose model comes from whichever plugin supplies it."""

    def build(data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict):
            raise InputError("it must be a table", "Put its keys in {braces}.")
        return (info.context or {})["build"](kind, data)

    return PlainValidator(build, json_schema_input_type=dict)


class Cost(Parameters):
    """Prices in today's money, per unit of the component's size."""

    capital: NonNegative = Field(0.0, description="The price.")
    fixed: NonNegative = Field(0.0, description="Paid once for any size above zero; not per unit.")
    installation_fraction: float = Field(0.0, ge=0, le=3, description="Added to `capital` at year 0, as a share of it.")
    replacement: NonNegative | None = Field(None, description="Price of a replacement. Default: `capital`.")
    om_per_year: NonNegative = Field(0.0, description="Operation and maintenance, each year.")
    om_fraction_per_year: Fraction = Field(0.0, description="The same, as a share of `capital`.")
    incentive: NonNegative = Field(0.0, description="A grant at year 0.")
    incentive_fraction: Fraction = Field(0.0, description="The same, as a share of all that is paid at year 0.")
    salvage_fraction: Fraction | None = Field(
        None, description="Its worth at the end, as a share of `capital`. Default: by its remaining life."
    )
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
    def sized_by(self) -> str:
        """`size_key`, unless the model lets the project choose among several."""
        return self.size_key

    @property
    def size(self) -> float:
        return getattr(self, self.sized_by)

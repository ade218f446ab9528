"""The converter between the DC and the AC bus."""

from typing import ClassVar

from pydantic import Field

from sunvane.models.component import Component
from sunvane.parameters import Efficiency, NonNegative


class Converter(Component):
    """Joins a DC bus, with the battery and any source whose `bus` is "dc", to the AC bus with all else."""

    kind: ClassVar[str] = "converter"
    size_key: ClassVar[str] = "kw"

    kw: NonNegative = Field(description="The most AC power that it makes from DC.")
    inverter_efficiency: Efficiency = Field(0.95, description="From DC to AC.")
    rectifier_efficiency: Efficiency = Field(0.95, description="From AC to DC.")
    rectifier_fraction: float = Field(
        1.0, ge=0, le=10, description="The most AC power that it takes in, over `kw`. 0 is an inverter alone."
    )

"""The converter between the DC and the AC bus."""

from typing import ClassVar

from sunvane.models.component import Component
from sunvane.parameters import Efficiency, NonNegative, parameter


class Converter(Component):
    """Joins a DC bus, with the battery and any source whose `bus` is "dc", to the AC bus with all else."""

    kind: ClassVar[str] = "converter"
    size_key: ClassVar[str] = "kw"
    longest_life_years: ClassVar[float] = 25

    kw: NonNegative = parameter("Power", "kW", "Size", "The most AC power that it makes from DC.", basic=True)
    inverter_efficiency: Efficiency = parameter("Inverter efficiency", "%", "Losses", "From DC to AC.", 0.95)
    rectifier_efficiency: Efficiency = parameter("Rectifier efficiency", "%", "Losses", "From AC to DC.", 0.95)
    rectifier_fraction: float = parameter(
        "Rectifier's share of the power",
        "%",
        "Size",
        "The most AC power that it takes in, over `kw`. 0 is an inverter alone.",
        1.0,
        ge=0,
        le=10,
    )

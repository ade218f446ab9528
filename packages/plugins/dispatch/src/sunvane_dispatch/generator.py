"""A generator with a straight-line fuel curve, as HOMER and Microgrids.py define it."""

from typing import Any, ClassVar, NamedTuple

from pydantic import Field

from sunvane.sdk import FuelCurve, FuelLine, Generator


class Line(NamedTuple):
    idle_l_per_hour: float
    l_per_kwh: float


def litres_per_hour(line: Line, output_kw: float) -> float:
    return line.idle_l_per_hour + line.l_per_kwh * output_kw


class LinearGenerator(Generator):
    """Burns a fixed amount while it runs, and more in proportion to its output."""

    name: ClassVar[str] = "linear"
    is_default: ClassVar[bool] = True
    example: ClassVar[dict[str, Any]] = {"kw": 5}

    fuel_l_per_kwh: float = Field(0.25, ge=0, le=10, description="Slope of the fuel curve.")
    fuel_l_per_rated_kw_hour: float = Field(
        0.0, ge=0, le=10, description="Fuel burnt at no output, per kW of rating and running hour."
    )

    def fuel_curve(self) -> FuelCurve:
        return FuelCurve(Line(self.fuel_l_per_rated_kw_hour * self.kw, self.fuel_l_per_kwh), litres_per_hour)

    def fuel_line(self) -> FuelLine:
        return FuelLine(self.fuel_l_per_kwh, self.fuel_l_per_rated_kw_hour, is_exact=True)

"""A generator with a straight-line fuel curve, as HOMER and Microgrids.py define it."""

from typing import Any, ClassVar, NamedTuple

from sunvane.sdk import FuelCurve, FuelLine, Generator, Notices, parameter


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

    fuel_l_per_kwh: float = parameter(
        "Fuel for output", "L/kWh", "Fuel", "Slope of the fuel curve.", 0.25, basic=True, ge=0, le=10
    )
    fuel_l_per_rated_kw_hour: float = parameter(
        "Fuel at idle",
        "L/kW an hour",
        "Fuel",
        "Fuel burnt at no output, per kW of rating and running hour.",
        0.0,
        basic=True,
        ge=0,
        le=10,
    )

    def fuel_curve(self) -> FuelCurve:
        return FuelCurve(Line(self.fuel_l_per_rated_kw_hour * self.kw, self.fuel_l_per_kwh), litres_per_hour)

    def fuel_line(self) -> FuelLine:
        return FuelLine(self.fuel_l_per_kwh, self.fuel_l_per_rated_kw_hour, is_exact=True)

    def note_missing_prices(self, key: str, notices: Notices) -> None:
        super().note_missing_prices(key, notices)
        if not self.model_fields_set & {"fuel_l_per_rated_kw_hour", "fuel_l_per_kwh"}:
            notices.warn(
                f"{key} has the default fuel curve, which burns nothing at idle and so flatters a light load. "
                "Give fuel_l_per_rated_kw_hour (about 0.08 for a diesel) and min_load."
            )

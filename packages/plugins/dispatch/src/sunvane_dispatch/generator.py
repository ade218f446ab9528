"""A generator with a straight-line fuel curve, as HOMER and Microgrids.py define it."""

from typing import Any, ClassVar, NamedTuple

import numpy as np

from sunvane.sdk import Context, FuelCurve, FuelLine, Generator, Implied, KeyPath, Notices, parameter

# Each is a factor and a power of the rating in kW, from PGMcpp's survey of makers' curves.
_SURVEY = {"fuel_l_per_kwh": (0.4234, -0.1012), "fuel_l_per_rated_kw_hour": (0.094, -0.2735)}
_SURVEYED_KW = 1, 2000
"""The powers are not followed beyond these."""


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

    fuel_by_rating: bool = parameter(
        "Fuel by its rating",
        "",
        "Fuel",
        "Whether what is not given of the curve is a usual diesel's of this size.",
        False,
    )

    def fuel_curve(self) -> FuelCurve:
        line = self.fuel_line()
        return FuelCurve(Line(line.l_per_rated_kw_hour * self.kw, line.l_per_kwh), litres_per_hour)

    def fuel_line(self) -> FuelLine:
        usual = {key: fit for key, fit in _SURVEY.items() if self.fuel_by_rating and key not in self.model_fields_set}
        kw = np.clip(self.kw, *_SURVEYED_KW)
        per_kwh, idle = (usual[key][0] * kw ** usual[key][1] if key in usual else getattr(self, key) for key in _SURVEY)
        return FuelLine(per_kwh, idle, is_exact=True, follows_size=bool(usual))

    def implied_values(self, context: Context) -> dict[str, Implied]:
        usual = zip(_SURVEY, self.fuel_line(), strict=False) if self.fuel_by_rating else ()
        implied = {key: Implied(float(value) if self.kw else None, "by its rating") for key, value in usual}
        return super().implied_values(context) | implied

    def note_missing_prices(self, key: str, notices: Notices) -> None:
        super().note_missing_prices(key, notices)
        if not self.fuel_by_rating and not self.model_fields_set & {"fuel_l_per_rated_kw_hour", "fuel_l_per_kwh"}:
            notices.warn(
                "{part} has the default fuel curve, which burns nothing at idle and so flatters a light load.",
                "default-fuel-curve",
                "Give <fuel_l_per_rated_kw_hour> (about 0.08 for a diesel) and <min_load>.",
                part=KeyPath(key),
            )

"""Turbines with a tabulated power curve."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import AfterValidator

from sunvane.reading import TableOptions
from sunvane.sdk import Context, Count, DataFile, InputError, Positive, UnitOutput, parameter
from sunvane_wind.curve import read_curve
from sunvane_wind.hub import Turbine
from sunvane_wind.rotor import check_rotor


def _rising(points: list[list[float]]) -> list[list[float]]:
    if len(points) < 2 or any(len(point) != 2 for point in points) or max(point[1] for point in points) <= 0:
        raise InputError("it is no curve", "Give two or more [speed, value] pairs.")
    if points[0][0] < 0 or (np.diff([speed for speed, _ in points]) < 0).any():
        raise InputError("its speeds do not rise from zero or more", "Sort the [speed, value] pairs by speed.")
    return points


Points = Annotated[list[list[float]], AfterValidator(_rising)]


class PowerCurveTurbine(TableOptions, Turbine):
    """Turbines from the catalogue or with a curve of your own, sized by their number."""

    name: ClassVar[str] = "power-curve"
    is_default: ClassVar[bool] = True
    size_key: ClassVar[str] = "count"
    example: ClassVar[dict[str, Any]] = {"count": 1, "hub_height_m": 20, "curve": [[3, 0], [12, 5], [25, 5]]}

    count: Count = parameter("Number", "turbines", "Size", "How many turbines.", basic=True)
    curve: Points | None = parameter("Power curve", "", "Curve", "Pairs of m/s and kW, in place of `turbine`.", None)
    curve_file: DataFile | None = parameter(
        "File of the power curve", "", "Curve", "A table of wind speed and power, in place of either.", None
    )
    curve_unit: Literal["W", "kW", "MW"] | None = parameter(
        "Unit of that file", "", "Curve", "Of that file's power. Default: the header's.", None
    )
    rated_kw: Positive | None = parameter(
        "Power of a turbine", "kW", "Curve", "Of one turbine. Default: the curve's peak.", None
    )
    cut_out_m_s: float | None = parameter(
        "Cut-out speed",
        "m/s",
        "Curve",
        "The last power holds up to here. Default: the curve's end.",
        None,
        gt=0,
        le=100,
    )

    def check(self) -> None:
        super().check()
        if (self.curve is None) == (self.curve_file is None):
            raise InputError("it needs one power curve", "Give one of `turbine`, `curve_file` and `curve`.")

    def output(self, context: Context) -> UnitOutput:
        if self.curve_file is not None:
            speeds, powers = read_curve(self.curve_file, context.notices, self.curve_unit, self)
        else:
            speeds, powers = np.transpose(self.curve or [])
        if self.rated_kw and powers.max() > 10 * self.rated_kw:
            cause = f"the curve reaches {powers.max():,.0f} kW, and rated_kw is {self.rated_kw:g}"
            raise InputError(cause, 'Give both in kW; for a file in W, add curve_unit = "W".')
        check_rotor(speeds, powers, self.rotor_diameter_m, self.hub_height_m, context.notices)
        wind = self.hub_wind(context)
        hours_past = np.count_nonzero(wind.speed_m_s > speeds[-1]) * wind.clock.step_hours / wind.clock.years
        if powers[-1] > 0 and hours_past:
            ends = (
                f"the curve of {self.turbine or 'the turbine'} ends at {speeds[-1]:g} m/s while still producing, "
                f"and the wind is above that for {hours_past:,.0f} h a year"
            )
            if self.cut_out_m_s is None:
                context.notices.warn(
                    "{ends}. Output is zero then;",
                    "curve-ends",
                    "`cut_out_m_s` holds the last power up to a speed.",
                    ends=ends,
                )
            elif self.cut_out_m_s > speeds[-1]:
                context.notices.note(
                    "{ends}. The last power is held up to {cut_out_m_s:g} m/s.",
                    "curve-held",
                    ends=ends,
                    cut_out_m_s=self.cut_out_m_s,
                )
        power = self.power_kw(
            wind, lambda speed: np.interp(speed, speeds, powers, left=0.0), self.cut_out_m_s or speeds[-1]
        )
        return UnitOutput(power, self.rated_kw or float(powers.max()))

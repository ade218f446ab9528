"""Turbines with a tabulated power curve."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from sunvane.reading import TableOptions
from sunvane.sdk import Context, Count, DataFile, InputError, Positive, Series, UnitOutput
from sunvane_wind.catalogue import find_turbine
from sunvane_wind.curve import Curve, Regulation, read_curve
from sunvane_wind.hub import Turbine


class PowerCurveTurbine(TableOptions, Turbine):
    """Turbines from the catalogue or with a curve of your own, sized by their number."""

    name: ClassVar[str] = "power-curve"
    is_default: ClassVar[bool] = True
    size_key: ClassVar[str] = "count"

    count: Count = Field(description="How many turbines.")
    turbine: str | None = Field(None, description="A name from the catalogue.")
    curve_file: DataFile | None = Field(None, description="A table of wind speed and power, in place of `turbine`.")
    curve_unit: Literal["W", "kW", "MW"] | None = Field(None, description="Of its power. Default: the header's.")
    rated_kw: Positive | None = Field(None, description="Of one turbine. Default: the catalogue's, else the peak.")
    cut_out_m_s: float | None = Field(
        None,
        gt=0,
        le=100,
        description="The curve's last power holds up to here. Default: the catalogue's, else its end.",
    )
    regulation: Regulation | None = Field(
        None, description="How density acts on the curve. Default: the catalogue's, else `pitch`."
    )

    def check(self) -> None:
        if (self.turbine is None) == (self.curve_file is None):
            raise InputError("it needs one power curve", "Give either `turbine` or `curve_file`, and not both.")
        if self.turbine is not None:
            find_turbine(self.turbine)

    def curve(self, context: Context) -> Curve:
        if self.curve_file is not None:
            return read_curve(self.curve_file, context.notices, self.curve_unit, self)
        entry = find_turbine(self.turbine or "")
        return context.remember(("curve", entry.name), entry.curve)

    def output(self, context: Context) -> UnitOutput:
        curve, (clock, speed, density) = self.curve(context), self.hub_wind(context)
        # IEC 61400-12-1: density scales the power of a stall-regulated turbine, and the speed of any other.
        is_stall = (self.regulation or curve.regulation) == "stall"
        power = np.interp(speed if is_stall else speed * np.cbrt(density), curve.speeds_m_s, curve.power_kw, left=0.0)
        if is_stall:
            power = np.where(power > 0, power * density, power)

        last_m_s, last_kw = curve.speeds_m_s[-1], curve.power_kw[-1]
        cut_out = self.cut_out_m_s or curve.cut_out_m_s
        hours_past = np.count_nonzero(speed > last_m_s) * clock.step_hours / clock.years
        if last_kw > 0 and hours_past and self.cut_out_m_s is None:
            ends = (
                f"the curve of {self.turbine or 'the file'} ends at {last_m_s:g} m/s while still producing, "
                f"and the wind is above that for {hours_past:,.0f} h a year"
            )
            if cut_out is None:
                context.notices.warn(f"{ends}. Output is zero then; `cut_out_m_s` holds the last power up to a speed.")
            elif cut_out > last_m_s:
                context.notices.note(f"{ends}. The last power is held up to its cut-out at {cut_out:g} m/s.")
        power[speed > (cut_out or last_m_s)] = 0.0
        return UnitOutput(Series(clock, self.after_losses(power)), self.rated_kw or curve.rated_kw)

"""Turbines whose curve is a formula."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from sunvane.sdk import Context, Count, Floats, InputError, NonNegative, Positive, UnitOutput, parameter
from sunvane_wind.air import STANDARD_DENSITY_KG_M3
from sunvane_wind.hub import Turbine
from sunvane_wind.power_curve import Points
from sunvane_wind.rotor import BETZ_LIMIT, check_rotor


class ThreeSpeeds(Turbine):
    """A turbine that starts at one speed, reaches its rating at a second, and stops at a third."""

    cut_in_m_s: float = parameter("Cut-in speed", "m/s", "Curve", "Where it starts.", 3.0, basic=True, ge=0, le=15)
    rated_m_s: float = parameter(
        "Rated speed", "m/s", "Curve", "From here its power is constant.", 12.0, basic=True, gt=0, le=40
    )
    cut_out_m_s: float = parameter("Cut-out speed", "m/s", "Curve", "Where it stops.", 25.0, gt=0, le=100)

    def check(self) -> None:
        super().check()
        if not self.cut_in_m_s < self.rated_m_s <= self.cut_out_m_s:
            raise InputError("it is not between cut_in_m_s and cut_out_m_s", "Check the three speeds.", key="rated_m_s")


class ParametricTurbine(ThreeSpeeds):
    """Rated power × (vⁿ − cut-inⁿ) / (ratedⁿ − cut-inⁿ), sized by the number of turbines."""

    name: ClassVar[str] = "parametric"
    size_key: ClassVar[str] = "count"
    example: ClassVar[dict[str, Any]] = {"count": 1, "hub_height_m": 20, "rated_kw": 5}

    count: Count = parameter("Number", "turbines", "Size", "How many turbines.", basic=True)
    rated_kw: Positive = parameter("Power of a turbine", "kW", "Curve", "The rating of one turbine.", basic=True)
    shape: Literal["quadratic", "cubic"] = parameter("Shape of the curve", "", "Curve", "Whether n is 2 or 3.", "cubic")

    def curve(self, speed: Floats) -> Floats:
        n = 2 if self.shape == "quadratic" else 3
        return self.rated_kw * np.clip((speed**n - self.cut_in_m_s**n) / (self.rated_m_s**n - self.cut_in_m_s**n), 0, 1)

    def output(self, context: Context) -> UnitOutput:
        speeds = np.arange(0, self.cut_out_m_s, 0.25)
        check_rotor(speeds, self.curve(speeds), self.rotor_diameter_m, self.hub_height_m, context.notices)
        return UnitOutput(self.power_kw(self.hub_wind(context), self.curve, self.cut_out_m_s), self.rated_kw)


class SweptArea(ThreeSpeeds):
    """Area × Cp × ½ρv³, sized in m² of rotor."""

    name: ClassVar[str] = "swept-area"
    size_key: ClassVar[str] = "area_m2"
    example: ClassVar[dict[str, Any]] = {"area_m2": 1, "hub_height_m": 20, "cp": 0.3}

    area_m2: NonNegative = parameter("Swept area", "m²", "Size", "The area that the rotors sweep.", basic=True)
    cp: Annotated[float, Field(gt=0)] | Points = parameter(
        "Power coefficient", "", "Curve", "The power coefficient: one value, or pairs of m/s and Cp.", basic=True
    )

    def check(self) -> None:
        super().check()
        if not 0 <= self._coefficients[1].min() <= self._coefficients[1].max() <= BETZ_LIMIT:
            raise InputError("it is outside 0 to 0.593, which is Betz's limit", "Give Cp as a fraction.", key="cp")

    @property
    def _coefficients(self) -> Floats:
        return np.transpose(self.cp if isinstance(self.cp, list) else [[0.0, self.cp]])

    def curve(self, speed: Floats) -> Floats:
        used = np.minimum(speed, self.rated_m_s)
        kw_per_m2 = (
            np.interp(used, self._coefficients[0], self._coefficients[1]) * STANDARD_DENSITY_KG_M3 * used**3 / 2000
        )
        return np.where(speed >= self.cut_in_m_s, kw_per_m2, 0.0)

    def output(self, context: Context) -> UnitOutput:
        rated_kw = float(self.curve(np.linspace(0, self.rated_m_s, 200)).max())
        return UnitOutput(self.power_kw(self.hub_wind(context), self.curve, self.cut_out_m_s), rated_kw)

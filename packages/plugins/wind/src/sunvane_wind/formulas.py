"""Turbines whose curve is a formula."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from sunvane.sdk import Context, Count, Floats, InputError, NonNegative, Positive, UnitOutput
from sunvane_wind.air import STANDARD_DENSITY_KG_M3
from sunvane_wind.hub import Turbine
from sunvane_wind.power_curve import Points

_BETZ_LIMIT = 16 / 27


class ThreeSpeeds(Turbine):
    """A turbine that starts at one speed, reaches its rating at a second, and stops at a third."""

    cut_in_m_s: float = Field(3.0, ge=0, le=15, description="Where it starts.")
    rated_m_s: float = Field(12.0, gt=0, le=40, description="From here its power is constant.")
    cut_out_m_s: float = Field(25.0, gt=0, le=100, description="Where it stops.")

    def check(self) -> None:
        super().check()
        if not self.cut_in_m_s < self.rated_m_s <= self.cut_out_m_s:
            raise InputError("it is not between cut_in_m_s and cut_out_m_s", "Check the three speeds.", key="rated_m_s")


class ParametricTurbine(ThreeSpeeds):
    """Rated power × (vⁿ − cut-inⁿ) / (ratedⁿ − cut-inⁿ), sized by the number of turbines."""

    name: ClassVar[str] = "parametric"
    size_key: ClassVar[str] = "count"
    example: ClassVar[dict[str, Any]] = {"count": 1, "hub_height_m": 20, "rated_kw": 5}

    count: Count = Field(description="How many turbines.")
    rated_kw: Positive = Field(description="The rating of one turbine.")
    shape: Literal["quadratic", "cubic"] = Field("cubic", description="Whether n is 2 or 3.")

    def curve(self, speed: Floats) -> Floats:
        n = 2 if self.shape == "quadratic" else 3
        return self.rated_kw * np.clip((speed**n - self.cut_in_m_s**n) / (self.rated_m_s**n - self.cut_in_m_s**n), 0, 1)

    def output(self, context: Context) -> UnitOutput:
        return UnitOutput(self.power_kw(self.hub_wind(context), self.curve, self.cut_out_m_s), self.rated_kw)


class SweptArea(ThreeSpeeds):
    """Area × Cp × ½ρv³, sized in m² of rotor."""

    name: ClassVar[str] = "swept-area"
    size_key: ClassVar[str] = "area_m2"
    example: ClassVar[dict[str, Any]] = {"area_m2": 1, "hub_height_m": 20, "cp": 0.3}

    area_m2: NonNegative = Field(description="The area that the rotors sweep.")
    cp: Annotated[float, Field(gt=0)] | Points = Field(
        description="The power coefficient: one value, or pairs of m/s and Cp."
    )

    def check(self) -> None:
        super().check()
        if not 0 <= self._coefficients[1].min() <= self._coefficients[1].max() <= _BETZ_LIMIT:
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

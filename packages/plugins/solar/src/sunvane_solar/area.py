"""An array known by its area and efficiency, as in Ekren, Ekren and Ozerdem (2009)."""

from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from sunvane.sdk import Context, NonNegative, UnitOutput, parameter
from sunvane_solar.array import PvArray

ModuleEfficiency = Annotated[float, Field(gt=0, le=0.5)]


class AreaEfficiency(PvArray):
    """Area × efficiency × the light on the plane. The efficiency stands for the effect of heat too."""

    name: ClassVar[str] = "area"
    size_key: ClassVar[str] = "area_m2"
    example: ClassVar[dict[str, Any]] = {"area_m2": 1, "efficiency": 0.2}

    area_m2: NonNegative = parameter("Area", "m²", "Size", "The modules' area.", basic=True)
    efficiency: ModuleEfficiency | Annotated[list[ModuleEfficiency], Field(min_length=12, max_length=12)] = parameter(
        "Module efficiency",
        "%",
        "Modules",
        "One value, or one for each month. The highest gives the rated power.",
        basic=True,
    )

    def output(self, context: Context) -> UnitOutput:
        plane, monthly = self.plane(context), np.broadcast_to(self.efficiency, 12)
        dc_kw = monthly[plane.clock.months - 1] * plane.total / 1000
        return self.delivered(plane, dc_kw, float(monthly.max()), 1.0, context)

"""What the turbine models share: the wind and the air at the hub."""

from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from sunvane.sdk import Clock, Context, Floats, Fraction, Source
from sunvane_wind.air import STANDARD_DENSITY_KG_M3, density_at_hub

_OPEN_LAND_EXPONENT = 0.14


class HubWind(NamedTuple):
    clock: Clock
    speed_m_s: Floats
    relative_density: Floats
    """Over the standard 1.225 kg/m³."""


class Turbine(Source):
    """Wind turbines that work from the weather."""

    kind: ClassVar[str] = "wind"

    hub_height_m: float = Field(ge=1, le=400, description="Above the ground.")
    shear_exponent: float | None = Field(
        None, ge=0, le=1, description="Of the power law, from the nearest measured height. Default: 0.14."
    )
    density_correction: bool = Field(True, description="Whether to correct for the site's air density.")
    losses: Fraction = Field(0.0, description="Downtime, wiring and wakes, together.")

    def hub_wind(self, context: Context) -> HubWind:
        wind = context.required("wind_speed", self.hub_height_m)
        clock, mast_m = wind.series.clock, wind.height_m or self.hub_height_m
        exponent = _OPEN_LAND_EXPONENT if self.shear_exponent is None else self.shear_exponent
        if self.shear_exponent is None and mast_m != self.hub_height_m:
            context.notices.note(f"wind at {mast_m:g} m is carried to the hub with shear_exponent = {exponent:g}.")
        speed = wind.series.values * (self.hub_height_m / mast_m) ** exponent
        if not self.density_correction:
            return HubWind(clock, speed, np.ones(len(clock)))
        return HubWind(clock, speed, density_at_hub(context, clock, self.hub_height_m, mast_m) / STANDARD_DENSITY_KG_M3)

    def after_losses(self, power_kw: Floats) -> Floats:
        """Losses shrink what is made, not what is drawn on standby."""
        return np.where(power_kw > 0, power_kw * (1 - self.losses), power_kw)

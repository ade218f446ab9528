"""What the turbine models share: the wind and the air at the hub, and their effect on a curve."""

import math
from collections.abc import Callable, Iterator
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from sunvane.sdk import (
    Clock,
    Context,
    Floats,
    Fraction,
    Implied,
    InputError,
    NonNegative,
    Notice,
    Series,
    Source,
    parameter,
)
from sunvane_wind.air import STANDARD_DENSITY_KG_M3, density_at_hub
from sunvane_wind.shear import TERRAIN_EXPONENTS, MeasuredShear, Terrain, measured_exponent

_OPEN_LAND_EXPONENT = 0.14


class HubWind(NamedTuple):
    clock: Clock
    speed_m_s: Floats
    relative_density: Floats
    """Over the standard 1.225 kg/m³."""


class Turbine(Source):
    """Wind turbines that work from the weather. Give at most one of the four keys for shear."""

    kind: ClassVar[str] = "wind"
    longest_life_years: ClassVar[float] = 35
    exclusive_keys: ClassVar[tuple[str, ...]] = ("shear_exponent", "terrain", "roughness_length_m", "measured_shear")

    turbine: str | None = parameter(
        "Turbine", "", "Product", "A name from the catalogue, whose keys become the defaults.", None, basic=True
    )
    hub_height_m: float = parameter(
        "Hub height", "m", "Tower", "The hub's height above the ground.", basic=True, ge=1, le=400
    )
    rotor_diameter_m: float | None = parameter(
        "Rotor diameter",
        "m",
        "Tower",
        "Lets the curve be checked against Betz's limit, and the hub against the blades.",
        None,
        gt=0,
        le=400,
    )
    shear_exponent: float | None = parameter(
        "Shear exponent", "", "Shear", "Of the power law. Default: 0.14.", None, ge=0, le=1
    )
    terrain: Terrain | None = parameter(
        "Terrain", "", "Shear", "Gives the exponent: 0.10, 0.15, 0.20, 0.25, 0.30 or 0.40.", None
    )
    roughness_length_m: float | None = parameter(
        "Roughness length", "m", "Shear", "For the logarithmic law.", None, gt=0, le=5
    )
    measured_shear: MeasuredShear | None = parameter(
        "Measured shear", "", "Shear", "Takes the exponent from two heights of the weather.", None
    )
    density_correction: bool = parameter(
        "Correct for air density", "", "Air", "Whether to correct for the site's air density.", True
    )
    regulation: Literal["pitch", "stall"] = parameter(
        "Regulation", "", "Air", "Whether density acts on the speed or the power.", "pitch"
    )
    standby_kw: NonNegative = parameter(
        "Standby draw", "kW", "Losses", "Drawn by each unit whenever it makes nothing.", 0.0
    )
    losses: Fraction = parameter("Losses", "%", "Losses", "Downtime, wiring and wakes, together.", 0.0, basic=True)

    def implied_values(self, context: Context) -> dict[str, Implied]:
        is_usual = all(getattr(self, key) is None for key in self.exclusive_keys)
        return super().implied_values(context) | ({"shear_exponent": Implied(_OPEN_LAND_EXPONENT)} if is_usual else {})

    def flattering_defaults(self) -> Iterator[str]:
        if "losses" not in self.model_fields_set:
            yield Notice(
                "it has no losses, though downtime, wiring and turbulence cost real turbines about a tenth.",
                "no-losses",
                "Set <losses = 0.12>, or 0 if you mean it.",
            )

    def hub_wind(self, context: Context) -> HubWind:
        wind = context.required("wind_speed", self.hub_height_m)
        clock, hub_m, mast_m = wind.series.clock, self.hub_height_m, wind.height_m or self.hub_height_m
        gain: Floats | float
        if (roughness_m := self.roughness_length_m) is not None:
            if min(hub_m, mast_m) < 2 * roughness_m:
                cure = "Use terrain or shear_exponent, or wind measured higher up."
                raise InputError(
                    f"it is too large for wind at {min(hub_m, mast_m):g} m", cure, key="roughness_length_m"
                )
            gain = math.log(hub_m / roughness_m) / math.log(mast_m / roughness_m)
        elif self.measured_shear:
            gain = (hub_m / mast_m) ** measured_exponent(self.measured_shear, wind, hub_m, context)
        else:
            exponent = TERRAIN_EXPONENTS[self.terrain] if self.terrain else self.shear_exponent
            if exponent is None and mast_m != hub_m:
                context.notices.note(
                    "wind at {mast_m:g} m is carried to the hub with <shear_exponent = 0.14>.",
                    "usual-shear",
                    mast_m=mast_m,
                )
            gain = (hub_m / mast_m) ** (_OPEN_LAND_EXPONENT if exponent is None else exponent)
        density = (
            density_at_hub(context, clock, hub_m, mast_m) / STANDARD_DENSITY_KG_M3 if self.density_correction else 1.0
        )
        return HubWind(clock, wind.series.values * gain, np.broadcast_to(density, len(clock)))

    def power_kw(self, wind: HubWind, curve: Callable[[Floats], Floats], cut_out_m_s: float) -> Series:
        """A curve for standard air, corrected as IEC 61400-12-1 does. Losses shrink output, not standby draw."""
        if self.regulation == "stall":
            power = curve(wind.speed_m_s)
            power = np.where(power > 0, power * wind.relative_density, power)
        else:
            power = curve(wind.speed_m_s * np.cbrt(wind.relative_density))
        power = np.where(wind.speed_m_s > cut_out_m_s, 0.0, power)
        return Series(wind.clock, np.where(power > 0, power * (1 - self.losses), np.minimum(power, -self.standby_kw)))

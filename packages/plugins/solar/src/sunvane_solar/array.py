"""What the PV models share: the array's plane, its cells' temperature, its losses and the land it takes."""

import math
from typing import Any, ClassVar, Literal

import numpy as np

from sunvane.sdk import (
    Context,
    Efficiency,
    Floats,
    Fraction,
    InputError,
    Measurement,
    Series,
    Source,
    UnitOutput,
    parameter,
)
from sunvane_solar.heat import CellTemperature, cell_temperature_c
from sunvane_solar.plane import Plane, as_measured, tracked, transposed
from sunvane_solar.sky import has_horizontal_light, sky_over

_SAME_ANGLE_DEG = 0.51
_SOLSTICE_DEG = 23.44
_LOWEST_USEFUL_SUN_DEG = 10.0
_HARMLESS_OVERLAP = 1.05
_SKIES = {"perez": "perez", "hay-davies": "haydavies", "isotropic": "isotropic"}


def row_pitch(length_m: float, tilt_deg: float, sun_elevation_deg: float) -> float:
    """From one row to the next, so that a sun at this elevation casts no shadow on it."""
    tilt = math.radians(tilt_deg)
    return length_m * (math.cos(tilt) + math.sin(tilt) / math.tan(math.radians(sun_elevation_deg)))


class PvArray(Source):
    """A PV array that works from the weather."""

    kind: ClassVar[str] = "pv"

    module: str | None = parameter(
        "Module", "", "Product", "A name from the catalogue, whose keys become the defaults.", None
    )
    tilt_deg: float | None = parameter(
        "Tilt",
        "°",
        "Orientation",
        "From the horizontal. Default: the latitude, from 10 to 60; a tracker's axis, 0.",
        None,
        basic=True,
        ge=0,
        le=90,
    )
    azimuth_deg: float | None = parameter(
        "Azimuth",
        "°",
        "Orientation",
        "Clockwise from north. Default: facing the equator.",
        None,
        basic=True,
        ge=0,
        le=360,
    )
    tracking: Literal["fixed", "single-axis"] = parameter(
        "Tracking", "", "Orientation", "For a tracker, the angles are its axis's.", "fixed"
    )
    max_rotation_deg: float = parameter(
        "Most rotation", "°", "Orientation", "How far a tracker turns each way.", 45.0, gt=0, le=90
    )
    sky: Literal["perez", "hay-davies", "isotropic"] = parameter(
        "Sky model", "", "Light", "The model of diffuse light.", "perez"
    )
    albedo: Fraction = parameter("Albedo", "%", "Light", "The share of light that the ground reflects.", 0.2)
    cell_temperature: CellTemperature | None = parameter(
        "Cell temperature model", "", "Heat", "Default: `pvwatts` for that model, else `noct`.", None
    )
    noct_c: float = parameter(
        "Nominal cell temperature", "°C", "Heat", "The nominal operating cell temperature.", 45.0, ge=20, le=80
    )
    losses: Fraction = parameter(
        "Losses", "%", "Losses", "Soiling, mismatch, wiring, ageing and downtime, together.", 0.14
    )
    inverter_efficiency: Efficiency = parameter(
        "Inverter efficiency", "%", "Losses", "Of its own inverter. On the DC bus it has none.", 0.96
    )
    ground_coverage: float | None = parameter(
        "Ground coverage",
        "%",
        "Land",
        "Module area over land area. Trackers then turn back to avoid shade.",
        None,
        ge=0.01,
        le=1,
    )
    spaced_rows: bool = parameter(
        "Rows clear of shade", "", "Land", "Whether land is found from a row pitch that leaves no shade.", False
    )
    shade_free_elevation_deg: float | None = parameter(
        "Lowest sun without shade",
        "°",
        "Land",
        "The sun's height for that pitch. Default: noon at midwinter.",
        None,
        ge=1,
        le=90,
    )

    def check(self) -> None:
        if self.spaced_rows and (self.ground_coverage is not None or self.tracking != "fixed"):
            raise InputError(
                "it is for fixed rows without ground_coverage", "Keep one way to find the land.", key="spaced_rows"
            )

    def plane(self, context: Context) -> Plane:
        if not has_horizontal_light(context) and (measured := context.measured("poa")):
            return as_measured(measured, *self._measured_angles(measured, context), context)
        sky, angles = sky_over(context), self._angles(context)
        turned: Any = (
            angles if self.tracking == "fixed" else tracked(sky, *angles, self.max_rotation_deg, self.ground_coverage)
        )
        return transposed(sky, turned[0], turned[1], self.albedo, _SKIES[self.sky])

    def cell_c(self, plane: Plane, context: Context, usual: CellTemperature = "noct") -> Floats:
        return cell_temperature_c(self.cell_temperature or usual, plane, self.noct_c, context)

    def delivered(self, plane: Plane, dc_kw: Floats, rated_kw: float, module_m2: float, context: Context) -> UnitOutput:
        """A unit's DC power after its losses and, on the AC bus, an inverter of constant efficiency."""
        efficiency = (1 - self.losses) * (self.inverter_efficiency if self.bus == "ac" else 1)
        power = Series(plane.clock, np.maximum(dc_kw, 0.0) * efficiency)
        return UnitOutput(power, rated_kw, self.land_m2(module_m2, plane, context))

    def land_m2(self, module_m2: float, plane: Plane, context: Context) -> float:
        if not self.spaced_rows:
            return module_m2 / (self.ground_coverage or 1)
        elevation = self.shade_free_elevation_deg or 90 - abs(context.site.coordinates()[0]) - _SOLSTICE_DEG
        if elevation < 1:
            raise InputError(
                "the sun hardly rises here at midwinter", "Give shade_free_elevation_deg.", key="spaced_rows"
            )
        pitch = row_pitch(1.0, plane.tilt_deg, elevation)
        context.notices.note(f"its rows stand {pitch:.2f} module lengths apart, clear of a sun {elevation:.1f}° high.")
        return module_m2 * pitch

    def land_doubt(self, context: Context) -> str | None:
        if self.tracking != "fixed" and self.ground_coverage is None:
            free, packed = (
                one.output(context).power_kw.yearly_total()
                for one in (self, self.model_copy(update={"ground_coverage": 1.0}))
            )
            return (
                "its trackers cover all their land, yet cast no shade. Packed like that they would make "
                f"{1 - packed / (free or 1):.0%} less. Give ground_coverage, which is usually 0.3 to 0.4."
            )
        if self.tracking != "fixed" or self.spaced_rows:
            return None
        sun_deg = max(90 - abs(context.site.coordinates()[0]) - _SOLSTICE_DEG, _LOWEST_USEFUL_SUN_DEG)
        pitch, coverage = row_pitch(1.0, float(self.plane(context).tilt_deg), sun_deg), self.ground_coverage
        if coverage == 1 or pitch * (coverage or 1) < _HARMLESS_OVERLAP:
            return None
        return (
            f"its land leaves {'too little' if coverage else 'no'} room between rows, which would need "
            f"{pitch * (coverage or 1):.2g} times as much to stay out of each other's shade. Set spaced_rows = true, "
            "or ground_coverage = 1 for one sloping roof."
        )

    def _angles(self, context: Context) -> tuple[float, float]:
        latitude = context.site.coordinates()[0]
        tilt, azimuth = self.tilt_deg, self.azimuth_deg
        equator = 180.0 if latitude >= 0 else 0.0
        if tilt is None and self.tracking != "fixed":
            tilt = 0.0
        elif tilt is None:
            tilt = float(round(min(max(abs(latitude), 10), 60)))
            context.notices.note(f"tilted {tilt:g}°, by the latitude; `tilt_deg` overrides it.")
        if azimuth is not None and tilt > 10 and abs(latitude) > 20 and _apart(azimuth, equator) > 150:
            context.notices.warn(f"azimuth_deg = {azimuth:g} faces away from the equator: 0 is north, 180 is south.")
        return tilt, equator if azimuth is None else azimuth

    def _measured_angles(self, measured: Measurement, context: Context) -> tuple[float, float]:
        if measured.plane is None:
            context.notices.warn("the weather's light is on a tilted plane, which is taken to be the array's own.")
            return self._angles(context)
        cause = "the weather holds light only on a plane tilted {:g}° towards {:g}°".format(*measured.plane)
        if self.tracking != "fixed":
            raise InputError(cause, "Download the weather again with a slope of 0.", key="tracking")
        for key, theirs in zip(("tilt_deg", "azimuth_deg"), measured.plane, strict=True):
            if (ours := getattr(self, key)) is not None and _apart(ours, theirs) > _SAME_ANGLE_DEG:
                raise InputError(
                    cause, f"Set {key} = {theirs:g}, or download the weather again with a slope of 0.", key=key
                )
        return measured.plane


def _apart(one_deg: float, other_deg: float) -> float:
    return abs((one_deg - other_deg + 180) % 360 - 180)

"""What the PV models share: the array's plane, its cells' temperature, its losses and the land it takes."""

import math
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from sunvane.sdk import (
    Context,
    Efficiency,
    Floats,
    Fraction,
    Implied,
    InputError,
    Measurement,
    Notice,
    Series,
    Source,
    UnitOutput,
    Whole,
    parameter,
)
from sunvane_solar.heat import CellTemperature, cell_temperature_c
from sunvane_solar.horizon import Horizon, points_of
from sunvane_solar.plane import Plane, as_measured, off_the_ground, tracked, transposed
from sunvane_solar.shade import in_rows, on_the_back
from sunvane_solar.sky import has_horizontal_light, sky_over
from sunvane_solar.skyline import Uneven, behind_horizon, sky_within, uneven_light
from sunvane_solar.sun import sun_over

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
    usual_cell_temperature: ClassVar[CellTemperature] = "noct"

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
        "Most rotation", "°", "Orientation", "How far a tracker turns each way.", 45.0, gt=0, le=90, needs="tracking"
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
        "Module area over land area. Rows then shade each other.",
        None,
        ge=0.01,
        le=1,
    )
    sloping_roof: bool = parameter(
        "On one sloping roof", "", "Land", "Whether it lies in one plane, and so needs no room between rows.", False
    )
    backtracking: bool = parameter(
        "Turns back",
        "",
        "Shade",
        "Whether a tracker with `ground_coverage` turns back to avoid shade.",
        True,
        needs="tracking",
    )
    bypass_blocks: Whole = parameter(
        "Blocks up a row",
        "",
        "Shade",
        "Parts that shade cuts off one by one: 3 for each module in landscape. 0 loses only the shaded area.",
        0,
        ge=0,
        le=100,
    )
    horizon: Horizon | None = parameter(
        "Horizon", "°", "Shade", "Points of azimuth and elevation, or a PVGIS horizon file. It hides sun and sky.", None
    )
    monthly_losses: Annotated[list[Fraction], Field(min_length=12, max_length=12)] | None = parameter(
        "Soiling or snow",
        "%",
        "Losses",
        "Of the light on its front in each month from January, on top of `losses`.",
        None,
    )
    bifaciality: Fraction = parameter(
        "Bifaciality", "%", "Light", "The back's efficiency over the front's. It needs `ground_coverage`.", 0.0
    )
    height_ratio: float = parameter(
        "Height of a row", "", "Light", "Of its middle above the ground, in slant lengths.", 0.75, ge=0.5, le=10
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
        if self.sloping_roof and (self.spaced_rows or self.ground_coverage is not None or self.tracking != "fixed"):
            raise InputError("a sloping roof has no rows", "Keep one way to find the land.", key="sloping_roof")
        if self.bifaciality and self.ground_coverage is None:
            raise InputError("the light on the back depends on the rows", "Give ground_coverage.", key="bifaciality")

    def implied_values(self, context: Context) -> dict[str, Implied]:
        measured = None if has_horizontal_light(context) else context.measured("poa")
        if measured and measured.plane:
            tilt, azimuth = (Implied(one, "as in the weather") for one in measured.plane)
        else:
            tilt_deg, azimuth_deg = self._angles(context)
            tilt = Implied(tilt_deg, "by the latitude" * (self.tracking == "fixed"))
            azimuth = Implied(azimuth_deg, "to the equator")
        own = {"tilt_deg": tilt, "azimuth_deg": azimuth, "cell_temperature": Implied(self.usual_cell_temperature)}
        return super().implied_values(context) | own

    def plane(self, context: Context) -> Plane:
        turned: Any
        if not has_horizontal_light(context) and (measured := context.measured("poa")):
            if self.bifaciality:
                cure = "Download the weather again with a slope of 0."
                raise InputError("the weather does not hold the light on the ground", cure, key="bifaciality")
            turned = self._measured_angles(measured, context)
            plane = as_measured(measured, turned[0], turned[1], context)
            if (horizon := self._horizon(context)) is not None:
                plane = behind_horizon(plane, sun_over(plane.clock, context), turned[1], horizon, Uneven())
            return self._shaded(plane, turned[1], context)
        sky, turned = sky_over(context), self._angles(context)
        if self.tracking != "fixed":
            turned = tracked(
                sky, turned[0], turned[1], self.max_rotation_deg, self.ground_coverage if self.backtracking else None
            )
        model = _SKIES[self.sky]
        plane = transposed(sky, turned[0], turned[1], self.albedo, model)
        if (horizon := self._horizon(context)) is not None:
            plane = behind_horizon(plane, sky.sun, turned[1], horizon, uneven_light(sky, turned[0], turned[1], model))
            sky = sky_within(sky, horizon, model)
            plane = plane._replace(ground_diffuse=off_the_ground(sky, turned[0], self.albedo))
        plane = self._shaded(plane, turned[1], context)
        if self.bifaciality and self.ground_coverage:
            rear = on_the_back(sky, turned[0], turned[1], self.ground_coverage, self.height_ratio, self.albedo)
            return plane._replace(rear=self.bifaciality * rear)
        return plane

    def _horizon(self, context: Context) -> Floats | None:
        if self.horizon is None:
            return None
        if context.weather and "PVGIS" in context.weather.format:
            context.notices.warn(
                "PVGIS's weather has the terrain's horizon already, unless it was downloaded without.",
                "horizon-counted-twice",
                "Give here only what is near, such as trees and buildings.",
            )
        return points_of(self.horizon, context.notices)

    def _shaded(self, plane: Plane, azimuth_deg: Any, context: Context) -> Plane:
        if self.ground_coverage is not None:
            blocks = 0 if self.tracking != "fixed" and self.backtracking else self.bypass_blocks
            plane = in_rows(plane, sun_over(plane.clock, context), azimuth_deg, self.ground_coverage, blocks)
            if self.ground_coverage == 1 and self.tracking == "fixed":
                context.notices.warn(
                    "its rows touch and shade each other.",
                    "rows-touch",
                    "For one plane, set <sloping_roof = true> instead.",
                )
        if self.monthly_losses is None:
            return plane
        kept = 1 - np.array(self.monthly_losses)[plane.clock.months - 1]
        return plane._replace(
            **{name: getattr(plane, name) * kept for name in ("direct", "sky_diffuse", "ground_diffuse")}
        )

    def cell_c(self, plane: Plane, context: Context) -> Floats:
        return cell_temperature_c(self.cell_temperature or self.usual_cell_temperature, plane, self.noct_c, context)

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
        context.notices.note(
            "its rows stand {pitch:.2f} module lengths apart, clear of a sun {elevation_deg:.1f}° high.",
            "row-pitch",
            pitch=pitch,
            elevation_deg=elevation,
        )
        return module_m2 * pitch

    def land_doubt(self, context: Context) -> str | None:
        if self.tracking != "fixed" and self.ground_coverage is None:
            free, packed = (
                one.output(context).power_kw.yearly_total()
                for one in (self, self.model_copy(update={"ground_coverage": 1.0}))
            )
            return Notice(
                "its trackers cover all their land, yet cast no shade. Packed like that they would make "
                "{loss:.0%} less.",
                "trackers-packed",
                "Give <ground_coverage>, which is usually 0.3 to 0.4.",
                loss=1 - packed / (free or 1),
            )
        if self.spaced_rows or self.sloping_roof or self.ground_coverage is not None:
            return None
        sun_deg = max(90 - abs(context.site.coordinates()[0]) - _SOLSTICE_DEG, _LOWEST_USEFUL_SUN_DEG)
        if (pitch := row_pitch(1.0, float(self.plane(context).tilt_deg), sun_deg)) < _HARMLESS_OVERLAP:
            return None
        return Notice(
            "its land leaves no room between rows, which would need {pitch:.2g} times as much to stay out of each "
            "other's shade.",
            "no-room-for-rows",
            "Give <ground_coverage> or <spaced_rows = true>; or <sloping_roof = true> for one plane.",
            pitch=pitch,
        )

    def _angles(self, context: Context) -> tuple[float, float]:
        latitude = context.site.coordinates()[0]
        tilt, azimuth = self.tilt_deg, self.azimuth_deg
        equator = 180.0 if latitude >= 0 else 0.0
        if tilt is None and self.tracking != "fixed":
            tilt = 0.0
        elif tilt is None:
            tilt = float(round(min(max(abs(latitude), 10), 60)))
            context.notices.note(
                "tilted {tilt_deg:g}°, by the latitude;", "tilt-by-latitude", "`tilt_deg` overrides it.", tilt_deg=tilt
            )
        if azimuth is not None and tilt > 10 and abs(latitude) > 20 and _apart(azimuth, equator) > 150:
            context.notices.warn(
                "<azimuth_deg = {azimuth_deg:g}> faces away from the equator: 0 is north, 180 is south.",
                "faces-away",
                azimuth_deg=azimuth,
            )
        return tilt, equator if azimuth is None else azimuth

    def _measured_angles(self, measured: Measurement, context: Context) -> tuple[float, float]:
        if measured.plane is None:
            context.notices.warn(
                "the weather's light is on a tilted plane, which is taken to be the array's own.", "light-on-plane"
            )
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

"""What the PV models share: the array's plane, and the air around it."""

from typing import ClassVar

from pydantic import Field

from sunvane.sdk import Context, Floats, Fraction, InputError, Measurement, Source
from sunvane_solar.plane import Plane, as_measured, transposed
from sunvane_solar.sky import has_horizontal_light, sky_over

_SAME_ANGLE_DEG = 0.51
_STAND_IN_AIR_C = 20.0
_STAND_IN_WIND_M_S = 1.0


class PvArray(Source):
    """A PV array that works from the weather."""

    kind: ClassVar[str] = "pv"

    tilt_deg: float | None = Field(
        None, ge=0, le=90, description="From the horizontal. Default: the latitude, kept from 10 to 60."
    )
    azimuth_deg: float | None = Field(
        None, ge=0, le=360, description="Clockwise from north. Default: facing the equator."
    )
    albedo: Fraction = Field(0.2, description="The share of light that the ground reflects.")

    def plane(self, context: Context) -> Plane:
        if not has_horizontal_light(context) and (measured := context.measured("poa")):
            return as_measured(measured, *self._measured_angles(measured, context), context)
        return transposed(sky_over(context), *self._angles(context), self.albedo, "perez")

    def air_c(self, plane: Plane, context: Context) -> Floats | float:
        if air := context.measured("temperature"):
            return air.series.on(plane.clock)
        context.notices.warn(f"the weather has no air temperature, so {_STAND_IN_AIR_C:g} °C is used all year.")
        return _STAND_IN_AIR_C

    def wind_m_s(self, plane: Plane, context: Context, height_m: float) -> Floats | float:
        """The wind that cools the modules, at the height that a temperature model was fitted for."""
        wind = context.weather.nearest("wind_speed", height_m) if context.weather else None
        if wind is None:
            if context.weather and (fault := context.weather.faults.get("wind_speed")):
                context.notices.warn(f"a column is left out: {fault}")
            context.notices.note(
                f"the weather has no usable wind, so modules are cooled by {_STAND_IN_WIND_M_S:g} m/s."
            )
            return _STAND_IN_WIND_M_S
        speeds: Floats = wind.series.on(plane.clock) * (height_m / (wind.height_m or height_m)) ** (1 / 7)
        return speeds

    def _angles(self, context: Context) -> tuple[float, float]:
        latitude = context.site.coordinates()[0]
        tilt, azimuth = self.tilt_deg, self.azimuth_deg
        equator = 180.0 if latitude >= 0 else 0.0
        if tilt is None:
            tilt = float(round(min(max(abs(latitude), 10), 60)))
            context.notices.note(f"tilted {tilt:g}°, by the latitude; `tilt_deg` overrides it.")
        if azimuth is not None and tilt > 10 and abs(latitude) > 20 and _apart(azimuth, equator) > 150:
            context.notices.warn(f"azimuth_deg = {azimuth:g} faces away from the equator: 0 is north, 180 is south.")
        return tilt, equator if azimuth is None else azimuth

    def _measured_angles(self, measured: Measurement, context: Context) -> tuple[float, float]:
        if measured.plane is None:
            context.notices.warn("the weather's light is on a tilted plane, which is taken to be the array's own.")
            return self._angles(context)
        for key, theirs in zip(("tilt_deg", "azimuth_deg"), measured.plane, strict=True):
            if (ours := getattr(self, key)) is not None and _apart(ours, theirs) > _SAME_ANGLE_DEG:
                raise InputError(
                    "the weather holds light only on a plane tilted {:g}° towards {:g}°".format(*measured.plane),
                    f"Set {key} = {theirs:g}, or download the weather again with a slope of 0.",
                    key=key,
                )
        return measured.plane


def _apart(one_deg: float, other_deg: float) -> float:
    return abs((one_deg - other_deg + 180) % 360 - 180)

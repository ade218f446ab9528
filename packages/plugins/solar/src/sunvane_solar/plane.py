"""Light on the plane of an array."""

from typing import Any, NamedTuple

import numpy as np

from sunvane.sdk import Clock, Context, Floats, Measurement
from sunvane_solar.sky import Sky
from sunvane_solar.sun import sun_over

_COATING_INDEX = 1.3
"""The refractive index of the coating, as in the PVWatts manual."""


class Plane(NamedTuple):
    """In W/m², with the tilt and the beam's angle of incidence in degrees."""

    clock: Clock
    tilt_deg: Any
    incidence_deg: Floats
    direct: Floats
    sky_diffuse: Floats
    ground_diffuse: Any
    rear: Any = 0.0
    """What the light on its back is worth on its front."""

    @property
    def total(self) -> Floats:
        total: Floats = self.direct + self.sky_diffuse + self.ground_diffuse + self.rear
        return total

    def through_glass(self) -> Floats:
        """What is left after reflection at anti-reflective glass, by Fresnel's equations."""
        from pvlib import iam

        # Diffuse light acts like a beam at these angles (Brandemuehl and Beckman, 1980).
        sky_deg = 59.7 - 0.1388 * self.tilt_deg + 0.001497 * self.tilt_deg**2
        ground_deg = 90 - 0.5788 * self.tilt_deg + 0.002693 * self.tilt_deg**2
        beam, sky, ground = (
            iam.physical(deg, n_ar=_COATING_INDEX) for deg in (self.incidence_deg, sky_deg, ground_deg)
        )
        return self.direct * beam + self.sky_diffuse * sky + self.ground_diffuse * ground + self.rear


def transposed(sky: Sky, tilt_deg: Any, azimuth_deg: Any, albedo: float, model: str) -> Plane:
    """`model` is pvlib's name for the sky's diffuse light."""
    from pvlib import atmosphere, irradiance

    zenith, azimuth, above_air = sky.sun
    with np.errstate(invalid="ignore", divide="ignore"):
        diffuse = irradiance.get_sky_diffuse(
            tilt_deg, azimuth_deg, zenith, azimuth, sky.dni, sky.ghi, sky.dhi,
            dni_extra=above_air, airmass=atmosphere.get_relative_airmass(zenith), model=model,
        )  # fmt: skip
    # The sun can be down at the middle of a step that has light. Only an even sky makes sense then.
    diffuse = np.where((zenith < 90) & np.isfinite(diffuse), diffuse, irradiance.isotropic(tilt_deg, sky.dhi))
    incidence = irradiance.aoi(tilt_deg, azimuth_deg, zenith, azimuth)
    direct = sky.dni * np.maximum(np.cos(np.radians(incidence)), 0.0)
    return Plane(sky.clock, tilt_deg, incidence, direct, diffuse, off_the_ground(sky, tilt_deg, albedo))


def off_the_ground(sky: Sky, tilt_deg: Any, albedo: float) -> Any:
    from pvlib import irradiance

    return irradiance.get_ground_diffuse(tilt_deg, sky.ghi, albedo)


def as_measured(total: Measurement, tilt_deg: float, azimuth_deg: float, context: Context) -> Plane:
    """Light that was measured on the array's own plane."""
    from pvlib import irradiance

    clock, light = total.series.clock, total.series.values
    sun = sun_over(clock, context)
    incidence = irradiance.aoi(tilt_deg, azimuth_deg, sun.zenith_deg, sun.azimuth_deg)
    if beam := context.measured("poa_direct"):
        direct = np.minimum(beam.series.on(clock), light)
    else:
        # The split matters only for reflection. Erbs's is taken with the plane in place of the ground.
        angle = np.where(sun.zenith_deg < 90, np.minimum(incidence, 90.0), 90.0)
        direct = light - irradiance.erbs(light, angle, 91)["dhi"]
    return Plane(clock, tilt_deg, incidence, direct, light - direct, 0.0)


def tracked(
    sky: Sky, axis_tilt_deg: float, axis_azimuth_deg: float, max_rotation_deg: float, ground_coverage: float | None
) -> tuple[Floats, Floats]:
    """The tilt and azimuth of a single-axis tracker in each step. At night it lies along its axis."""
    from pvlib import tracking

    sun, backtracks = sky.sun, ground_coverage is not None
    with np.errstate(invalid="ignore"):
        turned = tracking.singleaxis(
            sun.zenith_deg,
            sun.azimuth_deg,
            axis_tilt_deg,
            axis_azimuth_deg,
            max_rotation_deg,
            backtracks,
            ground_coverage or 1,
        )
    return np.nan_to_num(turned["surface_tilt"], nan=axis_tilt_deg), np.nan_to_num(
        turned["surface_azimuth"], nan=axis_azimuth_deg
    )

"""The three components of sunlight, from whichever the weather has."""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Clock, Context, Floats
from sunvane_solar.sun import Sun, sun_over

_LOWEST_BEAM_ZENITH_DEG = 88.0


class Sky(NamedTuple):
    """In W/m²: global and diffuse on the horizontal, direct on a plane that faces the sun."""

    clock: Clock
    sun: Sun
    ghi: Floats
    dni: Floats
    dhi: Floats


def has_horizontal_light(context: Context) -> bool:
    found = {one.quantity for one in context.weather.measurements} if context.weather else set()
    return "ghi" in found or {"dni", "dhi"} <= found


def sky_over(context: Context) -> Sky:
    lead = context.required("dni" if has_horizontal_light(context) and not context.measured("ghi") else "ghi")
    clock = lead.series.clock
    sun = sun_over(clock, context)
    ghi, dni, dhi = (
        found.series.on(clock) if found else None for found in map(context.measured, ("ghi", "dni", "dhi"))
    )
    cos_zenith = np.maximum(np.cos(np.radians(sun.zenith_deg)), 0.0)
    if ghi is None:
        assert dni is not None
        assert dhi is not None
        ghi = dhi + dni * cos_zenith
    if dni is None:
        if dhi is None:
            from pvlib import irradiance

            context.notices.note(
                "the weather has only global irradiance, which is split by Erbs's model.", "irradiance-split"
            )
            dhi = irradiance.erbs(ghi, sun.zenith_deg, _days_of_year(clock))["dhi"]
        dni = np.minimum(np.maximum(ghi - dhi, 0.0) / np.maximum(cos_zenith, 1e-3), _clear_beam(sun, context))
        dhi = None
    return Sky(clock, sun, ghi, dni, np.maximum(ghi - dni * cos_zenith, 0.0) if dhi is None else dhi)


def _days_of_year(clock: Clock) -> Floats:
    return (clock.starts - clock.starts.astype("M8[Y]")) / np.timedelta64(1, "D") + 1


def _clear_beam(sun: Sun, context: Context) -> Floats:
    """The most direct light that clean, dry air lets through.

    Dividing by the cosine of a low sun turns any error of timing into a spike; this is its ceiling.
    """
    from pvlib import atmosphere, clearsky

    zenith = np.minimum(sun.zenith_deg, _LOWEST_BEAM_ZENITH_DEG)
    elevation_m = context.site.elevation_m or 0.0
    air_mass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith), atmosphere.alt2pres(elevation_m)
    )
    clear = clearsky.ineichen(zenith, air_mass, 2.0, elevation_m, sun.extraterrestrial_w_m2)
    return np.where(sun.zenith_deg < _LOWEST_BEAM_ZENITH_DEG, clear["dni"], 0.0)

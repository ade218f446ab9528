"""What a horizon leaves of the light: of the beam, of the sky, and of what the ground reflects."""

from typing import Any, NamedTuple

import numpy as np

from sunvane.sdk import Floats
from sunvane_solar.plane import Plane
from sunvane_solar.sky import Sky
from sunvane_solar.sun import Sun

_AZIMUTHS_DEG = np.arange(0.25, 360, 0.5)
_BAND_DEG = 6.5
"""The height of the bright band along the horizon in Perez's sky."""
_TRACKER_STEP_DEG = 0.25
_PLANES_AT_ONCE = 1000


class Uneven(NamedTuple):
    """In W/m²: the parts of the sky's light on a plane that do not come evenly from all of it."""

    circumsolar: Any = 0.0
    band: Any = 0.0
    """From along the horizon. It is negative under an overcast sky."""


def uneven_light(sky: Sky, tilt_deg: Any, azimuth_deg: Any, model: str) -> Uneven:
    """`model` is pvlib's name for the sky's diffuse light."""
    from pvlib import atmosphere, irradiance

    if model == "isotropic":
        return Uneven()
    zenith, azimuth, above_air = sky.sun
    given = (tilt_deg, azimuth_deg, sky.dhi, sky.dni, above_air, zenith, azimuth)
    with np.errstate(invalid="ignore", divide="ignore"):
        if model == "perez":
            parts = irradiance.perez(*given, atmosphere.get_relative_airmass(zenith), return_components=True)
        else:
            parts = irradiance.haydavies(*given, return_components=True)
    named = {name.removeprefix("poa_"): light for name, light in parts.items()}  # pvlib's releases differ in this
    return Uneven(*(np.nan_to_num(named.get(name, 0.0)) * (zenith < 90) for name in ("circumsolar", "horizon")))


def sky_within(sky: Sky, horizon: Floats, model: str) -> Sky:
    """The light that reaches level ground. `horizon` has rows of azimuth and elevation."""
    shows = _sun_shows(sky.sun, horizon)
    dhi = _diffuse_left(sky.dhi, uneven_light(sky, 0.0, 180.0, model), shows, *sky_shares(0.0, 180.0, horizon))
    return sky._replace(
        ghi=np.maximum(sky.ghi - sky.dhi, 0.0) * shows + np.minimum(dhi, sky.ghi), dni=sky.dni * shows, dhi=dhi
    )


def behind_horizon(plane: Plane, sun: Sun, azimuth_deg: Any, horizon: Floats, uneven: Uneven) -> Plane:
    """Without the beam and the sky that are hidden. What hides them is taken to be black."""
    shows = _sun_shows(sun, horizon)
    diffuse = _diffuse_left(plane.sky_diffuse, uneven, shows, *sky_shares(plane.tilt_deg, azimuth_deg, horizon))
    return plane._replace(direct=plane.direct * shows, sky_diffuse=diffuse)


def sky_shares(tilt_deg: Any, azimuth_deg: Any, horizon: Floats) -> tuple[Any, Any]:
    """The shares that a horizon leaves of a plane's light from an even sky, and from the band along the horizon."""
    top_deg = _top_deg(_AZIMUTHS_DEG, horizon).clip(0)
    if np.ndim(tilt_deg) == 0:
        return _shares(tilt_deg, azimuth_deg, top_deg)
    # A tracker comes back to the same few positions. As complex numbers, pairs are quick to sort.
    positions, of_step = np.unique(np.round((tilt_deg + 1j * azimuth_deg) / _TRACKER_STEP_DEG), return_inverse=True)
    batches = np.array_split(positions[:, None] * _TRACKER_STEP_DEG, len(positions) // _PLANES_AT_ONCE + 1)
    even, band = np.hstack([_shares(batch.real, batch.imag, top_deg) for batch in batches])
    return even[of_step], band[of_step]


def _shares(tilt_deg: Any, azimuth_deg: Any, top_deg: Floats) -> tuple[Any, Any]:
    facing, tilt = np.cos(np.radians(_AZIMUTHS_DEG - azimuth_deg)), np.radians(tilt_deg)
    across, up = np.sin(tilt) * facing, np.cos(tilt)
    own_edge = np.arctan2(-across, up).clip(0)  # behind it, the plane hides the low sky from itself

    def above(elevation: Floats) -> Any:
        """The integral of the cosine of incidence, across × cos e + up × sin e, over the sky above these elevations."""
        strips = across * (np.pi / 2 - elevation - np.sin(2 * elevation) / 2) + up * np.cos(elevation) ** 2
        return strips.sum(axis=-1)

    front = facing.clip(0)
    band = (front * (1 - top_deg / _BAND_DEG).clip(0)).sum(axis=-1) / front.sum(axis=-1)
    return above(np.maximum(own_edge, np.radians(top_deg))) / above(own_edge), band


def _diffuse_left(diffuse: Floats, uneven: Uneven, sun_shows: Any, even_share: Any, band_share: Any) -> Floats:
    even = diffuse - uneven.circumsolar - uneven.band
    left: Floats = np.clip(even * even_share + uneven.circumsolar * sun_shows + uneven.band * band_share, 0.0, diffuse)
    return left


def _sun_shows(sun: Sun, horizon: Floats) -> Any:
    top_deg = _top_deg(sun.azimuth_deg, horizon)
    return (90 - sun.zenith_deg >= top_deg) | (top_deg <= 0)


def _top_deg(azimuth_deg: Floats, horizon: Floats) -> Floats:
    """A horizon is straight between its points, all the way round."""
    azimuths, elevations = np.transpose(horizon)
    return np.asarray(np.interp(azimuth_deg, azimuths, elevations, period=360))

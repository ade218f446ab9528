"""What keeps light from an array: its own rows. And the light on its back."""

from typing import Any

import numpy as np

from sunvane.sdk import Floats
from sunvane_solar.plane import Plane
from sunvane_solar.sky import Sky
from sunvane_solar.sun import Sun

_REAR_LOSS = 0.1
"""To the shade of the rack and to uneven light, as is usually assumed."""


def in_rows(plane: Plane, sun: Sun, azimuth_deg: Any, coverage: float, blocks: int) -> Plane:
    """Long rows on flat ground. Each hides part of the sun, the sky and the ground from the one behind it."""
    from pvlib import shading
    from pvlib.bifacial import utils

    coverage = min(coverage, 0.999)  # flat rows that touch see nothing between them
    tilt_deg, zenith = plane.tilt_deg + np.zeros(len(plane.direct)), np.minimum(sun.zenith_deg, 89.9)
    shaded = shading.shaded_fraction1d(
        zenith, sun.azimuth_deg, azimuth_deg - 90, tilt_deg, collector_width=1, pitch=1 / coverage
    )
    cos_tilt = np.cos(np.radians(tilt_deg))
    sky = utils.vf_row_sky_2d_integ(tilt_deg, coverage) / ((1 + cos_tilt) / 2)
    ground = utils.vf_row_ground_2d_integ(tilt_deg, coverage) / np.maximum((1 - cos_tilt) / 2, 1e-9)
    lit = 1 - shaded
    if blocks:  # Martínez-Moreno and others (2010): a block that is touched by shade gives little of its beam
        lit = lit * (1 - np.ceil(shaded * blocks - 1e-9) / (blocks + 1))
    return plane._replace(
        direct=plane.direct * lit,
        sky_diffuse=plane.sky_diffuse * sky,
        ground_diffuse=plane.ground_diffuse * ground.clip(0, 1),
    )


def on_the_back(sky: Sky, tilt_deg: Any, azimuth_deg: Any, coverage: float, height: float, albedo: float) -> Floats:
    """In W/m², by the model of infinite sheds. `height` is of a row's middle, in slant lengths."""
    from pvlib.bifacial import infinite_sheds

    sun = sky.sun
    with np.errstate(invalid="ignore", divide="ignore"):
        light = infinite_sheds.get_irradiance_poa(
            180 - tilt_deg, (azimuth_deg + 180) % 360, sun.zenith_deg, sun.azimuth_deg, coverage, height, 1 / coverage,
            sky.ghi, sky.dhi, sky.dni, albedo,
        )  # fmt: skip
    return np.nan_to_num(np.asarray(light["poa_global"])).clip(0) * (1 - _REAR_LOSS)

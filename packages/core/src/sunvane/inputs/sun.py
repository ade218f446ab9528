"""Roughly where the sun is: enough to check a clock or shape a day. PV models use pvlib's exact position."""

from typing import NamedTuple

import numpy as np

from sunvane.amounts import Floats
from sunvane.inputs.clock import Clock

SOLAR_CONSTANT_W_M2 = 1361.0


class SolarGeometry(NamedTuple):
    hour_angle: Floats
    """In radians from solar noon, negative in the morning."""
    cos_zenith: Floats
    extraterrestrial_w_m2: Floats
    """On a horizontal plane above the air; zero at night."""


def solar_geometry(clock: Clock, latitude: float, longitude: float) -> SolarGeometry:
    """At the middle of each step, by the first terms of Spencer's (1971) series."""
    utc = clock.middles_utc()
    days = (utc - utc.astype("M8[Y]")) / np.timedelta64(1, "D")
    year = 2 * np.pi * (days - 0.5) / 365
    cos_1, sin_1, cos_2, sin_2 = np.cos(year), np.sin(year), np.cos(2 * year), np.sin(2 * year)
    declination = 0.006918 - 0.399912 * cos_1 + 0.070257 * sin_1 - 0.006758 * cos_2 + 0.000907 * sin_2
    equation_of_time = 0.001868 * cos_1 - 0.032077 * sin_1 - 0.014615 * cos_2 - 0.040849 * sin_2
    hour_angle = (2 * np.pi * days + np.radians(longitude) + equation_of_time) % (2 * np.pi) - np.pi
    north = np.radians(latitude)
    cos_zenith = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    normal = SOLAR_CONSTANT_W_M2 * (1.00011 + 0.034221 * cos_1 + 0.00128 * sin_1)
    return SolarGeometry(hour_angle, cos_zenith, normal * np.maximum(cos_zenith, 0.0))

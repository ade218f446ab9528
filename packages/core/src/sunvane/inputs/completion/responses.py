"""How the measured days follow the temperature and the sun.

The weather may be that of the same days, or a typical year's. So each is tried as it is, and smoothed to its seasons.
"""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sunvane.amounts import Flags, Floats, Integers
from sunvane.inputs.completion.days import smoothed
from sunvane.inputs.series import Series
from sunvane.inputs.site import Site
from sunvane.inputs.sun import solar_geometry

_HEATING_BELOW_C, _COOLING_ABOVE_C = (12, 15, 18), (18, 21, 24)
_LEAST_SPAN_K = 2.0
_UNEXPLAINED = 0.85
"""A term must leave less than this of the variance, or it is taken for chance."""
_SAME_DAYS_CORRELATION = 0.5
_USUAL_TILT_DEG = 30.0


class Warmth(NamedTuple):
    """For each day."""

    temperature_c: Floats
    expected_kw: Floats | None
    """The mean load by its weekday and degree-days; None if the load does not follow them."""


def warmth(mean_kw: Floats, measured: Flags, weekdays: Integers, temperature_c: Floats) -> Warmth:
    """By least squares on degree-days of heating and cooling, as in ASHRAE's change-point models."""
    by_weekday, known = np.eye(7)[weekdays], mean_kw[measured]

    def fitted(terms: list[Floats]) -> tuple[float, Floats] | None:
        if any(np.ptp(term[measured]) < _LEAST_SPAN_K for term in terms):
            return None
        causes = np.column_stack([by_weekday, *terms])
        weights = np.linalg.lstsq(causes[measured], known)[0]
        left = float(np.sum((causes[measured] @ weights - known) ** 2)) + 1e-12 * float(known @ known)
        return None if (weights[7:] <= 0).any() else (left / _UNEXPLAINED ** len(terms), causes @ weights)

    usual_c = smoothed(temperature_c)
    best, (least, _) = Warmth(usual_c, None), fitted([]) or (0.0, None)
    for celsius in (usual_c, temperature_c):
        heating = [[], *([np.maximum(base - celsius, 0)] for base in _HEATING_BELOW_C)]
        cooling = [[], *([np.maximum(celsius - base, 0)] for base in _COOLING_ABOVE_C)]
        for cold, hot in itertools.product(heating, cooling):
            if (fit := fitted(cold + hot)) and fit[0] < least:
                best, least = Warmth(celsius, fit[1]), fit[0]
    return best


def sunshine(made_kw: Floats, measured: Flags, sun: Floats) -> tuple[Floats, float]:
    """The sun that generation follows, and the kW for each W/m² of it. Each table has a row for each day.

    `made_kw` may be less a load, which is told from it as well as the weather allows.
    """

    def changes(table: Floats) -> Floats:
        return np.diff(table[measured].mean(axis=1))

    ours, theirs = changes(made_kw), changes(sun)
    are_same_days = ours @ theirs > _SAME_DAYS_CORRELATION * np.linalg.norm(ours) * np.linalg.norm(theirs) + 1e-9
    sun = sun if are_same_days else smoothed(sun)
    # On the same days, clouds show the array at each time of day. Otherwise only day against night does.
    cause, effect = (
        one[measured] - one[measured].mean(axis=0 if are_same_days else 1, keepdims=True) for one in (sun, made_kw)
    )
    return sun, max(float(np.sum(cause * effect) / max(np.sum(cause**2), 1e-9)), 0.0)


def on_a_roof(ghi: Series, site: Site) -> Series:
    """Roughly the light on a plane that faces the equator, whose seasons are milder than those of level ground."""
    zone = site.utc_offset_h if ghi.clock.utc_offset_h is None else ghi.clock.utc_offset_h
    if site.latitude is None or site.longitude is None or zone is None:
        return ghi
    clock, tilt = (
        replace(ghi.clock, utc_offset_h=zone),
        float(np.clip(site.latitude, -_USUAL_TILT_DEG, _USUAL_TILT_DEG)),
    )
    level, tilted = (solar_geometry(clock, north, site.longitude) for north in (site.latitude, site.latitude - tilt))
    clearness = ghi.values / np.maximum(level.extraterrestrial_w_m2, 100)
    # Orgill and Hollands's (1977) diffuse fraction.
    diffuse = np.maximum(np.minimum(1 - 0.249 * clearness, 1.557 - 1.84 * clearness), 0.177)
    beam_gain = np.maximum(tilted.cos_zenith, 0.1) / np.maximum(level.cos_zenith, 0.1)
    return Series(ghi.clock, ghi.values * (diffuse + (1 - diffuse) * beam_gain))

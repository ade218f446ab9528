"""Checks a power curve and a hub height against the rotor's size."""

import math

from sunvane.sdk import Floats, Notices
from sunvane_wind.air import STANDARD_DENSITY_KG_M3

BETZ_LIMIT = 16 / 27

_SLOWEST_M_S = 3.0
"""Below this a curve's rounding is more than the wind holds."""
_LEAST_KW_PER_M2 = 0.09
"""The rating of the most lightly loaded rotors on the market is above 0.15."""
_LEAST_CLEARANCE_M = 2.0


def check_rotor(
    speeds_m_s: Floats, power_kw: Floats, diameter_m: float | None, hub_height_m: float, notices: Notices
) -> None:
    """Without a diameter, the smallest rotor that could make this curve is checked."""
    if not (usable := speeds_m_s >= _SLOWEST_M_S).any():
        return
    speeds = speeds_m_s[usable]
    least_m2 = power_kw[usable] / (BETZ_LIMIT * STANDARD_DENSITY_KG_M3 * speeds**3 / 2000)
    at, least_m = speeds[least_m2.argmax()], math.sqrt(4 * max(least_m2.max(), 0.0) / math.pi)
    if diameter_m and least_m > diameter_m:
        notices.warn(
            "at {wind_m_s:g} m/s its curve takes {share:.0%} of the wind's power through a {diameter_m:g} m "
            "rotor, and Betz's limit is 59%. Its output is overstated: use the maker's curve.",
            "above-betz",
            wind_m_s=at,
            share=BETZ_LIMIT * (least_m / diameter_m) ** 2,
            diameter_m=diameter_m,
        )
    elif not diameter_m and (least_m > 2 * hub_height_m or least_m2.max() * _LEAST_KW_PER_M2 > power_kw.max()):
        notices.warn(
            "at {wind_m_s:g} m/s its curve is above Betz's limit for any rotor under {diameter_m:.3g} m, "
            "which is implausible for this turbine.",
            "above-betz",
            "Check the curve and its units, and give <rotor_diameter_m>.",
            wind_m_s=at,
            diameter_m=least_m,
        )
    if (blade_m := (diameter_m or least_m) / 2) + _LEAST_CLEARANCE_M > hub_height_m and (diameter_m or blade_m > 1):
        notices.warn(
            "its hub at {hub_height_m:g} m is too low for blades of {at_least}{blade_m:.3g} m to clear the ground.",
            "hub-too-low",
            "Raise <hub_height_m>.",
            hub_height_m=hub_height_m,
            at_least="" if diameter_m else "at least ",
            blade_m=blade_m,
        )

"""The exponent of the wind's power law, from two measured heights."""

import math
from typing import Literal

import numpy as np

from sunvane.sdk import Context, Floats, InputError, Measurement, Series

MeasuredShear = Literal["overall", "per-step", "per-sector"]
Terrain = Literal["water", "grass", "crops", "woods", "small-town", "city"]

TERRAIN_EXPONENTS = {"water": 0.10, "grass": 0.15, "crops": 0.20, "woods": 0.25, "small-town": 0.30, "city": 0.40}

_CALM_M_S = 3.0
"""Below this the ratio of two anemometers is mostly their friction."""
_SECTORS = 12
_FEWEST_STEPS = 24
_PLAUSIBLE = (-0.3, 0.8)


def measured_exponent(how: MeasuredShear, wind: Measurement, hub_height_m: float, context: Context) -> Floats | float:
    """From `wind` and the next height nearest the hub. Calms, and thin sectors, take the overall exponent."""
    assert context.weather is not None
    height_m = wind.height_m or hub_height_m
    others = [
        one for one in context.weather.measurements if one.quantity == "wind_speed" and one.height_m != wind.height_m
    ]
    if not others:
        raise InputError(
            "the weather has wind at only one height", "Give shear_exponent or terrain instead.", key="measured_shear"
        )
    other = min(others, key=lambda one: abs(math.log((one.height_m or 1) / hub_height_m)))
    context.notices.add(other.notices)
    clock = wind.series.clock
    near, far, span = wind.series.values, other.series.on(clock), math.log(height_m / (other.height_m or 1))
    windy = (near >= _CALM_M_S) & (far >= _CALM_M_S)
    if np.count_nonzero(windy) < _FEWEST_STEPS:
        raise InputError(
            "it is too calm to measure shear", "Give shear_exponent or terrain instead.", key="measured_shear"
        )
    overall = math.log(near[windy].sum() / far[windy].sum()) / span
    tell = context.notices.note if 0 <= overall <= 0.5 else context.notices.warn
    tell(
        "the shear exponent between {low_m:g} and {high_m:g} m is {exponent:.3f} overall.",
        "measured-shear",
        low_m=other.height_m,
        high_m=height_m,
        exponent=overall,
    )
    if how == "overall":
        return overall
    if how == "per-step":
        ratio = np.divide(near, far, out=np.ones(len(clock)), where=windy)
        return np.where(windy, np.clip(np.log(ratio) / span, *_PLAUSIBLE), overall)

    vane = context.required("wind_direction", height_m).series
    east, north = (Series(vane.clock, part(np.radians(vane.values))).on(clock) for part in (np.sin, np.cos))
    sector = np.floor(np.arctan2(east, north) / (2 * np.pi) * _SECTORS + 0.5).astype(int) % _SECTORS
    counts, ours, theirs = (np.bincount(sector, windy * weights, _SECTORS) for weights in (1.0, near, far))
    enough = counts >= _FEWEST_STEPS
    return np.where(enough, np.log(np.divide(ours, theirs, out=np.ones(_SECTORS), where=enough)) / span, overall)[
        sector
    ]

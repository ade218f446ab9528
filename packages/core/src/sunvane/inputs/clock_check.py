"""Holds irradiance against the sun's position, which shows a wrong zone or stamp convention."""

import numpy as np
from numpy.typing import NDArray

from sunvane.amounts import Floats
from sunvane.inputs.clock import DAY_MINUTES, Clock
from sunvane.inputs.sun import SolarGeometry
from sunvane.inputs.zones import zone_label
from sunvane.notices import Notice

_TOLERATED_MINUTES = 21
"""Afternoon cloud moves the centre of even the clearer days by about ten; half a step is thirty."""
_FEWEST_DAYS = 10


def clock_warnings(irradiance: Floats, clock: Clock, sun: SolarGeometry, latitude: float) -> list[str]:
    """Warnings, if the light does not centre on solar noon or the seasons are the wrong way round."""
    light = np.nan_to_num(irradiance)
    # Cut the days where it is darkest, so that no day is split however wrong the clock is.
    centre = np.angle(np.sum(light * np.exp(1j * sun.hour_angle)))
    day = np.cumsum(np.diff((sun.hour_angle - centre + np.pi) % (2 * np.pi), prepend=0) < 0)
    energy, possible = np.bincount(day, light), np.bincount(day, sun.extraterrestrial_w_m2)
    whole = (np.bincount(day, np.isfinite(irradiance)) >= DAY_MINUTES // clock.step_minutes - 1) & (energy > 0)
    whole &= possible > 0.1 * possible.max()
    if whole.sum() < _FEWEST_DAYS:
        return []
    has_seasons = whole.sum() > 300 and abs(latitude) > 25 and np.ptp(energy[whole]) > 0
    if has_seasons and np.corrcoef(energy[whole], possible[whole])[0, 1] < -0.2:
        return [
            Notice(
                "its seasons do not fit latitude {latitude:g}.",
                "wrong-seasons",
                "Check the sign: south is negative.",
                latitude=latitude,
            )
        ]

    def minutes_late(days: NDArray[np.intp]) -> float:
        clearness = energy[days] / possible[days]
        clear = np.isin(day, days[clearness >= np.quantile(clearness, 0.7)])
        return float(np.angle(np.sum(light[clear] * np.exp(1j * sun.hour_angle[clear])))) * DAY_MINUTES / (2 * np.pi)

    days = np.flatnonzero(whole)
    if len(days) > 300:
        by_season = days[np.argsort(possible[days])]
        if 40 < minutes_late(by_season[-len(days) // 4 :]) - minutes_late(by_season[: len(days) // 4]) < 80:
            return [
                Notice(
                    "its sun runs an hour later in summer than in winter. Its clock may follow daylight saving.",
                    "summer-clock",
                )
            ]
    late = minutes_late(days)
    if abs(late) <= _TOLERATED_MINUTES:
        return []
    zone = (round((clock.utc_offset_h or 0) * 4 + round(late / 60) * 4) / 4 + 12) % 24 - 12
    cures = [f'<timezone = "{zone_label(zone)}">'] if abs(late) > 45 else []
    if abs(late) < 1.3 * clock.step_minutes:
        half = abs(late) < 0.75 * clock.step_minutes
        cures.append('<stamps = "instant">' if half else f'<stamps = "{"end" if late > 0 else "start"}">')
    text = (
        "its clock looks wrong: the light centres {minutes:,.0f} minutes {side} solar noon, so PV output will be wrong."
    )
    cure = f"Check the longitude's sign, or try {' or '.join(cures) or '`timezone`'}."
    return [Notice(text, "wrong-clock", cure, minutes=abs(late), side="after" if late > 0 else "before")]

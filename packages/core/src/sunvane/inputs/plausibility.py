"""Holds a channel's total against what real sites have. Each cell can be possible, and the whole still wrong."""

from dataclasses import replace

import numpy as np

from sunvane.amounts import Floats
from sunvane.inputs.recording import Channel
from sunvane.inputs.site import Site
from sunvane.inputs.sun import solar_geometry
from sunvane.inputs.whole_years import OnClock
from sunvane.notices import Notice

_CLEARNESS = 0.25, 0.86
"""Of a year. Bergen has about 0.37, and the Atacama 0.8."""
_SUN_W_M2 = 55, 350
_WIND_M_S = 0.5, 14.0
_GIGAWATT_HOUR_KW = 1e6 / 8760
_PEAK_OF_A_HOUSE = 6
"""Times its mean. Large sites are far smoother."""


def warnings_of_total(laid: OnClock, channel: Channel, site: Site) -> list[str]:
    values = laid.timeline.place(channel.values)
    known = ~np.isnan(values)
    if not known.any():
        return []
    mean, days, warning = float(values.mean(where=known)), np.count_nonzero(known) * laid.clock.step_hours / 24, None
    if channel.quantity == "load":
        warning = _of_load(values[known], channel)
    elif channel.quantity == "ghi" and days >= 25:
        warning = _of_sun(mean, known, days, laid, site)
    elif (
        channel.quantity == "wind_speed" and days >= 25 and not _WIND_M_S[0] <= mean <= _WIND_M_S[1] + (days < 300) * 4
    ):
        cause = "km/h, knots or tenths of a m/s" if mean > _WIND_M_S[1] else "a sensor that stood still"
        warning = Notice(
            "has a mean wind of {mean:.3g} m/s, which no site has. The likely cause is {cause}.",
            "implausible-wind",
            mean=mean,
            cause=cause,
        )
    return [warning.led_by(channel.column, " ")] if warning else []


def _of_load(kw: Floats, channel: Channel) -> Notice | None:
    if not kw.any():
        return Notice(
            "is zero throughout, so the load is zero.",
            "zero-load",
            "It may be a flag or the export: choose another `column`.",
        )
    if kw.mean() > _GIGAWATT_HOUR_KW and (channel.is_unit_guessed or kw.max() > _PEAK_OF_A_HOUSE * kw.mean()):
        return Notice(
            "comes to {gwh:,.3g} GWh a year, as a factory does.",
            "implausible-load",
            "If the site is smaller, it is likely in W or Wh: give `unit`.",
            gwh=kw.mean() / _GIGAWATT_HOUR_KW,
        )
    return None


def _of_sun(mean: float, known: np.ndarray, days: float, laid: OnClock, site: Site) -> Notice | None:
    low, high = map(float, _SUN_W_M2) if days >= 330 else (0.0, 450.0)
    if site.latitude is not None and laid.clock.step_minutes <= 60:
        clock = laid.clock if laid.clock.utc_offset_h is not None else replace(laid.clock, utc_offset_h=0.0)
        above = solar_geometry(clock, site.latitude, site.longitude or 0).extraterrestrial_w_m2[known].mean()
        low, high = (share * above for share in _CLEARNESS)
        low, high = (low, high) if days >= 330 else (0.4 * low - 5, 1.05 * high + 5)
    if low <= mean <= high:
        return None
    cause = (
        "a tilted or clear-sky column, or the wrong unit or latitude"
        if mean > high
        else "an energy per step read as a power"
    )
    return Notice(
        "comes to {kwh_m2:,.0f} kWh/m² a year, where {least:,.0f} to {most:,.0f} is possible. "
        "The likely cause is {cause}:",
        "implausible-sun",
        "see `.units.ghi` and `.columns.ghi`.",
        kwh_m2=mean * 8.76,
        least=max(low, 0) * 8.76,
        most=high * 8.76,
        cause=cause,
    )

"""From a recording on its clock to the weather that models use."""

import numpy as np

from sunvane.errors import InputError
from sunvane.inputs.clock_check import clock_warnings
from sunvane.inputs.gaps import INTERPOLATED_HOURS, find_gaps
from sunvane.inputs.plausibility import warnings_of_total
from sunvane.inputs.quantities import QUANTITIES
from sunvane.inputs.recording import Channel
from sunvane.inputs.series import Series
from sunvane.inputs.site import Site
from sunvane.inputs.sun import SolarGeometry, solar_geometry
from sunvane.inputs.weather import Measurement, Weather
from sunvane.inputs.whole_years import OnClock
from sunvane.notices import Notices

_TWILIGHT_COS_ZENITH = 0.1


def recorded_weather(years: OnClock, site: Site) -> Weather:
    recording = years.recording
    measurements, faults = [], dict(recording.absent)
    for channel in recording.channels:
        own, named = Notices(), Notices()
        try:
            series = measured_series(years, channel, site, own)
        except InputError as fault:
            faults.setdefault(channel.quantity, fault)
            continue
        for warning in (*warnings_of_clock(years, channel, site), *warnings_of_total(years, channel, site)):
            own.warn(warning)
        named.add(own, about=recording.path.name)
        measurements.append(Measurement(channel.quantity, series, channel.height_m, recording.plane, named))
    return Weather(site, measurements, faults, recording.format)


def measured_series(years: OnClock, channel: Channel, site: Site, notices: Notices) -> Series:
    """A channel without gaps. Loggers often leave irradiance blank at night, which is no gap."""
    values = years.timeline.place(channel.values)
    sun = _sun_over(years, channel, site) if np.isnan(values).any() else None
    if sun is None:
        return years.series(channel, notices)
    # A gap that takes in a day keeps its nights, so that it is judged and reported whole.
    dark = sun.cos_zenith < _TWILIGHT_COS_ZENITH
    for first, after in find_gaps(values):
        if np.count_nonzero(~dark[first:after]) * years.clock.step_hours > INTERPOLATED_HOURS:
            dark[first:after] = False
    series = years.series(channel, notices, zero_if_missing=dark)
    filled_at_night = np.isnan(values) & (sun.cos_zenith < -_TWILIGHT_COS_ZENITH)
    return Series(series.clock, np.where(filled_at_night, 0.0, series.values))


def warnings_of_clock(laid: OnClock, channel: Channel, site: Site) -> list[str]:
    """Only light that should be even about noon can tell: on the horizontal, or facing the equator."""
    plane = laid.recording.plane
    has_ghi = any(other.quantity == "ghi" for other in laid.recording.channels)
    telling = "ghi" if has_ghi else "poa" if plane and plane[1] % 180 == 0 else "dni"
    if channel.quantity != telling or (sun := _sun_over(laid, channel, site)) is None:
        return []
    latitude = site.coordinates()[0] if telling == "ghi" else 0.0  # only GHI follows the seasons closely
    return clock_warnings(laid.timeline.place(channel.values), laid.clock_of(channel), sun, latitude)


def _sun_over(laid: OnClock, channel: Channel, site: Site) -> SolarGeometry | None:
    is_light = QUANTITIES[channel.quantity].dimension == "irradiance"
    if not is_light or site.latitude is None or site.longitude is None or laid.clock.step_minutes > 60:
        return None
    return solar_geometry(laid.clock_of(channel), site.latitude, site.longitude)

"""The sun's position at the middle of each step."""

from typing import NamedTuple

from sunvane.sdk import Clock, Context, Floats


class Sun(NamedTuple):
    zenith_deg: Floats
    """As it appears, with refraction."""
    azimuth_deg: Floats
    extraterrestrial_w_m2: Floats
    """On a plane that faces the sun, above the air."""


def sun_over(clock: Clock, context: Context) -> Sun:
    latitude, longitude = context.site.coordinates()

    def compute() -> Sun:
        import pandas as pd
        from pvlib import irradiance, solarposition

        times = pd.DatetimeIndex(clock.middles_utc().astype("M8[ns]"), tz="UTC")
        # Within 0.01° of the SPA, and several times quicker.
        position = solarposition.ephemeris(times, latitude, longitude)
        above_air = irradiance.get_extra_radiation(times.day_of_year.to_numpy())
        return Sun(position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy(), above_air)

    return context.remember(("sun", clock.key, latitude, longitude), compute)

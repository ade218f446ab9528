"""The weather at a site: each quantity on its own clock, at its own height."""

import math
from dataclasses import dataclass, field

from sunvane.errors import InputError
from sunvane.inputs.quantities import QUANTITIES
from sunvane.inputs.series import Series
from sunvane.inputs.site import Site
from sunvane.notices import Notices


@dataclass(frozen=True)
class Measurement:
    """One quantity of the weather, in the unit that `QUANTITIES` gives it."""

    quantity: str
    series: Series
    height_m: float | None = None
    plane: tuple[float, float] | None = None
    """Tilt and azimuth in degrees, for irradiance on a tilted plane."""
    notices: Notices = field(default_factory=Notices)
    """What to tell the user if a model uses it."""


@dataclass(frozen=True)
class Weather:
    """All that is known of the weather at a site: each quantity, at each height."""

    site: Site
    """The project's site, completed from the weather."""
    measurements: list[Measurement]
    faults: dict[str, InputError] = field(default_factory=dict)
    """Why a quantity cannot be used. That is an error only if a model needs it."""
    format: str = ""
    """Of the file that its light is from."""

    def with_wind_of(self, other: "Weather") -> "Weather":
        """This weather with the other's wind, and with its air data as well as our own."""
        ours = [one for one in self.measurements if not one.quantity.startswith("wind")]
        theirs = [one for one in other.measurements if QUANTITIES[one.quantity].dimension != "irradiance"]
        faults = {key: fault for key, fault in self.faults.items() if key != "wind_speed"}
        faults |= {key: fault for key, fault in other.faults.items() if key == "wind_speed"}
        return Weather(other.site, ours + theirs, faults, self.format)

    def nearest(self, quantity: str, height_m: float) -> Measurement | None:
        """The measurement of a quantity closest to a height, by ratio, since wind shear goes by ratio."""
        found = [measurement for measurement in self.measurements if measurement.quantity == quantity]
        return min(found, key=lambda one: abs(math.log(max(one.height_m or 2.0, 0.5) / height_m)), default=None)

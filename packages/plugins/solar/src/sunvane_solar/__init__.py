"""PV models."""

from sunvane.sdk import Model, hookimpl
from sunvane_solar.profile import PvProfile
from sunvane_solar.pvwatts import PvWatts


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [PvWatts, PvProfile]

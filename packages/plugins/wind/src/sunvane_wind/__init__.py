"""Wind turbine models."""

from sunvane.sdk import Model, hookimpl
from sunvane_wind.power_curve import PowerCurveTurbine
from sunvane_wind.profile import WindProfile


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [PowerCurveTurbine, WindProfile]

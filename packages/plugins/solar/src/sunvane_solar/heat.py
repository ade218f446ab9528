"""The temperature of the cells."""

from typing import Any, Literal

from sunvane.sdk import Context, Floats
from sunvane_solar.plane import Plane

CellTemperature = Literal["pvwatts", "noct", "muzathik", "faiman"]

MODULE_EFFICIENCY = 0.19
"""Of PVWatts's standard module."""

_STAND_IN_AIR_C = 20.0
_STAND_IN_WIND_M_S = 1.0
_MODULE_HEIGHT_M = 2.0


def muzathik_c(irradiance_w_m2: Any, air_c: Any, wind_m_s: Any) -> Any:
    """Muzathik's (2014) fit."""
    return 0.943 * air_c + 0.0195 * irradiance_w_m2 - 1.528 * wind_m_s + 0.3529


def cell_temperature_c(model: CellTemperature, plane: Plane, noct_c: float, context: Context) -> Floats:
    from pvlib import temperature

    air_c = _air_c(plane, context)
    if model == "noct":
        return temperature.ross(plane.total, air_c, noct_c)
    if model == "pvwatts":
        return temperature.noct_sam(plane.total, air_c, _wind_m_s(plane, context, 10.0), noct_c, MODULE_EFFICIENCY)
    fit = muzathik_c if model == "muzathik" else temperature.faiman
    return fit(plane.total, air_c, _wind_m_s(plane, context, _MODULE_HEIGHT_M))


def _air_c(plane: Plane, context: Context) -> Floats | float:
    if air := context.measured("temperature"):
        return air.series.on(plane.clock)
    context.notices.warn(
        "the weather has no air temperature, so {air_c:g} °C is used all year.",
        "no-air-temperature",
        air_c=_STAND_IN_AIR_C,
    )
    return _STAND_IN_AIR_C


def _wind_m_s(plane: Plane, context: Context, height_m: float) -> Floats | float:
    """The wind that cools the modules, at the height that a model was fitted for."""
    wind = context.weather.nearest("wind_speed", height_m) if context.weather else None
    if wind is None:
        if context.weather and (fault := context.weather.faults.get("wind_speed")):
            context.notices.warn("a column is left out: {fault}", "column-left-out", fault=fault)
        context.notices.note(
            "the weather has no usable wind, so modules are cooled by {wind_m_s:g} m/s.",
            "no-wind-for-cooling",
            wind_m_s=_STAND_IN_WIND_M_S,
        )
        return _STAND_IN_WIND_M_S
    return wind.series.on(plane.clock) * (height_m / (wind.height_m or height_m)) ** (1 / 7)

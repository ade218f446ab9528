"""The density of moist air at the hub."""

from typing import Any

import numpy as np

from sunvane.sdk import Clock, Context, Floats

STANDARD_DENSITY_KG_M3 = 1.225

_DRY_AIR_J_KG_K = 287.058
_VAPOUR_J_KG_K = 461.495
_ZERO_C_K = 273.15
_LAPSE_K_M = 0.0065
_GRAVITY_M_S2 = 9.80665
_SEA_LEVEL_PA, _SEA_LEVEL_C = 101_325.0, 15.0
# Wobus's polynomial for -50 to 100 °C, as Yazdi, Karkani and Erturk (2021) print it in eqs. 4 to 6.
_WOBUS = (
    0.99999683, -0.90826951e-2, 0.78736169e-4, -0.61117958e-6, 0.43884187e-8,
    -0.29883885e-10, 0.21874425e-12, -0.17892321e-14, 0.11112018e-16, -0.30994571e-19,
)  # fmt: skip


def saturation_pressure_pa(temperature_c: Any) -> Any:
    return 610.78 / np.polynomial.polynomial.polyval(temperature_c, _WOBUS) ** 8


def moist_air_density(temperature_c: Any, pressure_pa: Any, vapour_pressure_pa: Any) -> Any:
    """In kg/m³."""
    dry = (pressure_pa - vapour_pressure_pa) / _DRY_AIR_J_KG_K
    return (dry + vapour_pressure_pa / _VAPOUR_J_KG_K) / (temperature_c + _ZERO_C_K)


def density_at_hub(context: Context, clock: Clock, hub_height_m: float, mast_height_m: float) -> Floats:
    """Air data is carried up to the hub as in the standard atmosphere. Without a height it is the mast's."""

    def at(quantity: str) -> tuple[Floats, float] | None:
        found = context.measured(quantity, hub_height_m)
        return None if found is None else (found.series.on(clock), found.height_m or mast_height_m)

    elevation_m = context.site.elevation_m or 0.0
    air, barometer, humidity = at("temperature"), at("pressure"), at("humidity")
    if lacking := [name for name, found in (("temperature", air), ("pressure", barometer)) if found is None]:
        tell = context.notices.warn if context.site.elevation_m is None else context.notices.note
        tell(
            "the weather has no {lacking}, so air density uses the standard atmosphere at {elevation_m:g} m;",
            "standard-atmosphere",
            "`site.elevation_m` overrides it.",
            lacking=" or ".join(lacking),
            elevation_m=elevation_m,
        )
    air_c, air_height_m = air or (np.full(len(clock), _SEA_LEVEL_C), -elevation_m)
    hub_c = air_c - _LAPSE_K_M * (hub_height_m - air_height_m)
    if barometer:
        hub_pa = _higher_up(barometer[0], hub_c, hub_height_m - barometer[1])
    else:
        rise_m = elevation_m + hub_height_m
        hub_pa = _higher_up(_SEA_LEVEL_PA, _SEA_LEVEL_C - _LAPSE_K_M * rise_m, rise_m)
    if humidity:
        vapour_pa = np.minimum(humidity[0], 100.0) / 100 * saturation_pressure_pa(hub_c)
    else:
        dew_point = at("dew_point")
        vapour_pa = saturation_pressure_pa(np.minimum(dew_point[0], hub_c)) if dew_point else 0.0
    density: Floats = moist_air_density(hub_c, hub_pa, vapour_pa)
    return density


def _higher_up(pressure_pa: Any, top_c: Any, rise_m: float) -> Any:
    mean_k = top_c + _LAPSE_K_M * rise_m / 2 + _ZERO_C_K
    return pressure_pa * np.exp(-_GRAVITY_M_S2 * rise_m / (_DRY_AIR_J_KG_K * mean_k))

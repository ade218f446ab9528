"""Weather as pvlib's readers return it. Its frames state no units, and keep each format's own clock."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import polars as pl

from sunvane.project.in_memory.frames import Stamped

_HEADINGS = {
    "ghi": "GHI (W/m2)",
    "dni": "DNI (W/m2)",
    "dhi": "DHI (W/m2)",
    "poa_global": "POA (W/m2)",
    "temp_air": "Air temperature (C)",
    "temp_dew": "Dew point (C)",
    "relative_humidity": "Relative humidity (%)",
    "wind_speed": "Wind speed (m/s)",
    "pressure": "Pressure (Pa)",
}
_OF_TMY2 = {"GHI": "ghi", "DNI": "dni", "DHI": "dhi", "RHum": "relative_humidity", "Pressure": "pressure"}
_UNMAPPED = {
    "Dry-bulb (C)": {"GHI (W/m^2)": "ghi", "DNI (W/m^2)": "dni", "DHI (W/m^2)": "dhi", "Dry-bulb (C)": "temp_air"}
    | {"Dew-point (C)": "temp_dew", "RHum (%)": "relative_humidity"}
    | {"Pressure (mbar)": "pressure", "Wspd (m/s)": "wind_speed"},
    "Minute": {"GHI": "ghi", "DNI": "dni", "DHI": "dhi", "Temperature": "temp_air", "Dew Point": "temp_dew"}
    | {"Relative Humidity": "relative_humidity", "Pressure": "pressure", "Wind Speed": "wind_speed"},
    "IR(h)": {"G(h)": "ghi", "Gb(n)": "dni", "Gd(h)": "dhi", "T2m": "temp_air"}
    | {"RH": "relative_humidity", "SP": "pressure", "WS10m": "wind_speed"},
}
"""The headings of TMY3, NSRDB and PVGIS under `map_variables=False`, each by one that gives it away."""
_OF_TMY2_IN_TENTHS = {"DryBulb": "temp_air", "DewPoint": "temp_dew", "Wspd": "wind_speed"}
_OF_TMY3, _OF_EPW, _OF_PVGIS = {"GHI source", "GHI Source"}, {"ghi_infrared"}, {"IR(h)", "solar_elevation"}
_OF_NSRDB = {"Year", "Month", "Day", "Hour", "ghi"}
"""Its wind is at 2 m."""
_PLACE = {"latitude": "latitude", "longitude": "longitude", "altitude": "elevation_m", "elevation": "elevation_m"}


def from_pvlib(
    times: Stamped | None, frame: pl.DataFrame, metadata: Mapping[str, Any]
) -> tuple[Stamped | None, pl.DataFrame, dict[str, Any]]:
    """With headings that have units, and what its stamps mark, if that is known. Any other table stays as it is."""
    for sign in _UNMAPPED.keys() & frame.columns if times else ():
        frame = frame.rename({old: new for old, new in _UNMAPPED[sign].items() if new not in frame}, strict=False)
    names, keys = set(frame.columns), dict[str, Any]()
    if is_tmy2 := _OF_TMY2_IN_TENTHS.keys() <= names:
        frame = frame.with_columns(pl.col(*_OF_TMY2_IN_TENTHS) / 10).rename(_OF_TMY2 | _OF_TMY2_IN_TENTHS)
    if times is None or "temp_air" not in frame:
        return times, frame, keys
    if not names & {"ghi", "poa_global"} and {"poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"} <= names:
        frame = frame.with_columns(poa_global=pl.sum_horizontal("poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"))
    frame = frame.rename({"atmospheric_pressure": "pressure"}, strict=False)
    if "pressure" in frame and frame["pressure"].dtype.is_numeric():
        usual = pl.col("pressure").fill_nan(None).median()
        frame = frame.with_columns(
            pl.col("pressure") * pl.when(usual < 200).then(1000).when(usual < 2000).then(100).otherwise(1)
        )
    is_nsrdb, times = names >= _OF_NSRDB, _in_one_year(times)
    if is_nsrdb or is_tmy2 or names & (_OF_TMY3 | _OF_EPW | _OF_PVGIS):
        wind = {"wind_speed": f"Wind speed at {2 if is_nsrdb else 10} m (m/s)"}
        frame = frame.select(name for name in _HEADINGS if name in frame).rename(wind, strict=False)
    if names & _OF_TMY3:
        keys["stamps"] = "end"
    elif names & _OF_PVGIS or (is_nsrdb and "Minute" in names):
        stated = _stated(metadata)
        late_h = stated.get("irradiance time offset") or stated.get("irradiance_time_offset") or 0
        times, keys["stamps"] = times._replace(local=times.local + timedelta(minutes=round(60 * late_h))), "instant"
    elif metadata.get("data_type") == "ECMWF/ERA" and times.offset_minutes is not None:
        # PVGIS writes its instants in UTC into an EPW, whatever zone that names.
        times, keys["stamps"] = times._replace(offset_minutes=times.offset_minutes * 0), "instant"
    return times, frame.rename(_HEADINGS, strict=False), keys


def _in_one_year(times: Stamped) -> Stamped:
    """A typical year's months come from different years."""
    local, hour = times.local, timedelta(hours=1)
    if len(local) != 8760 or local.null_count() or local[0].timetuple().tm_yday != 1:
        return times
    is_patched = (local.diff().abs() > timedelta(days=300)).any() and local.dt.month()[:-1].is_sorted()
    first = local[0].replace(year=1990)
    return (
        times._replace(local=pl.datetime_range(first, first + 8759 * hour, hour, eager=True)) if is_patched else times
    )


def _stated(metadata: Mapping[str, Any]) -> Mapping[str, Any]:
    inputs = metadata.get("inputs")
    return inputs.get("location", inputs) if isinstance(inputs, dict) else metadata


def place_in(metadata: Mapping[str, Any]) -> dict[str, float]:
    """Keys of `[site]`."""
    stated = {str(name).lower(): value for name, value in _stated(metadata).items()}
    return {key: float(stated[name]) for name, key in _PLACE.items() if stated.get(name) is not None}

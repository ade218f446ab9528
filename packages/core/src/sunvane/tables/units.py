"""Units as they are spelt in headers, and their conversion to the ones used inside."""

import functools
import re
import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Unit(NamedTuple):
    """`value × factor + offset` gives kW, W/m², m/s, °C, Pa, m³/s or per cent."""

    symbol: str
    dimension: str
    factor: float = 1.0
    offset: float = 0.0
    per_interval: bool = False
    """An energy, which becomes a power when divided by the hours of its interval."""

    def convert(self, values: NDArray[np.float64], step_hours: float = 1.0) -> NDArray[np.float64]:
        converted = values * self.factor + self.offset
        return converted / step_hours if self.per_interval else converted


_UNITS: dict[Unit, str] = {
    Unit("kW", "power"): "kw kilowatt kilowatts kwh/h kwe квт",
    Unit("W", "power", 1e-3): "w watt watts wh/h",
    Unit("MW", "power", 1e3): "mw megawatt megawatts mwh/h",
    Unit("kWh", "power", per_interval=True): "kwh kilowatthours kilowatt-hours kwh/interval квтч",
    Unit("Wh", "power", 1e-3, per_interval=True): "wh watthours watt-hours втч",
    Unit("MWh", "power", 1e3, per_interval=True): "mwh",
    Unit("W/m²", "irradiance"): "вт/м2 w/m2 wm-2 wm2 w/sqm watt/m2 watts/m2 watts/meter2",
    Unit("kW/m²", "irradiance", 1e3): "kw/m2 kwm-2 kwm2",
    Unit("Wh/m²", "irradiance", per_interval=True): "wh/m2 whm-2 whm2 w-hr/m2",
    Unit("kWh/m²", "irradiance", 1e3, per_interval=True): "kwh/m2 kwhm-2 kwhm2 kw-hr/m2",
    Unit("MJ/m²", "irradiance", 1e6 / 3600, per_interval=True): "mj/m2 mjm-2 mjm2",
    Unit("MJ/m²/h", "irradiance", 1e6 / 3600): "mj/m2/h mj/m2/hr mj/m2/hour mj/hr",
    Unit("kJ/m²", "irradiance", 1e3 / 3600, per_interval=True): "kj/m2 kjm-2 kjm2",
    Unit("J/m²", "irradiance", 1 / 3600, per_interval=True): "j/m2 jm-2 jm2",
    Unit("J/cm²", "irradiance", 1e4 / 3600, per_interval=True): "j/cm2 jcm-2",
    Unit("kWh/m²/day", "irradiance", 1e3 / 24): "kwh/m2/day kwh/m2/d kwh/m2day kwh/m2d kw-hr/m2/day kwhm-2d-1",
    Unit("Wh/m²/day", "irradiance", 1 / 24): "wh/m2/day wh/m2/d wh/m2day wh/m2d w-hr/m2/day whm-2d-1",
    Unit("MJ/m²/day", "irradiance", 1e6 / 86_400): "mj/m2/day mj/m2/d mj/m2day mj/m2d mjm-2d-1 mjm-2day-1",
    Unit("kWh/m²/month", "irradiance", 1e3, per_interval=True): "kwh/m2/month kwh/m2/mo kwh/m2/mth",
    Unit("Ly", "irradiance", 41_840 / 3600, per_interval=True): "ly ly/day langley langleys",
    Unit("m/s", "speed"): "м/с m/sn m/s ms-1 ms mps m/sec metres/second meters/second meter/second",
    Unit("km/h", "speed", 1 / 3.6): "km/h kmh kph kmh-1 km/hr km/u kmph",
    Unit("mph", "speed", 0.44704): "mph mp/h mi/h miles/hour",
    Unit("knots", "speed", 1852 / 3600): "knots knot kn kt kts knoten noeuds nudos nodi",
    Unit("°C", "temperature"): "c celsius celcius centigrade",
    Unit("°F", "temperature", 5 / 9, -160 / 9): "f fahrenheit",
    Unit("K", "temperature", 1.0, -273.15): "k kelvin",
    Unit("Pa", "pressure"): "pa pascal",
    Unit("hPa", "pressure", 100.0): "hpa mbar mb millibar millibars",
    Unit("kPa", "pressure", 1e3): "kpa",
    Unit("atm", "pressure", 101_325.0): "atm",
    Unit("inHg", "pressure", 3386.389): "inhg",
    Unit("mmHg", "pressure", 133.3224): "mmhg",
    Unit("°", "angle"): "°",
    Unit("%", "share"): "% percent pct %rh",
    Unit("fraction", "share", 100.0): "fraction",
    Unit("m³/s", "flow"): "m3/s m3s-1 m3/sec cumec cumecs",
    Unit("L/s", "flow", 1e-3): "l/s l/sec",
    Unit("ft³/s", "flow", 0.3048**3): "ft3/s ft3/sec cfs",
}
_SPELLINGS = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings.split()}

_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SCALED = re.compile(r"(0[.,]0{0,2}1|1/10{1,3}) ?([^\d\s].{0,24})")
"""Tenths, hundredths or thousandths of a unit."""


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit that a text spells, in any usual way; or None."""
    if text.strip("()[] ").lower() in ("°", "º", "deg", "degree", "degrees"):
        return _SPELLINGS["°"]
    if (scaled := _SCALED.fullmatch(text.strip("()[] "))) and (unit := parse_unit(scaled[2])):
        scale = 1 / float(scaled[1][2:]) if "/" in scaled[1] else float(scaled[1].replace(",", "."))
        return unit._replace(symbol=f"{scale:g} {unit.symbol}", factor=unit.factor * scale)
    # ¡, ø and ý are what the degree sign and ² turn into when old code pages are read as Windows-1252.
    plain = re.sub("[°º˚¡øÂ]", "", text).replace("ý", "2")
    plain = unicodedata.normalize("NFKC", plain).lower().replace("−", "-").replace("_per_", "/")
    plain = re.sub(r"degrees?|deg|grad|[\s_^*·.()\[\]]", "", plain.replace(" per ", "/"))
    return _SPELLINGS.get(plain) or _SPELLINGS.get(re.sub(r"(?<=m)[?\ufffd]$", "2", plain))


def is_unit(text: str) -> bool:
    return parse_unit(text) is not None


def units_of(dimension: str) -> list[Unit]:
    """The units of a dimension, the one used inside first. Those per day or month are left out."""
    return [unit for unit in _UNITS if unit.dimension == dimension and not unit.symbol.endswith(("/day", "/month"))]


@functools.lru_cache(maxsize=4096)
def split_unit(title: str) -> tuple[str, Unit | None]:
    """A heading's name and unit: "Load (kW)", "Load in kW", "load_kw" and "wind_m_s" all have both."""
    for brackets in reversed(list(_BRACKETED.finditer(title))):
        for part in (brackets[1], *re.split(r",(?!\d)|;|\bin\b", brackets[1])):
            if unit := parse_unit(part):
                return (title[: brackets.start()] + title[brackets.end() :]).strip(), unit
    for gap in re.finditer(r"^|[\s_,/]+|(?=°)", title[:200]):
        ending = title[gap.end() :]
        if unit := parse_unit(ending) or parse_unit(ending.replace("_", "/")):
            return re.sub(r" (in|en|em)$", "", title[: gap.start()]), unit
    # "kWh consumed", "Energy kWh total"
    if match := re.search(r"(?<![a-z])(kwh|mwh|wh|kw|mw)(?![a-z/])", title, re.IGNORECASE):
        return (title[: match.start()] + title[match.end() :]).strip(" _"), parse_unit(match[1])
    return title, None

"""Power curves in WAsP's files: .wtg, which is XML in watts, and the older .pow."""

import re

import numpy as np

from sunvane.reading import Sheet, parse_xml
from sunvane.sdk import Floats

_STANDARD_KG_M3 = 1.225


def wasp_points(sheet: Sheet) -> Floats | None:
    """Rows of m/s and kW; None for any other file."""
    if sheet.find("<WindTurbineGenerator") is not None:
        read = _from_wtg
    elif sheet.path.suffix.lower() == ".pow":
        read = _from_pow
    else:
        return None
    try:
        points = np.array(read(sheet), dtype=float)
    except (ValueError, TypeError, LookupError):
        points = np.empty(0)
    if points.ndim != 2 or not np.isfinite(points).all():
        raise sheet.error(
            "it holds no power curve as WAsP writes one", "Export it again, or give speed and power as CSV."
        )
    return points


def _from_wtg(sheet: Sheet) -> list[tuple[float, float]]:
    """Of several tables, the one nearest standard air, since the site's density is applied later."""
    tables = list(parse_xml(sheet).iter("PerformanceTable"))
    densities = [float(table.get("AirDensity", _STANDARD_KG_M3)) for table in tables]
    at = int(np.argmin(np.abs(np.array(densities) - _STANDARD_KG_M3)))
    if len(tables) > 1:
        sheet.notices.note(
            "of its {count} tables, the first for {density:g} kg/m³ is used.",
            "curve-table-chosen",
            count=len(tables),
            density=densities[at],
        )
    factor = (densities[at] / _STANDARD_KG_M3) ** (1 / 3)
    if abs(factor - 1) > 0.002:
        sheet.notices.warn(
            "its curve is for {density:g} kg/m³, and was moved to standard air by its speeds.",
            "curve-density",
            density=densities[at],
        )
    points = tables[at].iter("DataPoint")
    return [(float(one.attrib["WindSpeed"]) * factor, float(one.attrib["PowerOutput"]) / 1000) for one in points]


def _from_pow(sheet: Sheet) -> list[tuple[float, float]]:
    """After a title come the hub and rotor, the factors that give m/s and W, and the points.

    The WindPower program's file of the same ending has one value a line: four about the turbine, then kW from 1 m/s.
    """
    lines = [re.findall(r"-?\d*\.?\d+(?:[eE][-+]?\d+)?", sheet.head[at]) for at in sheet.top(400)[1:]]
    if all(len(line) == 1 for line in lines[:25]):
        return [(speed, float(line[0])) for speed, line in enumerate(lines[4:34], 1)]
    to_m_s, to_w = map(float, lines[1][:2])
    return [(float(line[0]) * to_m_s, float(line[1]) * to_w / 1000) for line in lines[2:] if len(line) > 1]

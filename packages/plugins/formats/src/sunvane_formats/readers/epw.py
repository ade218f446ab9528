"""EnergyPlus weather files."""

import re
from typing import ClassVar

import numpy as np

from sunvane.reading import Reader, Recording, Request, Sheet, find_table
from sunvane_formats.columns.times import MINUTE, find_timing
from sunvane_formats.columns.weather import Known
from sunvane_formats.readers.pvgis import delay_irradiance, irradiance_offset_h
from sunvane_formats.record import Conventions, record, stated_site

# Irradiance is the mean over the step that ends at the stamp.
_COLUMNS = {
    6: ("Dry bulb", Known("temperature", "°C", 2.0)),
    7: ("Dew point", Known("dew_point", "°C", 2.0)),
    8: ("Relative humidity", Known("humidity", "%", 2.0)),
    9: ("Station pressure", Known("pressure", "Pa", 2.0)),
    13: ("Global horizontal", Known("ghi", "W/m²")),
    14: ("Direct normal", Known("dni", "W/m²")),
    15: ("Diffuse horizontal", Known("dhi", "W/m²")),
    20: ("Wind direction", Known("wind_direction", "°", 10.0)),
    21: ("Wind speed", Known("wind_speed", "m/s", 10.0)),
}


class Epw(Reader):
    name: ClassVar[str] = "epw"
    priority: ClassVar[int] = 1  # before PVGIS's own formats, whose words its EPW files also have

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\W*LOCATION\b", 5) is not None and sheet.find(r"^\W*DATA PERIODS", 20) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        at, periods = sheet.find(r"^\W*LOCATION\b", 5) or 0, sheet.find(r"^\W*DATA PERIODS", 20) or 0
        latitude, longitude, zone, elevation = ["", "", "", "", *sheet.cells(at)[:10]][-4:]
        titles = ["Year", "Month", "Day", "Hour", *(_COLUMNS.get(column, ("",))[0] for column in range(4, 22))]
        table = find_table(sheet, first=periods + 1, titles=titles)
        timing = find_timing(table, request.options)
        per_hour = int(np.count_nonzero(timing.stamps.times[:60] == timing.stamps.times[0]))
        if per_hour > 1 and 60 % per_hour == 0:
            timing.step_minutes = 60 // per_hour
            to_go = per_hour - 1 - np.arange(len(table)) % per_hour
            timing.stamps.times = timing.stamps.times - to_go * timing.step_minutes * MINUTE

        known = {column: known for column, (_, known) in _COLUMNS.items()}
        place = {"latitude": latitude, "longitude": longitude, "elevation_m": elevation}
        offset_h = irradiance_offset_h(sheet)
        if offset_h is None and not re.search(r"unknown\W+ECMWF/ERA|PVGIS", sheet.head[at]):
            site = stated_site(sheet, at, timezone=zone, **place)
            return record(table, request, Conventions("EPW", "end", site.timezone, site, known, timing))
        # PVGIS writes its UTC instants into hours 1 to 24, whatever zone the header names.
        timing.stamps.times = timing.stamps.times - 60 * MINUTE
        conventions = Conventions("PVGIS EPW", "instant", 0.0, stated_site(sheet, at, **place), known, timing, True)
        return delay_irradiance(record(table, request, conventions), 0.0 if offset_h is None else offset_h + 1)

"""PVGIS's typical years and hourly series, as CSV or JSON. All values are instants, stamped in UTC."""

import re
from typing import Any, ClassVar

import polars as pl

from sunvane.reading import QUANTITIES, Reader, Recording, Request, Sheet, Table, find_table
from sunvane.sdk import Site
from sunvane_formats.columns.weather import Known, by_titles
from sunvane_formats.readers.json_tables import is_json_with, json_table, parsed_json
from sunvane_formats.record import Conventions, header_number, record, stated_site

_KNOWN = {
    "G(h)": Known("ghi", "W/m²"),
    "Gb(n)": Known("dni", "W/m²"),
    "Gd(h)": Known("dhi", "W/m²"),
    "G(i)": Known("poa", "W/m²"),
    "Gb(i)": Known("poa_direct", "W/m²"),
    "T2m": Known("temperature", "°C", 2.0),
    "RH": Known("humidity", "%", 2.0),
    "SP": Known("pressure", "Pa", 2.0),
    "WD10m": Known("wind_direction", "°", 10.0),
    "WS10m": Known("wind_speed", "m/s", 10.0),
}


def irradiance_offset_h(sheet: Sheet) -> float | None:
    """How long after each stamp the satellite saw the site. Older files do not say."""
    return header_number(sheet, r"Irradiance Time Offset \(h\)")


def delay_irradiance(recording: Recording, hours: float) -> Recording:
    for channel in recording.channels:
        if QUANTITIES[channel.quantity].dimension == "irradiance":
            channel.delay_minutes = round(hours * 60)
    return recording


class PvgisCsv(Reader):
    name: ClassVar[str] = "pvgis-csv"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"Latitude \(decimal degrees\)", 5) is not None and self._header(sheet) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        latitude, longitude = (
            header_number(sheet, rf"{name} \(decimal degrees\)") for name in ("Latitude", "Longitude")
        )
        elevation = header_number(sheet, r"Elevation \(m\)")
        site = stated_site(sheet, 0, latitude=latitude, longitude=longitude, elevation_m=elevation)
        header = self._header(sheet) or 0
        table = find_table(sheet, first=header + 1, titles=sheet.cells(header))
        sheet.notices.notes.clear()  # its footer is the legend
        plane = header_number(sheet, r"^\W*Slope"), header_number(sheet, r"^\W*Azimuth")
        return _record(table, request, site, plane, irradiance_offset_h(sheet))

    def _header(self, sheet: Sheet) -> int | None:
        return sheet.find(r"^\W*time\b.*\bG[bd]?\([hin]\)", 40)


class PvgisJson(Reader):
    name: ClassVar[str] = "pvgis-json"

    def recognises(self, sheet: Sheet) -> bool:
        return is_json_with(sheet, "meteo_data")

    def read(self, sheet: Sheet, request: Request) -> Recording:
        with parsed_json(sheet) as document:
            place, outputs = document["inputs"]["location"], document["outputs"]
            table = json_table(
                sheet, pl.DataFrame(outputs.get("tmy_hourly") or outputs["hourly"], infer_schema_length=None)
            )
            fixed: dict[str, Any] = document["inputs"].get("mounting_system", {}).get("fixed", {})
            slope, azimuth = (float(fixed[key]["value"]) if fixed else None for key in ("slope", "azimuth"))
            site = stated_site(
                sheet, 0, latitude=place["latitude"], longitude=place["longitude"], elevation_m=place.get("elevation")
            )
            offset_h = float(place.get("irradiance_time_offset") or 0)
        return _record(table, request, site, (slope, azimuth), offset_h)


def _record(
    table: Table, request: Request, site: Site, plane: tuple[float | None, float | None], offset_h: float | None
) -> Recording:
    known = by_titles(table, _KNOWN)
    is_typical = _KNOWN["G(h)"] in known.values()
    parts = [column for column, title in enumerate(table.titles) if re.fullmatch(r"g[bdr]\(i\)", title.lower())]
    kind = "PVGIS typical year" if is_typical else "PVGIS hourly series"
    recording = record(table, request, Conventions(kind, "instant", 0.0, site, known, is_typical=is_typical))
    if beam := next((one for one in recording.channels if one.quantity == "poa_direct" and not one.fault), None):
        total = sum(table.numbers(column) for column in parts)
        label = " + ".join(table.label(column) for column in parts)
        recording.channels.insert(0, type(beam)("poa", beam.values * 0 + total, label, beam.unit))
    slope, azimuth = plane
    if slope == 0:  # a level plane is the horizontal
        recording.channels = [one for one in recording.channels if one.quantity != "poa_direct"]
        for channel in recording.channels:
            channel.quantity = "ghi" if channel.quantity == "poa" else channel.quantity
    elif slope is not None and azimuth is not None:
        recording.plane = slope, (azimuth + 180) % 360  # PVGIS counts from south
    return delay_irradiance(recording, offset_h or 0.0)

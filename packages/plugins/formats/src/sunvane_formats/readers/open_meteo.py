"""Open-Meteo's CSV, workbook and JSON. Irradiance is the mean of the step before the stamp; all else is instant."""

import contextlib
import re
from typing import Any, ClassVar

import polars as pl

from sunvane.reading import QUANTITIES, Reader, Recording, Request, Sheet, Table, find_table, parse_zone
from sunvane.sdk import InputError
from sunvane_formats.columns import names
from sunvane_formats.columns.weather import Known
from sunvane_formats.readers.json_tables import is_json_with, json_table, parsed_json
from sunvane_formats.record import Conventions, record, stated_site, to_number

_VARIABLES = {
    "ghi": r"shortwave_radiation",
    "dni": r"direct_normal_irradiance",
    "dhi": r"diffuse_radiation",
    "poa": r"global_tilted_irradiance",
    "temperature": r"temperature_\d+m",
    "dew_point": r"dew_?point_2m",
    "humidity": r"relative_?humidity_2m",
    "pressure": r"surface_pressure",
    "wind_direction": r"wind_?direction_\d+m",
    "wind_speed": r"wind_?speed_\d+m",
}


class OpenMeteo(Reader):
    name: ClassVar[str] = "open-meteo"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find("utc_offset_seconds", 10) is not None or is_json_with(sheet, "utc_offset_seconds")

    def read(self, sheet: Sheet, request: Request) -> Recording:
        at = sheet.find("utc_offset_seconds", 10) or 0
        about, table = self._from_json(sheet) if is_json_with(sheet, "latitude") else self._from_table(sheet, at)
        place = {key: about.get(key) for key in ("latitude", "longitude")}
        site = stated_site(sheet, at, elevation_m=about.get("elevation"), **place)
        # The whole file has the one offset that it states, even where the zone has daylight saving.
        zone = stated_site(sheet, at, timezone=(to_number(about.get("utc_offset_seconds")) or 0) / 3600).timezone
        if table.kinds[0] == "number":  # Unix time is UTC, whatever zone was asked for
            site, zone = site.model_copy(update={"timezone": zone or None}), 0.0
        if "/" in str(about.get("timezone")):
            with contextlib.suppress(InputError):
                site = site.model_copy(update={"timezone": parse_zone(about["timezone"])})
        known = {
            column: Known(quantity, None, names.height_m(title.partition(" ")[0]) or 2.0)
            for column, title in enumerate(table.titles)
            for quantity, pattern in _VARIABLES.items()
            if re.match(rf"{pattern}(_instant)?( |$)", title.lower())
        }
        recording = record(table, request, Conventions("Open-Meteo", "instant", zone, site, known))
        for channel in recording.channels:
            if QUANTITIES[channel.quantity].dimension == "irradiance" and "_instant" not in channel.column:
                channel.marks = "end"
        return recording

    def _from_table(self, sheet: Sheet, at: int) -> tuple[dict[str, Any], Table]:
        header = sheet.find(r"^\W*time\b", 20)
        if header is None:
            raise sheet.error("it is not an hourly series for one place", "Download hourly data for a single place.")
        values = next((index for index in sheet.top(20) if index > at), at)
        about = dict(zip(sheet.cells(at), sheet.cells(values), strict=False))
        daily = next((index for index in sheet.lines.str.contains(r"^\W*time\b").arg_true() if index > header), None)
        if daily is not None and sheet.cells(daily) != sheet.cells(header):
            sheet.drop_from(daily)
        return about, find_table(sheet, first=header + 1, titles=sheet.cells(header))

    def _from_json(self, sheet: Sheet) -> tuple[dict[str, Any], Table]:
        with parsed_json(sheet) as document:
            units = document["hourly_units"]
            columns = {f"{name} ({units[name]})": values for name, values in document["hourly"].items()}
            return document, json_table(sheet, pl.DataFrame(columns, strict=False))

"""NREL's formats: SAM's CSV (which NSRDB downloads are), SAM's .srw, and the WIND Toolkit's CSV."""

import re
from itertools import pairwise
from typing import ClassVar

from sunvane.reading import QUANTITIES, Reader, Recording, Request, Sheet, find_table, parse_unit
from sunvane_formats.columns import names
from sunvane_formats.columns.weather import Known, by_headings
from sunvane_formats.record import Conventions, record, stated_site, to_number

# SAM's own short names, and the units that it assumes.
_SAM_NAMES = {"gh": "ghi", "dn": "dni", "beam": "dni", "df": "dhi"}
_SAM_UNITS = {"irradiance": "W/m²", "temperature": "°C", "share": "%", "pressure": "hPa", "speed": "m/s", "angle": "°"}
_NSRDB_WIND_M = 2.0


def _first_of(about: dict[str, str], *keys: str) -> str | None:
    return next((about[key] for key in keys if key in about), None)


class SamCsv(Reader):
    name: ClassVar[str] = "sam-csv"

    def recognises(self, sheet: Sheet) -> bool:
        return self._about(sheet) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        at, about = self._about(sheet) or (0, {})
        zone = _first_of(about, "time zone", "timezone", "tz")
        is_nsrdb = "nsrdb" in about.get("source", "").lower()
        site = stated_site(
            sheet,
            at,
            latitude=_first_of(about, "latitude", "lat"),
            longitude=_first_of(about, "longitude", "lon", "lng", "long"),
            elevation_m=_first_of(about, "elevation", "elev", "el", "site elevation"),
            timezone=about.get("local time zone", zone),
        )
        header = next((index for index in sheet.top(12) if index > at), at)
        table = find_table(sheet, first=header + 1, titles=sheet.cells(header))
        known = by_headings(table, set())
        known |= {c: Known(_SAM_NAMES[t.lower()]) for c, t in enumerate(table.titles) if t.lower() in _SAM_NAMES}
        for column, (quantity, _, height) in known.items():
            unit = about.get(f"{table.titles[column].lower()} units", "")
            usual = unit if parse_unit(unit) else _SAM_UNITS[QUANTITIES[quantity].dimension]
            height = height or (2.0 if quantity != "wind_speed" else _NSRDB_WIND_M if is_nsrdb else None)
            known[column] = Known(quantity, usual, height)
        # SAM takes the sun at the stamp where there is a column of minutes, and else at mid-hour.
        has_minutes = "minute" in map(names.calendar_part, table.titles)
        stamps_zone = stated_site(sheet, at, timezone=zone).timezone
        kind = "NSRDB" if is_nsrdb else "SAM CSV"
        return record(table, request, Conventions(kind, "instant" if has_minutes else None, stamps_zone, site, known))

    def _about(self, sheet: Sheet) -> tuple[int, dict[str, str]] | None:
        """The line of values under the first line's keys."""
        for keys, values in pairwise(sheet.top(6)):
            about = dict(zip((cell.lower() for cell in sheet.cells(keys)), sheet.cells(values), strict=False))
            has_zone = about.keys() & {"time zone", "timezone", "tz"} and "utc_offset_seconds" not in about
            if (
                has_zone
                and about.keys() & {"latitude", "lat"}
                and not any(map(names.weather_quantity, self._names(about)))
            ):
                return values, about
        return None

    def _names(self, about: dict[str, str]) -> list[str]:
        """Of the keys that hold a number, as a row of data would. An older header has a unit under "Wind Speed"."""
        return [key for key, it in about.items() if to_number(it) is not None and not re.search("unit|flag|type", key)]


class Srw(Reader):
    """SAM's wind resource file: no stamps, and a row each of names, units and heights."""

    name: ClassVar[str] = "srw"

    def recognises(self, sheet: Sheet) -> bool:
        return self._header(sheet) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        lines = self._header(sheet) or []
        fields, units, heights = map(sheet.cells, lines)
        at = next((index for index in sheet.top(6) if index < lines[0] and len(sheet.cells(index)) >= 8), 0)
        latitude, longitude, elevation = [*sheet.cells(at), *[""] * 8][5:8]
        titles = [f"{field} {height}m ({unit})" for field, unit, height in zip(fields, units, heights, strict=False)]
        table = find_table(sheet, first=lines[-1] + 1, titles=titles)
        site = stated_site(sheet, at, latitude=latitude, longitude=longitude, elevation_m=elevation)
        return record(table, request, Conventions("SAM wind resource", site=site, known=by_headings(table, set())))

    def _header(self, sheet: Sheet) -> list[int] | None:
        top = sheet.top(9)
        for position in range(len(top) - 3):
            fields, units, heights = map(sheet.cells, top[position : position + 3])
            is_named = all(re.match(r"temp|pres|speed|velo|dir", cell.lower()) for cell in fields) and len(fields) > 1
            if (
                is_named
                and any(map(parse_unit, units))
                and heights
                and None not in map(to_number, heights)
                and position
            ):
                return top[position : position + 3]
        return None


class WindToolkit(Reader):
    name: ClassVar[str] = "wind-toolkit"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"Site ?Timezone.*Data ?Timezone", 5) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        at = sheet.find(r"Site ?Timezone", 5) or 0
        about = {key.lower().replace(" ", ""): value for key, value in pairwise(sheet.cells(at))}
        place = {key: about.get(key) for key in ("latitude", "longitude")}
        site = stated_site(sheet, at, timezone=about.get("sitetimezone"), **place)
        zone = stated_site(sheet, at, timezone=about.get("datatimezone")).timezone
        table = find_table(sheet)
        known = {
            column: one._replace(height_m=one.height_m or 2.0) for column, one in by_headings(table, set()).items()
        }
        return record(table, request, Conventions("WIND Toolkit", "instant", zone, site, known))

"""NREL's typical meteorological years. Both formats stamp the end of the hour in local standard time."""

import re
from itertools import pairwise
from typing import ClassVar

import numpy as np
import polars as pl

from sunvane.reading import Reader, Recording, Request, Sheet, find_table, table_of
from sunvane_formats.columns import names
from sunvane_formats.columns.weather import STANDARD_MAST_M, by_headings
from sunvane_formats.record import Conventions, record, stated_site, to_number

_TMY2_HEADER = re.compile(r"\s*\d{5} .*?(-?\d+) +([NS]) +(\d+) +(\d+) +([EW]) *(\d+) +(\d+) +(-?\d+)\s*")
# Where each field starts, counting from 0, and its width (TMY2 user's manual, table 3-2).
_TMY2_FIELDS = {
    "Month": (3, 2),
    "Day": (5, 2),
    "Hour": (7, 2),
    "GHI (Wh/m²)": (17, 4),
    "DNI (Wh/m²)": (23, 4),
    "DHI (Wh/m²)": (29, 4),
    "Dry-bulb (°C)": (67, 4),
    "Humidity (%)": (79, 3),
    "Pressure (hPa)": (84, 4),
    "Wind speed (m/s)": (95, 3),
}
_TMY2_TENTHS = ("Dry-bulb (°C)", "Wind speed (m/s)")


def at_standard_heights(conventions: Conventions) -> Conventions:
    """A weather station measures wind at 10 m and the air at 2 m."""
    assert conventions.known is not None
    for column, known in conventions.known.items():
        height = known.height_m or (STANDARD_MAST_M if known.quantity.startswith("wind") else 2.0)
        conventions.known[column] = known._replace(height_m=height)
    return conventions


class Tmy3(Reader):
    """TMY3, and files laid out like it, such as SolarAnywhere's and Meteonorm's."""

    name: ClassVar[str] = "tmy3"

    def recognises(self, sheet: Sheet) -> bool:
        return self._site_line(sheet) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        at = self._site_line(sheet)
        assert at is not None
        zone, latitude, longitude, elevation = sheet.cells(at)[3:7]
        site = stated_site(sheet, at, timezone=zone, latitude=latitude, longitude=longitude, elevation_m=elevation)
        table = find_table(sheet)
        conventions = Conventions("TMY3", "end", site.timezone, site, by_headings(table, set()))
        return record(table, request, at_standard_heights(conventions))

    def _site_line(self, sheet: Sheet) -> int | None:
        for index, below in pairwise(sheet.top(6)):
            cells, titles = sheet.cells(index), sheet.cells(below)
            has_site = len(cells) >= 7 and all(to_number(cell) is not None for cell in cells[3:7])
            if has_site and titles and names.is_time(titles[0]) and any("GHI" in title.upper() for title in titles):
                return index
        return None


class Tmy2(Reader):
    name: ClassVar[str] = "tmy2"

    def recognises(self, sheet: Sheet) -> bool:
        lines = [sheet.head[index] for index in sheet.top(2)]
        return len(lines) == 2 and bool(_TMY2_HEADER.fullmatch(lines[0][:200]) and re.match(r" ?\d{20}", lines[1]))

    def read(self, sheet: Sheet, request: Request) -> Recording:
        at = sheet.top(1)[0]
        header = _TMY2_HEADER.fullmatch(sheet.head[at][:200])
        assert header is not None
        latitude = (int(header[3]) + int(header[4]) / 60) * (1 if header[2] == "N" else -1)
        longitude = (int(header[6]) + int(header[7]) / 60) * (1 if header[5] == "E" else -1)
        site = stated_site(
            sheet, at, timezone=header[1], latitude=str(latitude), longitude=str(longitude), elevation_m=header[8]
        )
        indices = sheet.filled.arg_true().slice(1)
        lines = " " + sheet.lines.gather(indices).str.strip_chars_start()
        if (short := lines.str.len_chars() < 98).any():
            raise sheet.error("the line is cut short", "Download the file again.", indices[short.arg_max() or 0])
        columns = {}
        for title, (start, width) in _TMY2_FIELDS.items():
            cells = lines.str.slice(start, width)
            tenths = (cells + "e-1") if title in _TMY2_TENTHS else cells
            columns[title] = tenths.set(cells == "9" * width, "")
        table = table_of(sheet, pl.DataFrame(columns), indices.to_numpy().astype(np.int64))
        conventions = Conventions("TMY2", "end", site.timezone, site, by_headings(table, set()), is_typical=True)
        return record(table, request, at_standard_heights(conventions))

"""Met masts: Windographer's export, Campbell Scientific's TOA5, and NRG's text export."""

import re
from itertools import zip_longest
from typing import ClassVar

from sunvane.reading import Marks, Reader, Recording, Request, Sheet, Table, find_table, parse_zone, split_unit
from sunvane_formats.columns import names
from sunvane_formats.columns.weather import Known, by_headings
from sunvane_formats.record import Conventions, header_number, record, stated_site


def _in_metres_per_second(table: Table) -> dict[int, Known]:
    """Mast software works in m/s unless a heading says otherwise."""
    return {
        column: known._replace(unit="m/s") if known.quantity == "wind_speed" else known
        for column, known in by_headings(table, set()).items()
    }


class Windographer(Reader):
    name: ClassVar[str] = "windographer"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find("by Windographer", 5) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        north, south, east, west = (header_number(sheet, rf"itude\W*{side}\b") for side in "NSEW")
        site = stated_site(
            sheet,
            0,
            latitude=-south if south else north,
            longitude=-west if west else east,
            elevation_m=header_number(sheet, "Elevation"),
        )
        marks: Marks = "start"
        if sheet.find(r"stamps indicate the end", 60) is not None:
            marks = "end"
        elif sheet.find(r"stamps indicate the middle", 60) is not None:
            marks = "instant"
        table = find_table(sheet)
        return record(table, request, Conventions("Windographer", marks, None, site, _in_metres_per_second(table)))


class Toa5(Reader):
    """A line about the logger, then rows of names, units and statistics. Stamps end the step."""

    name: ClassVar[str] = "toa5"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\W*TOA5\b", 4) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        at = sheet.find(r"^\W*TOA5\b", 4) or 0
        header = [index for index in sheet.top(12) if index > at][:3]
        titles = [
            " ".join(filter(None, [name, "" if names.is_the_mean(statistic) else statistic, unit and f"({unit})"]))
            for name, unit, statistic in zip_longest(*map(sheet.cells, [*header, at, at, at][:3]), fillvalue="")
        ]
        table = find_table(sheet, first=max(header, default=at) + 1, titles=titles)
        known = by_headings(table, set()) if request.purpose in ("weather", "any") else None
        return record(table, request, Conventions("Campbell TOA5", "end", known=known))


class Nrg(Reader):
    """SymphoniePRO's export, whose headings look like Ch2_Anem_85.00m_S_Avg_m/s. Stamps start the step."""

    name: ClassVar[str] = "nrg"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\W*Timestamp\W+Ch\d+_") is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        header = sheet.find(r"^\W*Timestamp\W+Ch\d+_") or 0
        at = sheet.find(r"Time Zone\W+UTC", header)
        offset = None if at is None else re.search(r"UTC([-+](0?\d|1[0-2])(:[0-5]\d)?)?", sheet.head[at])
        site = stated_site(
            sheet,
            at or 0,
            latitude=header_number(sheet, "Latitude"),
            longitude=header_number(sheet, "Longitude"),
            elevation_m=header_number(sheet, "Elevation"),
        )
        table = find_table(sheet, first=header + 1, titles=sheet.cells(header))
        # An analogue channel is known only by its unit. One in W/m² may face any way, so it is not taken.
        by_unit = {
            "speed": "wind_speed",
            "angle": "wind_direction",
            "temperature": "temperature",
            "pressure": "pressure",
        }
        known = {}
        for column, title in enumerate(table.titles):
            name, unit = split_unit(title)
            if name.lower().endswith("avg") and unit and (unit.dimension in by_unit or title.endswith("%RH")):
                known[column] = Known(by_unit.get(unit.dimension, "humidity"), None, names.height_m(title))
        return record(
            table, request, Conventions("NRG", "start", parse_zone(offset[0]) if offset else None, site, known)
        )

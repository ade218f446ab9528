"""Modelled weather: CAMS, Solargis, Solcast, ERA5 as a table, and Meteonorm's file for PVsyst."""

import re
from dataclasses import replace
from typing import ClassVar

import numpy as np
import polars as pl

from sunvane.reading import QUANTITIES, Marks, Reader, Recording, Request, Sheet, Table, find_table, table_of
from sunvane.sdk import Floats
from sunvane_formats.columns.rows import chosen_rows
from sunvane_formats.columns.stated import unit_above, zone_above
from sunvane_formats.columns.weather import Known, by_headings, by_titles
from sunvane_formats.record import Conventions, header_number, record, stated_site, to_number

_USUAL_UNITS = {
    "irradiance": "W/m²",
    "temperature": "°C",
    "share": "%",
    "pressure": "hPa",
    "speed": "m/s",
    "angle": "°",
}
_ERA5 = {
    "ssrd": Known("ghi", "J/m²"),
    "t2m": Known("temperature", "K", 2.0),
    "d2m": Known("dew_point", "K", 2.0),
    "sp": Known("pressure", "Pa", 2.0),
}


def with_usual_units(table: Table) -> dict[int, Known]:
    """Where a format's units are fixed, unless its legend says otherwise."""
    known = {}
    for column, (quantity, _, height) in by_headings(table, set()).items():
        stated = unit_above(table, column, dimension := QUANTITIES[quantity].dimension)
        usual_m = 10.0 if quantity.startswith("wind") else 2.0
        known[column] = Known(quantity, stated.symbol if stated else _USUAL_UNITS[dimension], height or usual_m)
    return known


class Cams(Reader):
    """The radiation service of Copernicus: Wh/m² over each period."""

    name: ClassVar[str] = "cams"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\W*Observation period\W", 120) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        header = max(at for at in sheet.top(120) if re.match(r"\W*Observation period\W", sheet.head[at], re.IGNORECASE))
        labels = {"latitude": "Latitude", "longitude": "Longitude", "elevation_m": "Altitude"}
        site = stated_site(
            sheet, 0, **{key: header_number(sheet, rf"{label} \([^)]*\)") for key, label in labels.items()}
        )
        table = find_table(sheet, first=header + 1, titles=[cell.lstrip("# ") for cell in sheet.cells(header)])
        known = by_titles(
            table, {name: Known(it, "Wh/m²") for name, it in (("GHI", "ghi"), ("DHI", "dhi"), ("BNI", "dni"))}
        )
        if sheet.find(r"Time reference\W+True solar", header) is not None:
            raise sheet.error("its stamps are in true solar time", "Download it again in universal time.")
        return record(table, request, Conventions("CAMS", "start", 0.0, site, known))


class Solargis(Reader):
    """Stamps lie in the middle of their steps."""

    name: ClassVar[str] = "solargis"
    priority: ClassVar[int] = -10

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\W*#.*solargis", 100) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        labels = {"latitude": "Latitude", "longitude": "Longitude", "elevation_m": "Elevation"}
        site, table = (
            stated_site(sheet, 0, **{key: header_number(sheet, it) for key, it in labels.items()}),
            find_table(sheet),
        )
        marks: Marks | None = "instant" if "date" in table.kinds else None
        return record(table, request, Conventions("Solargis", marks, zone_above(table), site, with_usual_units(table)))


class Solcast(Reader):
    """Means over a period, whose stamps state their offset."""

    name: ClassVar[str] = "solcast"
    priority: ClassVar[int] = -10

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"period_?end", 2) is not None and sheet.find(r"\bPT\d+[MH]\b", 4) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        table = find_table(sheet)
        return record(table, request, Conventions("Solcast", known=with_usual_units(table) or None))


class Era5(Reader):
    """By its short names, in UTC. Light is summed over the hour before the stamp; all else is instant."""

    name: ClassVar[str] = "era5"
    priority: ClassVar[int] = -10

    def recognises(self, sheet: Sheet) -> bool:
        at = sheet.find(r"\b(u10|u100|ssrd)\b", 3)
        titles = set() if at is None else {cell.lower() for cell in sheet.cells(at)}
        return bool(titles & {"valid_time", "time"} and ("ssrd" in titles or titles & {"v10", "v100"}))

    def read(self, sheet: Sheet, request: Request) -> Recording:
        table = chosen_rows(find_table(sheet), request.options.where)
        at = {title.lower(): column for column, title in enumerate(table.titles)}
        place = {key: table.text(at[key]).unique().to_list() for key in ("latitude", "longitude") if key in at}
        if any(len(values) > 1 for values in place.values()):
            cure = f"Choose one: where = {{ {', '.join(f'{key} = {it[0]!r}' for key, it in place.items())} }}."
            raise table.error("it holds several places", cure)
        numbers = {name: table.numbers(at[name]) for name in _ERA5 if name in at}
        known, time = dict(_ERA5), table.text(at.get("valid_time", at.get("time", 0)))
        for height in (10, 100):
            if f"u{height}" in at and f"v{height}" in at:
                east, north = (table.numbers(at[f"{axis}{height}"]) for axis in "uv")
                numbers[name := f"u{height} and v{height}"] = np.hypot(east, north)
                known[name] = Known("wind_speed", "m/s", height)
        if "ssrd" in numbers:
            numbers["ssrd"] = _hourly(numbers["ssrd"], time, sheet)
        cells = pl.DataFrame({"time": time, **numbers}, nan_to_null=True)
        own = table_of(sheet, cells, table.indices)
        site = stated_site(sheet, 0, **{key: values[0] for key, values in place.items()})
        options = request.options.model_copy(update={"where": {}})
        recording = record(
            own, replace(request, options=options), Conventions("ERA5", "instant", 0.0, site, by_titles(own, known))
        )
        for channel in recording.channels:
            channel.marks = "end" if channel.quantity == "ghi" else None
        return recording


def _hourly(joules: Floats, time: pl.Series, sheet: Sheet) -> Floats:
    """ERA5-Land sums from midnight, so that its values fall only at 01:00."""
    is_first, rises = time.str.contains(r"[ T]01:00").to_numpy(), np.diff(joules, prepend=np.nan)
    if len(joules) < 25 or not np.nanmax(joules) > 0 or (rises[~is_first] < -100).any():
        return joules
    sheet.notices.note(
        "its light is summed from midnight, as in ERA5-Land, and was taken apart by the hour.", "accumulated-light"
    )
    return np.where(is_first, joules, rises)


class Meteonorm(Reader):
    """A name, the site, lines of monthly means, then hours of global and diffuse light, temperature and wind.

    Its longitude and zone count westwards.
    """

    name: ClassVar[str] = "meteonorm"
    priority: ClassVar[int] = -10

    def recognises(self, sheet: Sheet) -> bool:
        top = [re.split(r"[,;\t\x1f]", sheet.head[at].strip(",;\t\x1f ")) for at in sheet.top(4)]
        return (
            len(top) == 4
            and to_number(top[0][0]) is None
            and len(top[1]) > 4
            and all(None not in map(to_number, cells[:5]) for cells in top[1:])
            and len(top[2]) == len(top[3]) == 12 != len(top[1])
        )

    def read(self, sheet: Sheet, request: Request) -> Recording:
        at = sheet.top(2)[1]
        latitude, west, elevation, zone = (to_number(cell) or 0 for cell in re.split(r"[,;\t\x1f]", sheet.head[at])[:4])
        site = stated_site(sheet, at, latitude=latitude, longitude=-west, elevation_m=elevation, timezone=-zone + 0.0)
        rows = sheet.lines.str.extract_all(r"-?[\d.]+")
        indices = np.flatnonzero(rows.list.len().is_between(3, 11).to_numpy() & (np.arange(len(rows)) > at))
        titles = ["Gh (W/m²)", "Dh (W/m²)", "Ta (°C)", "FF (m/s)"]
        cells = pl.DataFrame(
            {title: rows.gather(indices).list.get(n, null_on_oob=True) for n, title in enumerate(titles)}
        )
        known = [Known("ghi"), Known("dhi"), Known("temperature", None, 2.0), Known("wind_speed", None, 10.0)]
        return record(
            table_of(sheet, cells, indices),
            request,
            Conventions("Meteonorm", "start", site.timezone, site, dict(enumerate(known))),
        )

"""NASA POWER's hourly CSV, stamped at the start of the hour."""

from typing import ClassVar

from sunvane.reading import Reader, Recording, Request, Sheet, find_table, split_unit
from sunvane_formats.columns.weather import Known, by_titles
from sunvane_formats.record import Conventions, header_number, record, stated_site

_KNOWN = {
    "ALLSKY_SFC_SW_DWN": Known("ghi"),
    "ALLSKY_SFC_SW_DNI": Known("dni"),
    "ALLSKY_SFC_SW_DIFF": Known("dhi"),
    "T2M": Known("temperature", "°C", 2.0),
    "T2MDEW": Known("dew_point", "°C", 2.0),
    "RH2M": Known("humidity", "%", 2.0),
    "PS": Known("pressure", "kPa", 2.0),
    "WD10M": Known("wind_direction", "°", 10.0),
    "WD50M": Known("wind_direction", "°", 50.0),
    "WS2M": Known("wind_speed", "m/s", 2.0),
    "WS10M": Known("wind_speed", "m/s", 10.0),
    "WS50M": Known("wind_speed", "m/s", 50.0),
}


class NasaPower(Reader):
    name: ClassVar[str] = "nasa-power"

    def recognises(self, sheet: Sheet) -> bool:
        bare = sheet.find(r"^\W*YEAR\W+MO\W+DY\W+HR\W.*(ALLSKY|CLRSKY|T2M|WS\d+M)", 2)
        return bare is not None or (
            sheet.find("NASA/POWER", 8) is not None and sheet.find("END HEADER", 80) is not None
        )

    def read(self, sheet: Sheet, request: Request) -> Recording:
        header = sheet.find(r"^\W*(LAT\W+LON\W+)?YEAR\b", 90)
        if header is None:
            raise sheet.error("it is not an hourly series for one point", "Download hourly data for a single point.")
        latitude, longitude = header_number(sheet, "Latitude"), header_number(sheet, "Longitude")
        elevation = header_number(sheet, r"Elevation.*=")
        site = stated_site(sheet, 0, latitude=latitude, longitude=longitude, elevation_m=elevation)
        table = find_table(sheet, first=header + 1, titles=sheet.cells(header))
        columns = dict(_KNOWN)
        for name, usual in _KNOWN.items():
            # Each user community gets its own units, which the parameter's line in the header gives.
            line = sheet.find(rf"^\W*{name}\s", header)
            if line is not None and (unit := split_unit(sheet.head[line])[1]):
                columns[name] = usual._replace(unit=unit.symbol)
        known = by_titles(table, columns)

        zone: float | None = 0.0
        if sheet.find(r"through.*\bin UTC", header) is None:
            zone = None if site.longitude is None else float(round(site.longitude / 15))
            if zone is not None and request.options.timezone is None:
                tell = sheet.notices.warn if sheet.find(r"\bin LST", header) is None else sheet.notices.note
                tell(
                    "its stamps are read as NASA's local solar time, UTC{zone:+g};",
                    "solar-time",
                    "`timezone` overrides it.",
                    zone=zone,
                )
        return record(table, request, Conventions("NASA POWER", "start", zone, site, known))

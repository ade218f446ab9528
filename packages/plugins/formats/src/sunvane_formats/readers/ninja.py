"""renewables.ninja's CSV, stamped at the start of the hour in UTC."""

from dataclasses import replace
from typing import ClassVar

from sunvane.reading import Reader, Recording, Request, Sheet, find_table
from sunvane_formats.columns.weather import Known, by_titles
from sunvane_formats.record import Conventions, header_number, record, stated_site


class RenewablesNinja(Reader):
    name: ClassVar[str] = "renewables-ninja"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"Renewables\.ninja", 5) is not None and sheet.find(r"^\W*time\b", 10) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        latitude, longitude, hub_m, capacity_kw = (
            header_number(sheet, rf'\b{key}"+') for key in ("lat", "lon", "height", "capacity")
        )
        header = sheet.find(r"^\W*time\b", 10) or 0
        table = find_table(sheet, first=header + 1, titles=sheet.cells(header))
        columns = {
            "irradiance_surface": Known("ghi", "W/m²"),
            "swgdn": Known("ghi", "W/m²"),
            "temperature": Known("temperature", "°C", 2.0),
            "t2m": Known("temperature", "°C", 2.0),
            "wind_speed": Known("wind_speed", "m/s", hub_m or 2.0),
        }
        known = by_titles(table, columns)
        site = stated_site(sheet, 0, latitude=latitude, longitude=longitude)
        conventions = Conventions("renewables.ninja", "start", 0.0, site, known)
        if "electricity" not in map(str.lower, table.titles):
            return record(table, request, conventions)

        profile = replace(request, purpose="profile", columns={"output": request.columns.get("output", "electricity")})
        recording = record(table, profile, conventions)
        recording.channels[0].unit = "kW"
        scale = f", with scale = {1 / capacity_kw:.6g}" if capacity_kw else ""
        cure = f'Use it as a source with <model = "profile">{scale}.'
        if request.purpose == "profile":
            if capacity_kw and abs(getattr(request.options, "scale", 1) * capacity_kw - 1) > 0.01:
                sheet.notices.warn(
                    "it is the output of {kw:g} kW, and `scale` does not make that 1 kW.",
                    "profile-not-per-kw",
                    cure,
                    kw=capacity_kw,
                )
        elif request.purpose == "load":
            raise table.error("it holds a plant's output, not a load", cure)
        elif known:
            recording.channels += record(table, replace(request, purpose="weather"), conventions).channels
        for quantity in {"ghi", "wind_speed"} - {channel.quantity for channel in recording.channels}:
            recording.absent[quantity] = table.error("it holds a plant's output, not the weather that drove it", cure)
        return recording

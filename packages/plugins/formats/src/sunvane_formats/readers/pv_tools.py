"""The hourly output of PVWatts and PVsyst: the weather that they ran on, and a profile of what they made."""

from dataclasses import replace
from itertools import zip_longest
from typing import ClassVar

import numpy as np

from sunvane.reading import Channel, Reader, Recording, Request, Sheet, Table, find_table, split_unit
from sunvane_formats.columns import names
from sunvane_formats.columns.weather import Known
from sunvane_formats.readers.satellites import with_usual_units
from sunvane_formats.record import Conventions, header_number, record, stated_site

_USUAL_PERFORMANCE_RATIO = 0.85


def _column(table: Table, *wanted: str) -> int | None:
    titles = [names.squeezed(title.partition("(")[0]) for title in table.titles]
    return next((titles.index(name) for name in wanted if name in titles), None)


def _read(
    table: Table, request: Request, conventions: Conventions, output: int | None, rated_kw: float | None
) -> Recording:
    """A profile comes per kW of the plant, unless the project scales it by hand."""
    if request.purpose == "load":
        raise table.error("it holds a plant's output, not a load", 'Use it as a source with model = "profile".')
    if output is None or request.purpose == "weather":
        return record(table, request, conventions)
    profile = replace(request, purpose="profile", columns={"output": request.columns.get("output", output + 1)})
    if request.purpose == "any":
        recording = record(table, profile, conventions)
        weather = record(table, replace(request, purpose="weather"), conventions).channels if conventions.known else []
        made = Channel("output", _kw(table, output, recording.step_minutes), table.label(output), "kW")
        return replace(recording, channels=[made, *weather])
    if rated_kw and not request.options.model_fields_set & {"scale", "file_kw"}:
        profile = replace(profile, options=request.options.model_copy(update={"file_kw": rated_kw}))
    return record(table, profile, conventions)


def _kw(table: Table, column: int, step_minutes: int = 60) -> np.ndarray:
    unit = split_unit(table.titles[column])[1]
    return unit.convert(table.numbers(column), step_minutes / 60) if unit else table.numbers(column)


class PvWattsReader(Reader):
    """Hours start in the site's standard time. Its beam is on a plane that faces the sun."""

    name: ClassVar[str] = "pvwatts"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"Month\W+Day\W+Hour\b.*AC System Output", 60) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        header = sheet.find(r"Month\W+Day\W+Hour\b", 60) or 0
        table = find_table(sheet, first=header + 1, titles=sheet.cells(header))
        north, east, west = (
            header_number(sheet, label)
            for label in (r"Lat\w*(?: \([^)]*\))?", r"Long\w*(?: \((?:DD|deg E)\))?", r"Long\w* \(deg W\)")
        )
        site = stated_site(
            sheet,
            0,
            latitude=north,
            longitude=east if west is None else -west,
            elevation_m=header_number(sheet, r"Elev\w* \(m\)"),
        )
        known = with_usual_units(table)
        if (beam := _column(table, "beamirradiance")) is not None:
            known[beam] = Known("dni", "W/m²")
        rated_kw = header_number(sheet, r"DC System Size \(kW\)")
        return _read(
            table,
            request,
            Conventions("PVWatts", "start", None, site, known),
            _column(table, "acsystemoutput"),
            rated_kw,
        )


class PvSyst(Reader):
    """Its stamps start their hour. Its generic year is 1990."""

    name: ClassVar[str] = "pvsyst"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\W*PVSYST\b", 3) is not None and sheet.find(r"^\W*date\W", 40) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        header = sheet.find(r"^\W*date\W", 40) or 0
        below = [at for at in sheet.top(50) if at > header][:2] or [header]
        titles = [
            f"{name} ({unit})" if unit else name
            for name, unit in zip_longest(sheet.cells(header), sheet.cells(below[0]), fillvalue="")
        ]
        table = find_table(sheet, first=below[-1], titles=titles)
        output, rated_kw = _column(table, "egrid", "eoutinv", "earray"), None
        if (
            request.purpose == "profile"
            and output is not None
            and not request.options.model_fields_set & {"scale", "file_kw"}
        ):
            rated_kw = self._rating(table, output)
        conventions = Conventions(
            "PVsyst", "start", known=with_usual_units(table), is_typical="90 " in table.text(0)[0]
        )
        return _read(table, request, conventions, output, rated_kw)

    def _rating(self, table: Table, output: int) -> float | None:
        """The file does not state it, but a yield or a performance ratio gives it."""
        made_kwh, light = np.nansum(_kw(table, output).clip(0)), _column(table, "globinc")
        if (yields := _column(table, "yf")) is not None and (hours := np.nansum(table.numbers(yields).clip(0))):
            return float(made_kwh / hours)
        if light is None or not np.nansum(suns := table.numbers(light) / 1000):
            return None
        if (ratio := _column(table, "pr")) is not None and (hours := np.nansum(suns * table.numbers(ratio).clip(0))):
            return float(made_kwh / hours)
        rated_kw = float(made_kwh / np.nansum(suns) / _USUAL_PERFORMANCE_RATIO)
        table.sheet.notices.warn(
            "it states no rating, so its plant is taken as {rated_kw:,.4g} kW from a usual performance ratio "
            "of {performance_ratio}.",
            "rating-guessed",
            "Give the real one as `file_kw`.",
            rated_kw=rated_kw,
            performance_ratio=_USUAL_PERFORMANCE_RATIO,
        )
        return rated_kw

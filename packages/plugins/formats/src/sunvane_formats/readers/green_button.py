"""Green Button's XML: an Atom feed whose entries are reading types and blocks of intervals, in Unix time."""

from typing import ClassVar
from xml.etree.ElementTree import Element

import numpy as np
import polars as pl

from sunvane.reading import Reader, Recording, Request, Sheet, Stamps, parse_xml, table_of
from sunvane_formats.columns.load import power_channel
from sunvane_formats.columns.values import stated_unit
from sunvane_formats.record import to_number

_WATT_HOURS, _DELIVERED, _NET = "72", "1", "4"


class GreenButton(Reader):
    name: ClassVar[str] = "green-button"
    priority: ClassVar[int] = 5

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\s*<", 1) is not None and sheet.lines.str.contains("naesb.org/espi|IntervalReading").any()

    def read(self, sheet: Sheet, request: Request) -> Recording:
        if request.purpose == "weather":
            raise sheet.error("it holds meter data, not weather", "Give it under [load].")
        root = parse_xml(sheet)
        rows = [_row(kind, one) for kind, block in _blocks(root) for one in block.iter("IntervalReading")]
        schema = {"unit": str, "flow": str, **dict.fromkeys(["start", "seconds", "value", "power"], float)}
        everything = pl.DataFrame(rows, schema, orient="row")
        electric = everything.filter(
            pl.col("unit") == _WATT_HOURS, pl.col("start").is_between(0, 7e9), pl.col("seconds") >= 60
        )
        used = electric.filter(flow=_DELIVERED) if _DELIVERED in electric["flow"] else electric.filter(flow=_NET)
        used = used.filter(pl.col("seconds") <= max(3600, min(used["seconds"], default=0)))
        if used.is_empty():
            raise sheet.error("it has no readings of electricity delivered", "Download the electric meter's usage.")
        if used.height < everything.height:
            sheet.notices.note(
                "left out {count:,} readings of export, gas or longer periods.",
                "readings-left-out",
                count=everything.height - used.height,
            )
        offset_h = (to_number(root.findtext(".//LocalTimeParameters/tzOffset")) or 0.0) / 3600
        offset_h, step = offset_h if abs(offset_h) <= 14 else 0.0, round(used["seconds"].mode().sort()[0] / 60)
        table = table_of(
            sheet, used.select(value=pl.col("value") * 10 ** pl.col("power")), np.zeros(used.height, dtype=np.int64)
        )
        unit = stated_unit(request.units.get("load", "Wh"), "load")
        channel = power_channel(table, table.numbers(0), "the interval readings", unit, step, as_energy=True)
        times = np.rint(used["start"].to_numpy() / 60 + offset_h * 60).astype(np.int64).astype("M8[m]")
        return Recording(
            sheet.path, "Green Button XML", Stamps(times), table.indices + 1, step, [channel], "start", offset_h
        )


def _row(kind: Element, reading: Element) -> tuple[str | float | None, ...]:
    numbers = (to_number(reading.findtext(tag)) for tag in ("timePeriod/start", "timePeriod/duration", "value"))
    power = min(max(to_number(kind.findtext("powerOfTenMultiplier")) or 0.0, -12.0), 12.0)
    unit, flow = kind.findtext("uom", _WATT_HOURS), kind.findtext("flowDirection", _DELIVERED)
    return unit.strip(), flow.strip(), *numbers, power


def _blocks(root: Element) -> list[tuple[Element, Element]]:
    """Each with its reading type: the one that its meter reading links to, or else the last before it."""
    entries = list(root.iter("entry")) or [root]

    def links(entry: Element, relation: str) -> list[str]:
        return [link.get("href", "") for link in entry.findall("link") if link.get("rel") == relation]

    kinds = {href: kind for entry in entries for kind in entry.iter("ReadingType") for href in links(entry, "self")}
    by_meter = {
        own: kinds[related]
        for entry in entries
        if entry.find(".//MeterReading") is not None
        for own in links(entry, "self")
        for related in links(entry, "related")
        if related in kinds
    }
    found, last = [], next(root.iter("ReadingType"), Element("ReadingType"))
    for entry in entries:
        last = next(entry.iter("ReadingType"), last)
        hrefs = [*links(entry, "self"), *links(entry, "up")]
        linked = (kind for own, kind in by_meter.items() if any(href.startswith(f"{own}/") for href in hrefs))
        kind = next(linked, last)
        found += [(kind, block) for block in entry.iter("IntervalBlock")]
    return found

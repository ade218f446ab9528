"""Any table that no other reader knows."""

from typing import ClassVar

from sunvane.reading import Reader, Recording, Request, Sheet, find_table
from sunvane_formats.readers.day_rows import read_day_rows, step_columns
from sunvane_formats.record import Conventions, record


class PlainTable(Reader):
    name: ClassVar[str] = "table"
    priority: ClassVar[int] = -100

    def recognises(self, sheet: Sheet) -> bool:
        return True

    def read(self, sheet: Sheet, request: Request) -> Recording:
        table = find_table(sheet)
        if request.purpose in ("load", "any") and not request.columns and step_columns(table):
            return read_day_rows(table, request)
        return record(table, request, Conventions("table"))

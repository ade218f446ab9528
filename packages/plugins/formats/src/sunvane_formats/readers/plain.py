"""Any table that no other reader knows."""

from typing import ClassVar

from sunvane.reading import Reader, Recording, Request, Sheet, find_table
from sunvane_formats.record import Conventions, record


class PlainTable(Reader):
    name: ClassVar[str] = "table"
    priority: ClassVar[int] = -100

    def recognises(self, sheet: Sheet) -> bool:
        return True

    def read(self, sheet: Sheet, request: Request) -> Recording:
        return record(find_table(sheet), request, Conventions("table"))

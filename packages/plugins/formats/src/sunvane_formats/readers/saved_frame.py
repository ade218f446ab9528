"""Weather that a script held in memory, as Sunvane writes it: a table below one line with its place and stamps."""

import re
from typing import Any, ClassVar

from sunvane.reading import Reader, Recording, Request, Sheet, find_table
from sunvane_formats.record import Conventions, record, stated_site


class SavedFrame(Reader):
    name: ClassVar[str] = "sunvane-weather"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\W*Sunvane weather:", 1) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        stated: dict[str, Any] = dict(re.findall(r"(stamps|latitude|longitude|elevation_m)=([\w.+-]+)", sheet.head[0]))
        if (marks := stated.pop("stamps", None)) not in (None, "start", "end", "instant"):
            raise sheet.error(f"stamps={marks} is not known", "Write start, end or instant.", 0)
        table = find_table(sheet, first=2, titles=sheet.cells(1))
        return record(table, request, Conventions("Sunvane weather", marks, site=stated_site(sheet, 0, **stated)))

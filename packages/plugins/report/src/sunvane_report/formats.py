"""Chooses between the page and the workbook by a file's ending."""

from collections.abc import Callable
from pathlib import Path

import sunvane
from sunvane_report.page import report_page
from sunvane_report.workbook import workbook

__all__ = ["writer_for"]

_WRITERS = {".html": report_page, ".htm": report_page, ".xlsx": workbook}


def writer_for(path: Path) -> Callable[..., bytes]:
    if path.suffix.lower() not in _WRITERS:
        raise sunvane.InputError("a report cannot have this ending", "End its name with .html or .xlsx.", file=path)
    return _WRITERS[path.suffix.lower()]

"""Chooses among the page, the PDF and the workbook by a file's ending."""

from collections.abc import Callable
from pathlib import Path

import sunvane
from sunvane_report.chapters import document_of
from sunvane_report.page import as_page
from sunvane_report.pdf import as_pdf
from sunvane_report.workbook import workbook

__all__ = ["writer_for"]

_TYPESETTERS = {".html": as_page, ".htm": as_page, ".pdf": as_pdf}


def writer_for(path: Path) -> Callable[..., bytes]:
    if (ending := path.suffix.lower()) == ".xlsx":
        return workbook
    if ending not in _TYPESETTERS:
        cure = "End its name with .html, .pdf or .xlsx."
        raise sunvane.InputError("a report cannot have this ending", cure, file=path)
    return lambda *reported: _TYPESETTERS[ending](document_of(*reported))

"""A workbook's sheet as lines of text, so that it is read like any other table."""

import io
import re
import zipfile
from pathlib import Path

import polars as pl

from sunvane.errors import InputError, nearest
from sunvane.notices import Notices
from sunvane.tables.separators import UNSPLIT
from sunvane.tables.text import MAX_CELLS, MAX_FILE_BYTES, refuse_if_larger, refuse_if_more_cells

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STATED_END = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,7})"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>/]*>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def _refuse_if_too_large(archive: zipfile.ZipFile, path: Path) -> None:
    """A sheet is read as a full rectangle, so one far cell in a tiny file would take all memory."""
    refuse_if_larger(sum(entry.file_size for entry in archive.infolist()), 2 * MAX_FILE_BYTES, path)
    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
        with archive.open(name) as sheet:
            stated = _STATED_END.search(chunk := sheet.read(2**16))
            if stated and _column_number(stated[1]) * int(stated[2]) <= MAX_CELLS:
                continue
            rows = columns = 0  # the stated end also counts cells that are only formatted
            while chunk:
                if cells := _FILLED_CELL.findall(chunk):
                    rows = max(rows, int(cells[-1][1]))
                    columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
                chunk = (more := sheet.read(2**22)) and chunk[-200:] + more
            refuse_if_more_cells(rows * columns, path)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def workbook_lines(data: bytes, path: Path, sheet: str | None, notices: Notices) -> pl.Series:
    import fastexcel

    try:
        if data.startswith(_ZIP):
            _refuse_if_too_large(zipfile.ZipFile(io.BytesIO(data)), path)
        book = fastexcel.read_excel(data)
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"it has no sheet '{sheet}'", nearest(sheet, book.sheet_names), file=path)
        names = book.sheet_names if sheet is None else [sheet]
        sheets = (book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string") for name in names)
        longest = max(sheets, key=lambda loaded: loaded.height)
        frame = longest.to_polars()
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways
        reason = str(error).partition("\n")[0]
        raise InputError(
            f"it is not a workbook that can be read ({reason})", "Unpack it, or save it as xlsx or CSV.", file=path
        ) from None
    if len(names) > 1:
        notices.warn(
            "read its longest sheet, '{sheet}';", "longest-sheet", "`sheet` chooses another.", sheet=longest.name
        )
    if frame.width == 0:
        return pl.Series([], dtype=pl.String)
    # Excel keeps a time of day as a moment at the start of its calendar.
    cells = pl.all().fill_null("").str.replace(r"^1899-12-3\d ", "").str.replace(r"^1900-01-01 00:00:00$", "24:00")
    return frame.select(pl.concat_str(cells, separator=UNSPLIT).str.replace_all(r"\r?\n", " ")).to_series()

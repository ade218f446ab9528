"""Bytes to text: the one place that reads a user's file."""

import codecs
from pathlib import Path

from sunvane.errors import InputError
from sunvane.notices import Notices
from sunvane.tables.encodings import page_title

MAX_FILE_BYTES = 512 * 2**20
MAX_CELLS = 80_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def refuse_if_larger(size: int, limit: int, path: Path) -> None:
    if size > limit:
        raise InputError(
            f"it holds {size / 2**20:,.0f} MB, and the limit is {limit / 2**20:,.0f} MB",
            "Check that it is the right file, or drop what is not needed from it.",
            file=path,
        )


def refuse_if_more_cells(cells: int, path: Path) -> None:
    if cells > MAX_CELLS:
        cure = "Drop the rows and columns that are not needed, and any stray cell far from the table."
        raise InputError(f"it spans {cells:,} cells, and the limit is {MAX_CELLS:,}", cure, file=path)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content. One that cannot be read, or is over the limit, raises `InputError`."""
    try:
        refuse_if_larger(path.stat().st_size, limit, path)
        with path.open("rb") as file:
            return file.read() if path.is_file() else file.read(limit)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})", "Check the name.", file=path) from None


def is_unicode(data: bytes) -> bool:
    try:
        data.decode(_marked_encoding(data) or "utf-8")
    except UnicodeError:
        return _marked_encoding(data) is not None
    return True


def decode(data: bytes, path: Path, notices: Notices, encoding: str | None = None, page: str = "cp1252") -> str:
    """Text with Unix line ends, from whatever Notepad, Excel or a logger wrote. `page` is for what is not Unicode."""
    stated = encoding or _marked_encoding(data)
    try:
        text = data.decode(stated or "utf-8")
    except (UnicodeError, LookupError):
        if stated:
            raise InputError(f"it is not valid {stated} text", "Save it as UTF-8.", file=path) from None
        text, cure = data.decode(page, errors="replace"), "save it as UTF-8 if names look wrong."
        notices.note("not UTF-8, so read as {page};", "encoding-guessed", cure, page=page_title(page))
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("it is not a text file", "Export the data as CSV or xlsx.", file=path)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and Latin letters leave every other byte zero.
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and 0 not in low:
            return encoding
    return None

"""What a report is made of. The page and the PDF each set these in type, and all their text is plain."""

import base64
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import polars as pl
import vl_convert

import sunvane
from sunvane_report.picture import PAPER_STYLE, Picture
from sunvane_report.tables import as_text

__all__ = ["Block", "Document", "Image", "chart", "logo_of", "rows_table", "table"]

_PICTURES = {"png": rb"\x89PNG", "jpeg": rb"\xff\xd8\xff", "svg+xml": rb".*<svg\b"}
_LARGEST_LOGO_BYTES = 4 * 2**20
_MOST_ROWS = 101
_MOST_SHAPES = 2500
"""A chart with more becomes pixels, to keep the file small."""


@dataclass(frozen=True)
class Image:
    kind: str
    """As in its media type."""
    content: bytes

    @property
    def address(self) -> str:
        """For an `img`, in which a browser runs no script and fetches nothing."""
        return f"data:image/{self.kind};base64,{base64.b64encode(self.content).decode()}"


@dataclass(frozen=True)
class Block:
    kind: Literal[
        "page", "heading", "lead", "text", "quiet", "list", "warnings", "tiles", "pairs", "table", "chart", "schematic"
    ]
    """A `page` is a heading that starts one."""
    text: str = ""
    rows: list[list[str]] = field(default_factory=list)
    """A table's start with its headings."""
    numeric: list[bool] = field(default_factory=list)
    image: Image | None = None


@dataclass(frozen=True)
class Document:
    title: str
    byline: str
    logo: Image | None
    blocks: list[Block]


def table(title: str, frame: pl.DataFrame, outcome: sunvane.Outcome) -> Block:
    headings, rows = as_text(frame.head(_MOST_ROWS), outcome)
    cut = f" ({_MOST_ROWS} of {frame.height} rows)" * (frame.height > _MOST_ROWS)
    return Block("table", title + cut, [headings, *rows], [kind.is_numeric() for kind in frame.dtypes])


def rows_table(rows: list[list[str]]) -> Block:
    """All columns but the first, and "When", hold figures."""
    return Block("table", "", rows, [place > 0 and name != "When" for place, name in enumerate(rows[0])])


def chart(picture: Picture) -> Block:
    size = {
        "width": 720,
        "height": picture.height,
        "padding": {"left": 28, "right": 12, "top": 5, "bottom": 5},
        "autosize": {"type": "fit", "contains": "padding"},
    }
    spec = picture.spec(names_all=True) | size | {"data": {"values": picture.data.to_dicts()}, "config": PAPER_STYLE}
    if picture.data.height > _MOST_SHAPES:
        image = Image("png", vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[]))
    else:
        image = Image("svg+xml", vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode())
    return Block("chart", picture.title, image=image)


def logo_of(file: Path | None) -> Image | None:
    if file is None:
        return None
    with file.open("rb") as opened:
        content = opened.read(_LARGEST_LOGO_BYTES + 1)
    kind = next((kind for kind, mark in _PICTURES.items() if re.match(mark, content[:2000], re.DOTALL)), None)
    if kind is None or len(content) > _LARGEST_LOGO_BYTES:
        raise sunvane.InputError("it cannot be the logo", "Give a PNG, JPEG or SVG picture of up to 4 MB.", file=file)
    return Image(kind, content)

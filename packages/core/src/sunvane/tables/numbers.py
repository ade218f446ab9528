"""Cells to numbers, with either decimal mark and any grouping of thousands."""

from typing import Literal

import polars as pl

from sunvane.tables.cells import GROUPING

Mark = Literal[".", ","]

_OTHER: dict[Mark, Mark] = {".": ",", ",": "."}


def proven_decimal_mark(cells: pl.Series) -> Mark | None:
    """The decimal mark that these numbers prove, if any. "1,250" proves nothing; "1,25" and "0,250" do."""
    votes: dict[Mark, int] = {}
    for mark, other in _OTHER.items():
        proofs = (
            rf"[{mark}](?:\d{{1,2}}|\d{{4,}}|\d+[eE].*)$",
            rf"(?:^[-+−]?0?|\d{{4}}|[{other}]\d{{3}})[{mark}]\d+$",
            rf"[{other}]\d{{3}}[{other}]\d{{3}}$",
        )
        votes[mark] = int(cells.str.contains("|".join(proofs)).sum())
    return "," if votes[","] > votes["."] else "." if votes["."] else None


def looks_grouped(cells: pl.Series) -> bool:
    """Whether plain hundreds stand beside three-decimal values, as in 987 and 1.024."""
    return bool(cells.str.contains(r"^-?\d{3}$").any() and cells.str.contains(r"^-?\d{1,2}[.,]\d{3}$").any())


def to_floats(cells: pl.Series, decimal: Mark) -> pl.Series:
    """Floats, null where a cell is no number under this decimal mark."""
    group = f"(?:[{_OTHER[decimal]}]|{GROUPING})"
    plain = cells.str.replace("−", "-", literal=True)
    if plain.str.contains(group).any():
        well_grouped = plain.str.contains(rf"^[-+]?[1-9]\d{{0,2}}(?:{group}\d{{3}})+(?:[{decimal}]\d*)?$")
        stray = plain.str.contains(group) & ~well_grouped
        plain = plain.str.replace_all(group, "").set(stray, None)
    return plain.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)

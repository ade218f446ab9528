"""A table of sites, each row overriding keys of one project."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sunvane.keys import KeyPath, is_key_path
from sunvane.notices import Notices
from sunvane.plugins.registry import installed_plugins
from sunvane.project.document import is_file_key, parse_assignment
from sunvane.project.settings import Heading
from sunvane.project.tables import table_names
from sunvane.tables.sheet import Sheet

MAX_SITES = 1_000_000
_TOTAL = re.compile(r"(grand |sub)?(totals?|totale|totaal)|sum|summe|gesamt(summe)?|somme|suma|toplam", re.IGNORECASE)


def read_sites(path: Path, notices: Notices) -> dict[str, list[str]]:
    """Each site's cells as `key=value`. A blank cell leaves the project's value."""
    sheet = Sheet(path)
    header = sheet.find(r"""(^|[,;\t|\x1f])\s*"?site"?\s*([,;\t|\x1f]|$)""", 20)
    if header is None:
        raise sheet.error("it has no column `site`", "Name each row there; the other columns are key paths.")
    if sheet.filled[header + 1 :].sum() > MAX_SITES:
        raise sheet.error(f"it lists more than {MAX_SITES:,} sites", "Split it into several tables.")
    # Cells hold names and TOML, so the guesses that suit tables of numbers do not apply.
    separator = sheet.separator if sheet.is_workbook else max(",;\t|", key=sheet.lines[header].count)
    rows = _rows(sheet, header, separator)
    titles = ["site" if one.lower() == "site" else one for one in next(rows)[1]]
    if twice := next((title for title in titles if title and titles.count(title) > 1), None):
        raise sheet.error(f"the column {twice} is there twice", "Keep one.", header)
    if remarks := [
        one
        for one in titles
        if one
        and not is_key_path(one)
        and one not in ("site", *Heading.model_fields, *table_names(installed_plugins()))
    ]:
        notices.warn(
            "{file}: these columns are not key paths, and are left out: {columns}.",
            "columns-left-out",
            file=path.name,
            columns=", ".join(remarks),
        )
    sites: dict[str, list[str]] = {}
    for index, cells in rows:
        row = dict(zip(titles, cells, strict=False))
        if any(cells[len(titles) :]) or any(cell for title, cell in zip(titles, cells, strict=False) if not title):
            raise sheet.error("a cell has no column", "Put values that hold a comma in quotes.", index)
        if _TOTAL.fullmatch(row.get("site", "")):
            notices.note(
                "{file}: line {line}, '{site}', is left out as a sum.",
                "sum-row-left-out",
                file=path.name,
                line=index + 1,
                site=row["site"],
            )
            continue
        if not (name := row.pop("site", "")) or name in sites:
            raise sheet.error(f"the site '{name}' has no name of its own", "Give each row a different one.", index)
        for key, cell in row.items():
            if is_key_path(key) and not is_file_key(key) and (plain := _as_number(cell, separator, key)) != cell:
                row[key], has_comma = plain, "." in plain and cell.rfind(",") > cell.rfind(".")
                how = "commas are read as decimal marks" if has_comma else "thousands are read as grouped"
                notices.warn(
                    "{file}: in {key}, {how}.", "site-table-numbers", file=path.name, key=KeyPath(key), how=how
                )
            elif cell.lower() in ("true", "false"):
                row[key] = cell.lower()
        sites[name] = [f"{key}={cell}" for key, cell in row.items() if cell and key not in remarks]
    if not sites:
        raise sheet.error("it lists no site", "Add a row for each.")
    notices.add(sheet.notices, about=path.name)
    return sites


def _as_number(cell: str, separator: str, key: str) -> str:
    """Without its grouping, and with a decimal point. Where both could be meant, semicolons go with decimal commas."""
    could_be_small = key.startswith("site.") or key.endswith(("_per_kwh", "_per_l", "_m_s", "_deg"))
    marks = ((".", ","), (",", ".")) if separator == ";" else ((",", "."),)
    for group, decimal in marks:
        grouped = re.fullmatch(rf"-?[1-9]\d{{0,2}}(([{group} '’])\d{{3}})(\2\d{{3}})*([{decimal}]\d+)?", cell)
        if grouped and not could_be_small:
            return cell.replace(grouped[2], "").replace(decimal, ".")
        if decimal == "," and re.fullmatch(r"-?\d+,\d+", cell):
            return cell.replace(",", ".")
    return cell


def _rows(sheet: Sheet, first: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    quoting: Any = csv.QUOTE_NONE if sheet.is_workbook else csv.QUOTE_MINIMAL
    lines = (f"{line}\n" for line in sheet.lines[first:])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, quoting=quoting)
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield first + reader.line_num - 1, cells
    except csv.Error as error:
        raise sheet.error(f"it is not a table ({error})", "Check its quotes.", first + reader.line_num - 1) from None


def overrides_of(assignments: list[str]) -> dict[str, Any]:
    """A file's name is text, even if it looks like a number."""
    return {
        key: one.partition("=")[2] if is_file_key(key) and not isinstance(value, str) else value
        for one in assignments
        for key, value in [parse_assignment(one)]
    }

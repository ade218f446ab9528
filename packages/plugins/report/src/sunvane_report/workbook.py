"""The tables of an answer as a workbook, in which text is never a formula or a link."""

import io
from collections.abc import Sequence

import polars as pl
import xlsxwriter

import sunvane
from sunvane_report import tables, words
from sunvane_report.appraisal import design_of
from sunvane_report.owner_sheet import write_owner_sheet
from sunvane_report.studies import study_of

__all__ = ["workbook"]

_MOST_ROWS = 1_048_575
_OPTIONS = {
    "in_memory": True,
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "nan_inf_to_errors": True,
    "default_date_format": "yyyy-mm-dd hh:mm",
}


def workbook(
    project: sunvane.Project, outcome: sunvane.Result | sunvane.Optimisation, studies: Sequence[sunvane.Outcome] = ()
) -> bytes:
    result, all_tables = design_of(outcome), outcome.tables()
    for answer in studies:
        all_tables |= {f"{study_of(answer).table or 'sensitivity'} {name}": it for name, it in answer.tables().items()}
    told = [("project", result.name), ("design", words.hardware(result))]
    told += [("search", words.verdict(outcome))] if isinstance(outcome, sunvane.Optimisation) else []
    told += [("warning", text) for text in outcome.warnings] + [("note", text) for text in outcome.notes]
    told += [
        ("warning", f"{name} has more rows than a sheet holds, and is left out. `simulate --out` saves it.")
        for name, frame in all_tables.items()
        if frame.height > _MOST_ROWS
    ]
    figures = [(name, value) for name, (value, _) in words.headline(result).items()]
    sheets = {
        "summary": pl.DataFrame(figures, {"figure": str, "value": float}, orient="row"),
        "notes": pl.DataFrame(told, ["kind", "text"], orient="row"),
        **{name: frame for name, frame in all_tables.items() if frame.height <= _MOST_ROWS},
        "inputs": tables.inputs(project, result),
        **{name.lower(): frame for name, frame in tables.provenance(outcome).items()},
    }
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, _OPTIONS) as book:
        bold = book.add_format({"bold": True})
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name[:31])
            # Without this, text in braces such as {=A1} still becomes an array formula.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.write_row(0, 0, frame.columns, bold)
            sheet.freeze_panes(1, 0)
            for number, column in enumerate(frame):
                sheet.set_column(number, number, 32 if column.dtype == pl.String else max(len(column.name) + 2, 17))
                sheet.write_column(1, number, column.to_list())
            if name == "summary" and result.finance:
                write_owner_sheet(book, project, result)
    return buffer.getvalue()

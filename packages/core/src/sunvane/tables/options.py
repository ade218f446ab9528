"""The keys that settle how a file is read, where its content leaves room for doubt."""

import re
from typing import Annotated, Literal

from pydantic import Field, field_validator

from sunvane.errors import InputError
from sunvane.parameters import Parameters, Whole, parameter
from sunvane.tables.separators import SEPARATOR_NAMES

Column = Annotated[str | Whole, Field(description="A column's name, or its number counting from 1.")]
"""For a key: a column's name, or its number counting from 1."""


class TableOptions(Parameters):
    """How to read the cells of a table."""

    encoding: str | None = parameter(
        "Text encoding", "", "Reading", "Text encoding, such as `cp1250`. Default: detected.", None
    )
    separator: str | None = parameter(
        "Separator", "", "Reading", 'What stands between cells, such as `";"` or `"tab"`. Default: detected.', None
    )
    first_line: Whole | None = parameter(
        "First line of data", "", "Reading", "Counting from 1. Default: detected.", None, ge=1, le=600
    )
    missing: list[str | float] = parameter(
        "Marks of a missing value", "", "Reading", "Words or numbers, beside the usual ones.", default_factory=list
    )
    sheet: str | None = parameter("Sheet", "", "Reading", "The sheet of a workbook. Default: the longest.", None)
    decimal: Literal[".", ","] | None = parameter(
        "Decimal mark", "", "Reading", "The decimal mark. Default: detected.", None
    )

    @field_validator("separator")
    @classmethod
    def _one_character(cls, separator: str | None) -> str | None:
        if separator not in (None, *SEPARATOR_NAMES) and not re.fullmatch(r"[\t !#-/:-@\\^_|~]", separator or ""):
            raise InputError(f"'{separator}' cannot separate cells", 'Give one mark, or "tab", "space" or "none".')
        return separator

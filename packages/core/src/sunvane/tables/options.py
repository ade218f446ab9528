"""The keys that settle how a file is read, where its content leaves room for doubt."""

from typing import Annotated, Literal

from pydantic import Field

from sunvane.parameters import Parameters, Whole, parameter

Column = Annotated[str | Whole, Field(description="A column's name, or its number counting from 1.")]


class TableOptions(Parameters):
    """How to read the cells of a table."""

    encoding: str | None = parameter(
        "Text encoding", "", "Reading", "Text encoding, such as `cp1250`. Default: detected.", None
    )
    sheet: str | None = parameter("Sheet", "", "Reading", "The sheet of a workbook. Default: the longest.", None)
    decimal: Literal[".", ","] | None = parameter(
        "Decimal mark", "", "Reading", "The decimal mark. Default: detected.", None
    )

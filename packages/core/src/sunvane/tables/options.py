"""The keys that settle how a file is read, where its content leaves room for doubt."""

from typing import Annotated, Literal

from pydantic import Field

from sunvane.parameters import Parameters, Whole

Column = Annotated[str | Whole, Field(description="A column's name, or its number counting from 1.")]


class TableOptions(Parameters):
    """How to read the cells of a table."""

    encoding: str | None = Field(None, description="Text encoding, such as `cp1250`. Default: detected.")
    sheet: str | None = Field(None, description="The sheet of a workbook. Default: the longest.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark. Default: detected.")

"""The base of every study's answer: fields for JSON, and tables for files."""

import io
import json
import os
from pathlib import Path
from typing import Annotated, Any, Literal

import polars as pl
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

from sunvane.atomic import write_atomically

TableFormat = Literal["csv", "parquet"]


def _as_frame(value: Any) -> Any:
    return pl.DataFrame(value, infer_schema_length=None) if isinstance(value, list) else value


Frame = Annotated[pl.DataFrame, BeforeValidator(_as_frame), PlainSerializer(lambda frame: frame.to_dicts())]
"""A Polars frame in Python, a list of rows in JSON."""


class Record(BaseModel):
    """A group of figures. A figure that has no meaning, such as a cost per kWh of nothing, is None."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)


class Outcome(Record):
    """The answer of a study."""

    name: str = ""
    currency: str = ""
    warnings: list[str] = Field(default_factory=list)
    """What could make the answer wrong: guesses, repairs, limits reached."""
    notes: list[str] = Field(default_factory=list)
    """Ordinary assumptions and defaults."""

    def tables(self) -> dict[str, pl.DataFrame]:
        """Every table, by the name of its file."""
        return {name: value for name, value in self if isinstance(value, pl.DataFrame) and value.width}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        plain: dict[str, Any] = json.loads(self.model_dump_json())
        return plain

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def save(self, folder: str | os.PathLike[str], tables: TableFormat = "csv") -> list[Path]:
        """Write the tables and `result.json` into a folder. Returns the files."""
        contents = {f"{name}.{tables}": table_bytes(frame, tables) for name, frame in self.tables().items()}
        contents["result.json"] = (self.to_json() + "\n").encode()
        for name, content in contents.items():
            write_atomically(Path(folder) / name, content)
        return [Path(folder) / name for name in contents]


def table_bytes(frame: pl.DataFrame, table_format: TableFormat = "csv") -> bytes:
    buffer = io.BytesIO()
    if table_format == "parquet":
        frame.write_parquet(buffer)
    else:
        # A spreadsheet runs text that starts like a formula, unless an apostrophe leads it.
        inert = frame.with_columns(pl.col(pl.String).str.replace(r"^[=+\-@\t\r]", "'$0"))
        inert.columns = [f"'{name}" if name.startswith(tuple("=+-@")) else name for name in inert.columns]
        inert.write_csv(buffer, datetime_format="%Y-%m-%d %H:%M")
    return buffer.getvalue()

"""Tables inside JSON documents."""

import contextlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from sunvane.reading import Sheet, Table, table_of
from sunvane.sdk import InputError


def is_json_with(sheet: Sheet, key: str) -> bool:
    return sheet.find(r"^\s*\{", 1) is not None and sheet.lines.str.contains(f'"{key}"', literal=True).any()


@contextlib.contextmanager
def parsed_json(sheet: Sheet) -> Iterator[Any]:
    """The document. A key that the block finds missing or of the wrong type is the file's fault."""
    try:
        yield json.loads("\n".join(sheet.lines))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise sheet.error(f"it is not whole JSON ({error.msg})", "Download it again.", error.lineno - 1) from None
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError, pl.exceptions.PolarsError) as error:
        cause = f"it holds no hourly series as the service writes one ({type(error).__name__}: {str(error)[:80]})"
        raise sheet.error(cause, "Download hourly data again.") from None


def json_table(sheet: Sheet, rows: pl.DataFrame) -> Table:
    """Messages count its rows in place of lines."""
    return table_of(sheet, rows, np.arange(rows.height))

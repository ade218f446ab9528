"""Any table of a study, with its numbers set by what their columns are called."""

from typing import Any

from rich.table import Table

import sunvane
from sunvane.keys import is_key_path
from sunvane_cli.views.tables import table
from sunvane_report.figures import figure, heading
from sunvane_report.words import label


def frame_table(title: str, frame: Any, outcome: "sunvane.Outcome | None" = None) -> Table:
    """Columns of text come first, set left."""
    texts = [name for name, dtype in frame.schema.items() if not dtype.is_numeric()]
    names = [*texts, *(name for name in frame.columns if name not in texts)]
    rows = [[figure(name, value) for name, value in row.items()] for row in frame.select(names).iter_rows(named=True)]
    return table(
        title,
        [label(name, outcome) if is_key_path(name) else heading(name) for name in names],
        rows,
        text_columns=len(texts),
    )

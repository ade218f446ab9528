"""Figures, charts, the HTML report and the workbook. `write_report` is the public API."""

import os
from collections.abc import Sequence
from pathlib import Path

import sunvane

__all__ = ["write_report"]


def write_report(
    project: "sunvane.Project",
    outcome: "sunvane.Result | sunvane.Optimisation",
    path: str | os.PathLike[str],
    studies: "Sequence[sunvane.Outcome]" = (),
) -> None:
    """Write a result or search as an `.html` page, a `.pdf` or an `.xlsx` workbook, with any studies' answers."""
    from sunvane_report.formats import writer_for

    sunvane.write_atomically(path, writer_for(Path(path))(project, outcome, studies))

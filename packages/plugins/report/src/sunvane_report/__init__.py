"""Figures, charts, the HTML report and the workbook. `write_report` and `charts` are the public API."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import sunvane

__all__ = ["charts", "write_report"]


def write_report(
    project: "sunvane.Project",
    outcome: "sunvane.Result | sunvane.Optimisation",
    path: str | os.PathLike[str],
    studies: "Sequence[sunvane.Outcome]" = (),
) -> None:
    """Write a result or search as an `.html` page, a `.pdf` or an `.xlsx` workbook, with any studies' answers."""
    from sunvane.editing import project_as_run
    from sunvane_report.formats import writer_for

    sunvane.write_atomically(path, writer_for(Path(path))(project_as_run(project, outcome), outcome, studies))


def charts(answer: "sunvane.Outcome", project: "sunvane.Project | None" = None) -> dict[str, Any]:
    """The report's charts of an answer, as Altair charts by name. `answer.charts()` calls this."""
    from sunvane.editing import project_as_run
    from sunvane_report.named_charts import named_charts

    return named_charts(answer, project and project_as_run(project, answer))

"""One design, step by step."""

from collections.abc import Mapping
from typing import Any

from sunvane.evaluation.runs import Runs
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.requirements import constraints_of
from sunvane.results.assembly import result_of
from sunvane.results.provenance import recorded
from sunvane.results.result import Result


@recorded
def simulate(project: Project, design: Mapping[str, Any] | None = None) -> Result:
    """Simulate one design. A search variable takes its value from `design`, or else its `default`."""
    notices = Notices()
    result = result_of(design or {}, Runs(project), constraints_of(project).limits(), notices)
    if defaults := [key for key in project.variables if key in result.design and key not in (design or {})]:
        notices.note(f"Search variables at their defaults: {', '.join(defaults)}.")
    for miss in result.violations:
        notices.warn(f"This design fails a constraint: {miss}.")
    return result.model_copy(update={"warnings": notices.warnings, "notes": notices.notes})

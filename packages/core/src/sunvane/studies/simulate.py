"""One design, step by step."""

from sunvane.evaluation.runs import RULE, Runs
from sunvane.keys import KeyPath
from sunvane.models.rule import RuleChooser
from sunvane.notices import Notices
from sunvane.project.designs import Design, values_in
from sunvane.project.project import Project
from sunvane.project.requirements import stated_limits
from sunvane.results.assembly import result_of
from sunvane.results.provenance import recorded
from sunvane.results.result import Result


@recorded
def simulate(project: Project, design: Design | None = None) -> Result:
    """Simulate one design. A search variable takes its value from `design`, or else its `default`.

    `design` has values by key path. A row of `ranking` will do, as a mapping or as a frame of one row.
    """
    design, notices = values_in(design), Notices()
    result = result_of(design, Runs(project), stated_limits(project), notices)
    if defaults := [key for key in project.variables if key in result.design and key not in design]:
        notices.note("Search variables at their defaults: {values}.", "variables-at-defaults", values=defaults)
    own, named = project.data.get("dispatch", {}).get("rule"), design.get(RULE)
    is_chosen = not isinstance(own, str) or isinstance(project.space.sections["dispatch"].examples[0], RuleChooser)
    if named not in (None, own) and not is_chosen and any(not key.startswith("dispatch.") for key in design):
        notices.warn(
            "It runs under the design's rule, {named}.",
            "other-rule",
            "For the project's {own}, take {key} out of the design.",
            named=named,
            own=own,
            key=KeyPath(RULE),
        )
    for miss in result.violations:
        notices.warn("This design fails a constraint: {miss}.", "fails-constraint", miss=miss)
    return result.model_copy(update={"warnings": notices.warnings, "notes": notices.notes})

"""Checks the winner of a search on replications: on fresh draws, and in one plain run."""

from typing import Any

from sunvane.amounts import singles
from sunvane.conditions.preparing import prepare
from sunvane.evaluation.runs import Runs
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.requirements import required_limits
from sunvane.project.study_settings import Replications
from sunvane.results.misses import misses
from sunvane.results.replicated import replications_of, risk_of
from sunvane.results.studies import Risk
from sunvane.search.goal import Goal

_FAR_APART = 0.1
"""Of the expected cost."""


def confirmed(project: Project, design: dict[str, Any], means: dict[str, Any], goal: Goal, notices: Notices) -> Risk:
    """A search favours designs that were lucky in its own draws, which gave the `means`."""
    count = project.space.settings("risk", Replications).replications
    fresh = risk_of(project, design, replications_of(project, design, count))
    notices.add(Notices(fresh.warnings, fresh.notes))
    notices.note(
        "The figures are means over the search's {count} replications. Only the trace is of one plain run.",
        "means-over-replications",
        count=count,
    )
    again = dict(fresh.summary.select("measure", "mean").rows()) | {
        "reliable_year_fraction": fresh.reliable_year_fraction,
        "worst_year_unmet_fraction": fresh.worst_year["unmet_fraction"],
    }
    for miss in misses([limit for limit in goal.limits if limit.total in again], again):
        notices.warn("On fresh draws {miss}.", "fails-on-fresh-draws", "Use more replications, or a margin.", miss=miss)

    system = project.space.system(design)
    plain = singles(Runs(project).totals(system, prepare(project, system), 1, trace=True))
    lead = "A plain run of this design, on the project's own year, contradicts the replications:"
    if not misses(goal.limits, means):
        for miss in misses(required_limits(project, drawn=False), plain):
            notices.warn("{lead} {miss}.", "plain-run-fails", lead=lead, miss=miss)
    if abs(plain["npc"] - means["npc"]) > _FAR_APART * abs(means["npc"]):
        notices.warn(
            "{lead} it costs {npc:n}, and they expect {expected_npc:n}.",
            "plain-run-differs",
            lead=lead,
            npc=plain["npc"],
            expected_npc=means["npc"],
        )
    return fresh

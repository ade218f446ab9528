"""What a project asks of a design: the limits that it states, and those that follow from it."""

from sunvane.project.constraints import OF_THE_WORST_YEAR, SERVE_ALL, Constraints, Limit
from sunvane.project.project import Project
from sunvane.project.study_settings import Replications


def objective_of(project: Project) -> str:
    return str(getattr(project.space.sections["search"].examples[0], "objective", "npc"))


def constraints_of(project: Project) -> Constraints:
    return project.space.settings("constraints", Constraints)


def stated_limits(project: Project) -> list[Limit]:
    """In a project with stages, those on reliability hold in the weakest year."""
    weakest = OF_THE_WORST_YEAR if project.space.may_be_staged else {}
    return [one._replace(total=weakest.get(one.total, one.total)) for one in constraints_of(project).limits()]


def must_serve_all(project: Project) -> bool:
    """With neither a limit on unmet load nor a price for it, the cheapest system would be none."""
    objective = objective_of(project)
    is_priced = project.data.get("economics", {}).get("unmet_cost_per_kwh", 0) != 0 and objective != "capital"
    return not (constraints_of(project).limits_reliability or is_priced or objective == "energy")


def required_limits(project: Project, *, drawn: bool | None = None) -> list[Limit]:
    """What makes a design feasible in a search. `drawn` says whether it is judged on replications."""
    limits = [SERVE_ALL] * must_serve_all(project) + stated_limits(project)
    risk = project.space.settings("risk", Replications)
    if (risk.in_search if drawn is None else drawn) and risk.share_of_years is not None:
        share = Limit("min_reliable_year_fraction", "min", "reliable_year_fraction", risk.share_of_years)
        return [share, *(limit for limit in limits if not limit.is_of_reliability)]
    return limits

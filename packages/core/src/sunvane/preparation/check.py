"""Reads everything that a project names, without simulating."""

import numpy as np

from sunvane.conditions.preparing import prepare
from sunvane.economics.baseline import own_baseline
from sunvane.evaluation.runs import Runs
from sunvane.notices import Notices
from sunvane.operation.design_warnings import note_flattering_defaults, note_missing_prices
from sunvane.project.project import Project
from sunvane.results.checks import Checked, SourceYield
from sunvane.results.provenance import recorded
from sunvane.results.result import Period
from sunvane.search.open_ranges import closed_branches


@recorded
def check(project: Project) -> Checked:
    """Read every file and compute every source's output. Raises `InputError` as a study would."""
    notices = Notices()
    notices.add(project.notices)
    with project.origin.placing_errors():
        branches = closed_branches(project, notices)
    yields: dict[tuple[str, str | None], SourceYield] = {}
    with project.origin.placing_errors():
        systems = [project.space.system(branch.usual_design()) for branch in branches]
        for system in systems:
            inputs = prepare(project, system)
            notices.add(inputs.notices)
            note_missing_prices(system, notices)
            note_flattering_defaults(system, notices, project.variables)
            for (key, source), kwh, kw in zip(
                system.sources.items(), inputs.yearly_kwh[1:], inputs.rated_kw, strict=True
            ):
                name = system.design.get(f"{key}.alternative")
                factor = kwh / (kw * inputs.clock.hours_per_year)
                yields[key, name] = SourceYield(
                    component=key, alternative=name, size_key=source.sized_by, kwh_per_unit=kwh, capacity_factor=factor
                )
        inputs = prepare(project, systems[0])
        if "baseline" in project.space.sections:
            own_baseline(Runs(project), systems[0])
    counts, clock = [branch.count for branch in branches], inputs.clock
    return Checked(
        name=project.name,
        currency=project.currency,
        site=inputs.site.model_dump(),
        period=Period.of(clock),
        load_kwh=inputs.yearly_kwh[0],
        peak_kw=float(np.max(inputs.given.load_kw)),
        sources=list(yields.values()),
        variables={key: str(variable) for key, variable in project.variables.items()},
        designs=None if None in counts else sum(count or 0 for count in counts),
        warnings=notices.warnings,
        notes=notices.notes,
    )

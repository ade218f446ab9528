"""Gives a size that has no `max` one from the load and the resource."""

import math
from dataclasses import replace

import numpy as np

from sunvane.errors import InputError
from sunvane.evaluation.inputs import prepare
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.variables import Branch, Range, Variable

_TIMES_THE_LOAD = 10
_DAYS_OF_STORAGE = 14
_TIMES_THE_PEAK = 2


def closed_branches(project: Project, notices: Notices) -> list[Branch]:
    return [
        replace(branch, variables=tuple(_closed(project, branch, variable, notices) for variable in branch.variables))
        for branch in project.branches()
    ]


def _closed(project: Project, branch: Branch, variable: Variable, notices: Notices) -> Variable:
    if not isinstance(variable, Range) or math.isfinite(variable.max):
        return variable
    system = project.system(branch.usual_design() | {variable.key: 1})
    section, inputs = system.section_of(variable.key), prepare(project, system)
    load_kwh, *unit_kwh = inputs.yearly_kwh
    if not load_kwh:
        raise InputError("without a load, no upper limit can be chosen for it", "Give it a max.", key=variable.key)
    if section in system.sources:
        kwh = unit_kwh[list(system.sources).index(section)]
        top, why = _TIMES_THE_LOAD * load_kwh / kwh if kwh > 0 else 0.0, f"makes {_TIMES_THE_LOAD} times the load"
    elif system.battery and system.tables[section] is system.battery:
        usable_kwh = system.battery.rated_kwh * max(1 - system.battery.min_soc, 0.1)
        top, why = _DAYS_OF_STORAGE * load_kwh / 365 / usable_kwh, f"holds {_DAYS_OF_STORAGE} days of load"
    else:
        top, why = _TIMES_THE_PEAK * float(np.max(inputs.given.load_kw)), "is twice the peak load"
    grain = variable.step or 10.0 ** math.floor(math.log10(top or 1) - 1)
    top = float(f"{variable.min + max(math.ceil((top - variable.min) / grain), 1) * grain:.12g}")
    notices.note(f"{variable.key} has no max, and is searched up to {top:g}, which {why}.")
    return replace(variable, max=top)

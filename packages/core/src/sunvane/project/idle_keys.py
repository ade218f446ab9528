"""Tells of keys that were written, and have no effect because something that they need is not there."""

from collections.abc import Iterator
from typing import Any

from sunvane.notices import Notices
from sunvane.parameters import Parameters, need_of
from sunvane.project.project import Project
from sunvane.project.system import System


def note_idle_keys(project: Project, system: System, notices: Notices) -> None:
    kinds = {key.partition(".")[0] for key in system.tables}
    for key, section in project.space.sections.items():
        variant = section.variants[system.design.get(f"{key}.alternative", "")]
        table = variant.example if key == "dispatch" else system.tables[key]  # and not the rule that auto chose
        for path, need in _idle(table, variant.data, key, kinds):
            notices.warn("<{key}> has no effect without <{need}>.", "idle-key", key=path, need=need)


def _idle(table: Parameters, written: dict[str, Any], above: str, kinds: set[str]) -> Iterator[tuple[str, str]]:
    for name, field in type(table).model_fields.items():
        value = getattr(table, name)
        if name not in written or value == field.default:
            continue
        if isinstance(value, Parameters) and isinstance(written[name], dict):
            yield from _idle(value, written[name], f"{above}.{name}", kinds)
        if not (need := need_of(type(table), name)):
            continue
        if need.startswith("["):
            is_there = need[1:-1] in kinds
        else:
            is_searched = isinstance(written.get(need), dict | list)
            is_there = is_searched or getattr(table, need) != type(table).model_fields[need].default
        if not is_there:
            yield f"{above}.{name}", need if need.startswith("[") else f"{above}.{need}"

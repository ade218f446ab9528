"""Every key path that can be set in a project."""

from collections.abc import Iterator
from typing import get_args

from sunvane.models.component import Model
from sunvane.parameters import Parameters
from sunvane.plugins.registry import Registry
from sunvane.project.project import Project
from sunvane.project.tables import PROVIDED, SELECTED_BY, SETTINGS


def key_paths(project: Project | None, registry: Registry) -> dict[str, str]:
    """Each with its description. Without a project, those of the tables that any project can have."""
    found = {path: text for key, model in SETTINGS.items() for path, text in _paths(key, model, None)}
    for kind in PROVIDED:  # naming another kind of weather or load replaces the project's
        for name, model in registry.models.get(kind, {}).items():
            found |= {path: text for path, text in _paths(kind, model, None) if path == f"{kind}.{name}"}
    for key, section in project.space.sections.items() if project else ():
        if section.alternative:
            found[section.alternative.key] = "Which of the alternatives."
        for table in section.examples:
            found |= _paths(key, type(table), table)
            if isinstance(table, Model) and section.kind not in PROVIDED:
                found[f"{key}.{SELECTED_BY.get(key, 'model')}"] = f"Now {table.name}."
    return dict(sorted(found.items()))


def _paths(key: str, model: type[Parameters], table: Parameters | None) -> Iterator[tuple[str, str]]:
    for name, field in model.model_fields.items():
        inner = getattr(table, name, None)
        kinds = (type(inner), field.annotation, *get_args(field.annotation))
        nested = next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Parameters)), None)
        if nested and nested.model_fields and not isinstance(inner, list | dict):
            yield from _paths(f"{key}.{name}", nested, inner)
        else:
            yield f"{key}.{name}", field.description or ""

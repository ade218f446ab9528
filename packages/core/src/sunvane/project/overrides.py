"""Sets key paths in a project's text, and takes out what the new values displace."""

from collections.abc import Mapping
from typing import Any

from sunvane.errors import InputError, nearest
from sunvane.plugins.registry import Registry
from sunvane.project import document
from sunvane.project.section import keys_kept_by
from sunvane.project.space import Space
from sunvane.project.tables import EXTRA_LOAD, PROVIDED

_TOTALS = {"kwh_per_day", "annual_kwh", "monthly_kwh"}


def overridden(text: str, values: Mapping[str, Any], space: Space, registry: Registry) -> str:
    data, changes = document.parse(text), dict[str, Any]()
    for key, value in values.items():
        _refuse_stray_component(key, values, space, registry)
        displaced = (f"{key.partition('.')[0]}.{old}" for old in _displaced_by(key, values, data, space, registry))
        changes |= {old: None for old in displaced if old not in values} | {key: value}
    return document.edited(text, changes)


def _displaced_by(
    key: str, values: Mapping[str, Any], data: dict[str, Any], space: Space, registry: Registry
) -> list[str]:
    """Naming another search method, rule, or kind of weather or load, removes the keys that only the old one had."""
    (kind, _, name), value = key.partition("."), values[key]
    if key in ("search.method", "dispatch.rule") and (method := registry.models.get(kind, {}).get(str(value))):
        return [old for old in data.get(kind, {}) if old != name and old not in keys_kept_by(method)]
    provider = registry.models.get(kind, {}).get(name) if kind in PROVIDED else None
    if provider is None or value is None or kind not in space.sections:
        return []
    # A shape alone spreads a file's readings. With a total, it is a load of its own.
    is_own_shape = (
        name == "shape" and "file" in data.get(kind, ()) and any(f"{kind}.{one}" in values for one in _TOTALS)
    )
    if name in type(space.sections[kind].examples[0]).model_fields and not is_own_shape:
        return []
    # The old load's total would silently rescale the new one.
    kept = provider.model_fields.keys() - registry.models[kind].keys() - {"annual_kwh"}
    kept -= _TOTALS if name == "file" else set()
    return [one for one in data[kind] if one not in kept]


def _refuse_stray_component(key: str, values: Mapping[str, Any], space: Space, registry: Registry) -> None:
    """One key of an unknown component, beside a known one with a like name, is a misspelling."""
    kind, name, *rest = [*key.split("."), ""]
    known = [section for section in space.sections if section.startswith(f"{kind}.")]
    section = f"{kind}.{name}"
    alone = sum(other == section or other.startswith(f"{section}.") for other in values) == 1
    if kind in (*registry.kinds, EXTRA_LOAD) and len(rest) > 1 and known and section not in known and alone:
        cure = f"{nearest(section, known)} To add a component, give its whole table: {section}={{ ... }}."
        raise InputError(f"the project has no [{section}]", cure, key=key)

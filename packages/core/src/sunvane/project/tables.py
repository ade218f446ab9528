"""Which tables a project file may have, and which this one has."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sunvane.errors import InputError
from sunvane.inputs.site import Site
from sunvane.keys import KeyPath
from sunvane.parameters import Parameters
from sunvane.plugins.registry import Registry
from sunvane.project.constraints import Constraints
from sunvane.project.finance import Finance
from sunvane.project.settings import FORMAT, Economics, Heading, Lifetime, Reserve, Simulation
from sunvane.project.study_settings import STUDY_SETTINGS
from sunvane.project.validation import validated

SETTINGS: dict[str, type[Parameters]] = {
    "site": Site,
    "economics": Economics,
    "finance": Finance,
    "simulation": Simulation,
    "reserve": Reserve,
    "lifetime": Lifetime,
    "constraints": Constraints,
    **STUDY_SETTINGS,
}
EXTRA_LOAD = "extra_load"
PROVIDED = ("weather", "load")
"""Tables whose model is chosen by which key is present."""
SELECTED_BY = {"grid": "model", "dispatch": "rule", "search": "method"}
OPTIONAL = (*PROVIDED, "grid", "reserve", "lifetime", "finance", *STUDY_SETTINGS)
"""Tables that have no effect unless they are there."""
NOT_SEARCHED = ("constraints", "search", *STUDY_SETTINGS)
MOST_OF_A_KIND = 100


def table_names(registry: Registry) -> tuple[str, ...]:
    return (*SETTINGS, *PROVIDED, EXTRA_LOAD, *registry.kinds, *SELECTED_BY)


def model_kind(key: str) -> str:
    """The kind of the models that a table can have."""
    return "load" if (table := KeyPath(key).table) == EXTRA_LOAD else table


def heading_of(data: dict[str, Any], registry: Registry, folder: Path) -> Heading:
    version, names = data.get("format"), table_names(registry)
    if isinstance(version, int | float) and version > FORMAT:
        cause = f"the file has format {version}, and this Sunvane reads up to format {FORMAT}"
        raise InputError(cause, "Upgrade Sunvane.", key="format")
    own = {key: value for key, value in data.items() if key not in names}
    return validated(Heading, own, {"folder": folder}, also=names)


def tables_of(data: dict[str, Any], registry: Registry) -> Iterator[tuple[str, Any]]:
    """By key path, with those that every project has."""
    kinds = registry.kinds
    for name in table_names(registry):
        if name in kinds or name == EXTRA_LOAD:
            yield from _components(name, data.get(name, {}))
        elif name in data or name not in OPTIONAL:
            yield name, data.get(name, {})


def _components(kind: str, named: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(named, dict) or not all(isinstance(table, dict) for table in named.values()):
        raise InputError("each component needs a name", f"Write [{kind}.main] in place of [{kind}].", key=kind)
    if len(named) > MOST_OF_A_KIND:
        raise InputError(f"there are {len(named):,}, and the limit is {MOST_OF_A_KIND}", "Join like ones.", key=kind)
    for number, (name, table) in enumerate(named.items()):
        if "." in name or not name:
            raise InputError(f"{name!r} cannot name a component", "Use a name without dots.", key=kind)
        if number and kind == "converter":
            cure = f"Keep one; to compare several, list them as [[{kind}.{next(iter(named))}.alternatives]]."
            raise InputError(f"a project can have only one {kind}", cure, key=f"{kind}.{name}")
        yield f"{kind}.{name}", table

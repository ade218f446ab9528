"""What runs for each key of a project, whether it is written, taken from a catalogue or worked out by a model."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from sunvane.conditions.model_series import ModelSeries
from sunvane.errors import InputError
from sunvane.inputs.context import Context
from sunvane.models.component import Implied, Model
from sunvane.notices import Notices
from sunvane.parameters import Parameters, flattened, label_of_field
from sunvane.project.project import Project
from sunvane.project.section import Section
from sunvane.project.space import plain_values

NOT_USED = Implied(None, "not used")
_STATED_DEFAULT = re.compile(r"Default: (.+?)\.(?: |$)")


def stated_default(description: str) -> Implied | None:
    """What a key's own description says takes its place."""
    return Implied(None, stated[1]) if (stated := _STATED_DEFAULT.search(description)) else None


class InUse:
    """Of one design. Raises `InputError` if the project cannot run."""

    def __init__(self, project: Project, design: Mapping[str, Any]) -> None:
        self.project, self.system = project, project.space.system(design)
        self.context = ModelSeries(project, self.system).context(Notices())
        self._tables: dict[tuple[str, str | None], TableInUse] = {}

    def table(self, key: str, alternative: str | None = None) -> "TableInUse":
        """With the design's alternative, or another."""
        if (key, alternative) not in self._tables:
            section, design = self.project.space.sections[key], self.system.design
            name = design.get(f"{key}.alternative", "") if alternative is None else alternative
            is_chosen = name == design.get(f"{key}.alternative", "")
            own = {one.key: design.get(one.key) for one in section.variants[name].variables if is_chosen}
            own |= {f"{key}.alternative": name} if name else {}
            self._tables[key, alternative] = TableInUse(section, name, own, replace(self.context, notices=Notices()))
        return self._tables[key, alternative]


class TableInUse:
    def __init__(self, section: Section, alternative: str, design: dict[str, Any], context: Context) -> None:
        self._section, self._context, self._written = section, context, section.variants[alternative].data
        self.table, self._design = section.fixed(design, lenient=True)
        self._known: dict[str, Implied | None] = {}

    def written(self, path: str) -> Any:
        """None, if the project leaves it open."""
        node: Any = self._written
        for name in path.split("."):
            node = node.get(name) if isinstance(node, dict) else None
        return node

    def of(self, path: str) -> Implied | None:
        """None where nothing takes an open key's place. A value without a reason can be written, to no effect."""
        if path not in self._known:
            self._known[path] = self._found(path)
        return self._known[path]

    def _found(self, path: str) -> Implied | None:
        above, _, name = path.rpartition(".")
        owner = self._section.value_in(self.table, f"{self._section.key}.{above}") if above else self.table
        if owner is None and above == "cost":  # even a price of zero would make it a part that is bought
            return Implied(None, "none")
        if not isinstance(owner, Parameters) or name not in type(owner).model_fields:
            return None
        value, model = getattr(owner, name), type(owner)
        if self.written(path) is not None:
            return Implied(value)
        if path in self._implied:
            return self._implied[path]
        if value is not None:
            return Implied(value) if self._may_be_written(path, value) else NOT_USED
        rivals = model.exclusive_keys if name in model.exclusive_keys else ()
        if given := next((key for key in rivals if getattr(owner, key) is not None), None):
            return Implied(None, f"from {label_of_field(model, given).title.lower()}")
        return stated_default(model.model_fields[name].description or "")

    @cached_property
    def _implied(self) -> dict[str, Implied]:
        if self._section.key == "site":
            return {name: Implied(value, "from the weather") for name, value in self._context.site if value is not None}
        inner = {f"{name}.": one for name, one in self.table if isinstance(one, Model)}
        implied: dict[str, Implied] = {}
        for above, model in (({"": self.table} if isinstance(self.table, Model) else {}) | inner).items():
            with contextlib.suppress(InputError):  # a run of that alternative tells of it
                implied |= {above + path: one for path, one in model.implied_values(self._context).items()}
        return implied

    def _may_be_written(self, path: str, value: Any) -> bool:
        """Whether the table stays as it is. A key that is given can displace a catalogue's others, or need more."""
        if type(value) not in (bool, int, float, str):
            return True
        try:
            typed, _ = self._section.fixed(self._design | {f"{self._section.key}.{path}": value}, lenient=True)
        except InputError:
            return False
        return flattened(plain_values(typed)) == flattened(plain_values(self.table))

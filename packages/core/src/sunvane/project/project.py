"""A project: the text of its file, checked, and ready to be searched, changed and saved."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, SupportsIndex

from sunvane.errors import InputError, nearest
from sunvane.inputs.memory import Memory
from sunvane.notices import Notices
from sunvane.plugins.registry import Registry
from sunvane.project import document
from sunvane.project.designs import Design, values_in
from sunvane.project.in_memory.frames import table_of
from sunvane.project.in_memory.held import held_at, hold
from sunvane.project.in_memory.series_keys import kept_beside_a_series, refuse_lost_charges, with_files
from sunvane.project.origin import MAPPING, Origin
from sunvane.project.overrides import overridden
from sunvane.project.saving import save_project
from sunvane.project.section import Section
from sunvane.project.settings import Economics
from sunvane.project.space import Space, values_of
from sunvane.project.study_settings import Replications
from sunvane.project.tables import heading_of, tables_of
from sunvane.project.typical import Currencies
from sunvane.variables import Variable


class Project:
    """A checked project. It never changes: `with_values` gives a new one. Get one from `load_project`.

    Scripts can rely on `name`, `currency`, `path`, `text`, `data`, `variables`, `has_prices`, `seeds`, `values`,
    `with_values`, `with_series`, `with_seed` and `save`. Its other attributes are for core alone.
    """

    def __init__(
        self,
        text: str,
        path: Path,
        registry: Registry,
        origin: Origin,
        notices: Notices | None = None,
        memory: Memory | None = None,
    ) -> None:
        self.text, self.path, self.registry, self.origin = text, path, registry, origin
        self.notices, self.memory = notices or Notices(), memory or Memory()
        with origin.placing_errors():
            self.data = document.parse(text)
            self._held = list(filter(None, map(held_at, document.file_names(self.data))))
            """They last as long as it does."""
            heading, tables = heading_of(self.data, registry, path.parent), tables_of(self.data, registry)
            sections, money = dict[str, Section](), Currencies(heading.currency)
            for key, table in tables:
                sections[key] = Section(key, table, registry, path.parent, money)
                if isinstance(economics := sections[key].examples[0], Economics):  # it comes before all components
                    money = Currencies(heading.currency, economics.exchange_rates)
            self.space = Space(sections)
            self.space.check_bundles()
        self.name = heading.name or path.stem
        self.currency, self.heading = heading.currency, heading

    def __repr__(self) -> str:
        return f"<Project {self.name!r} from {self.origin.label}>"

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """A pickle holds the series, since their files last no longer than this process."""
        if not self._held:
            return super().__reduce_ex__(protocol)
        series = {one.path: one.path.read_bytes() for one in self._held}
        return _with_series_held, (series, self.text, self.path, self.registry, self.origin, self.notices)

    @property
    def variables(self) -> dict[str, Variable]:
        """What a search varies, by key path. Where alternatives differ in a variable, the first one's."""
        return self.space.variables()

    @property
    def has_prices(self) -> bool:
        return any(getattr(table, "cost", None) for one in self.space.sections.values() for table in one.examples)

    def values(self, design: Design | None = None) -> dict[str, Any]:
        """Every value that a design is simulated with, by key path, defaults included."""
        with self.origin.placing_errors():
            return values_of(self.space.system(values_in(design)))

    @property
    def seeds(self) -> dict[str, int]:
        """Of everything that can draw random numbers, by key path."""
        examples = {key: section.examples[0] for key, section in self.space.sections.items()}
        examples["weather.wind"] = getattr(examples.get("weather"), "wind", None) or examples["site"]
        examples["risk"] = self.space.settings("risk", Replications)
        return {f"{key}.seed": table.seed for key, table in examples.items() if hasattr(table, "seed")}

    def with_seed(self, seed: int) -> "Project":
        """A project in which everything that draws random numbers uses this seed."""
        return self.with_values(dict.fromkeys(self.seeds, seed))

    def with_values(self, values: Mapping[str, Any]) -> "Project":
        """A project with these key paths set, or removed where the value is None. Comments are kept."""
        if not values:
            return self
        origin = self.origin.overriding(values)
        with origin.placing_errors():
            values, _files = with_files(values, self.data.get("site", {}))
            text = overridden(self.text, values, self.space, self.registry)
        return Project(text, self.path, self.registry, origin, self.notices, self.memory)

    def with_series(
        self, *, load: Any = None, weather: Any = None, prices: Any = None, profiles: Mapping[str, Any] | None = None
    ) -> "Project":
        """A project on data in memory: pandas or Polars Series and frames, NumPy arrays, or lists.

        Each is read and checked as a file of that table would be, and a time zone is honoured. One column is a `load`
        in kW, or import `prices` per kWh, unless its name has a unit. `weather` is a frame, or the pair that one of
        pvlib's readers returns. `profiles` has the output per kW of sources, by keys such as "pv.roof".
        """
        values = dict[str, Any]()
        for kind, data in (("load", load), ("weather", weather)):
            own = {
                key: it for key, it in self.data.get(kind, {}).items() if key in ("bus", "from_year", "wind", "scale")
            }
            values |= {} if data is None else {kind: own | {"file": _as_series(data)}}
        if prices is not None:
            with self.origin.placing_errors():
                refuse_lost_charges(tariff := self.data.get("grid", {}).get("tariff", {}))
            values["grid.tariff"] = self._reading(tariff, "tariff", "price-series", prices)
        for key, data in (profiles or {}).items():
            if (section := self.space.sections.get(key)) is None or not section.is_component:
                parts = (name for name, one in self.space.sections.items() if one.is_component)
                raise InputError(f"the project has no part '{key}'", nearest(key, parts), file=self.origin.label)
            table = self.data[section.kind][key.partition(".")[2]]
            values[key] = self._reading(table, section.kind, "profile", data)
        return self.with_values(values)

    def _reading(self, table: dict[str, Any], kind: str, model: str, data: Any) -> dict[str, Any]:
        kept = kept_beside_a_series(table, self.registry.model(kind, model, "model"))
        return {"model": model} | kept | {"file": _as_series(data)}

    def save(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write the project, by default over its own file. Data files stay reachable from a new folder.

        Series in memory are written beside it as CSV, and never over another file.
        """
        if path is None and (label := self.origin.label).startswith("example:"):
            raise InputError("an example cannot be overwritten", "Give a path to save it under.", file=label)
        if path is None and self.origin.label == MAPPING:
            raise InputError("it has no file yet", "Give a path to save it under.", file=MAPPING)
        target = self.path if path is None else Path(path)
        save_project(self.text, self.path.parent, target)
        return target


def _with_series_held(series: dict[Path, bytes], text: str, *rest: Any) -> Project:
    held = {old.as_posix(): hold(old.stem, content) for old, content in series.items()}
    text = document.with_files_renamed(text, lambda name: held[name].path.as_posix() if name in held else name)
    return Project(text, *rest)


def _as_series(data: Any) -> Any:
    """A dictionary of columns must not be taken for a table of keys."""
    return table_of(data)[1] if isinstance(data, Mapping) else data


def refuse_unless_project(given: object) -> None:
    if not isinstance(given, Project):
        raise TypeError(f"{given!r} is not a Project. Open it first: sunvane.load_project(path).")

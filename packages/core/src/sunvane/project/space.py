"""The designs that a project allows: its variables, their branches, and the system that each design is."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, cast

from sunvane.errors import InputError, nearest
from sunvane.keys import KeyPath
from sunvane.models.component import Component, Model
from sunvane.models.flexible import FlexibleLoad
from sunvane.models.generator import MOST_GENERATORS, Generator
from sunvane.models.long_term import LongTermStorage
from sunvane.models.providers import LoadProvider
from sunvane.parameters import Parameters, flattened
from sunvane.project.section import Section
from sunvane.project.system import System, built_values
from sunvane.project.tables import PROVIDED, SELECTED_BY, model_kind
from sunvane.variables import Branch, Variable

P = TypeVar("P", bound=Parameters)

MAX_BRANCHES = 10_000


@dataclass(frozen=True)
class Space:
    sections: dict[str, Section]
    """By key path, such as "economics" or "pv.roof"."""

    def settings(self, key: str, model: type[P]) -> P:
        """A table that cannot be searched, or its defaults if the project lacks it."""
        return cast(P, self.sections[key].examples[0]) if key in self.sections else model()

    @property
    def has_load(self) -> bool:
        tables = [one.examples[0] for one in self.sections.values()]
        return any(
            isinstance(one, LoadProvider | FlexibleLoad) or (isinstance(one, LongTermStorage) and one.has_load())
            for one in tables
        )

    @cached_property
    def may_be_staged(self) -> bool:
        tables = [table for section in self.sections.values() for table in section.examples]
        is_later = any(getattr(one, "bought_in_year", 0) or getattr(one, "from_year", 1) > 1 for one in tables)
        return is_later or any(KeyPath(key).name in ("bought_in_year", "from_year") for key in self.variables())

    def check_bundles(self) -> None:
        """Raises `InputError` if a part is sold with one that does not match it."""
        _ = self._bundles

    @cached_property
    def _bundles(self) -> list[tuple[str, str]]:
        """Pairs of the keys of alternatives that go together."""
        pairs = []
        for key, section in self.sections.items():
            if other := getattr(section.examples[0], "sold_with", None):
                theirs = self.sections[other].alternative if other in self.sections else None
                if not (
                    theirs and section.alternative and section.variants.keys() == self.sections[other].variants.keys()
                ):
                    cure = "Name a part as in pv.roof, and give both an alternative for each quote."
                    raise InputError(f"'{other}' has not the same alternatives", cure, key=f"{key}.sold_with")
                pairs.append((section.alternative.key, theirs.key))
        return pairs

    def section_of(self, key: str) -> Section | None:
        return next((section for name, section in self.sections.items() if key.startswith(f"{name}.")), None)

    def variables(self) -> dict[str, Variable]:
        found: dict[str, Variable] = {}
        for section in self.sections.values():
            inner = (variable for variant in section.variants.values() for variable in variant.variables)
            for variable in (*filter(None, [section.alternative]), *inner):
                found.setdefault(variable.key, variable)
        return found

    def branches(self) -> list[Branch]:
        """The design space: a branch for each combination of alternatives."""
        sections = list(self.sections.values())
        names = [section.alternative.choices if section.alternative else ("",) for section in sections]
        if (count := math.prod(map(len, names))) > MAX_BRANCHES:
            cause = f"the alternatives make {count:,} combinations, and the limit is {MAX_BRANCHES:,}"
            raise InputError(cause, "List fewer, or fix some with `alternative`.")
        branches = []
        for combination in itertools.product(*names):
            picks = [(section, str(name)) for section, name in zip(sections, combination, strict=True)]
            chosen = {section.alternative.key: name for section, name in picks if section.alternative}
            if any(chosen[ours] != chosen[theirs] for ours, theirs in self._bundles):
                continue
            variables = [variable for section, name in picks for variable in section.variants[name].variables]
            branches.append(Branch(chosen, tuple(sorted(variables, key=lambda variable: variable.is_batched))))
        return branches

    def system(self, design: Mapping[str, Any], *, lenient: bool = False) -> System:
        """With a design's values, and each other variable's default; or if `lenient` and it has none, its first."""
        for key in design:
            if self.section_of(key) is None:
                known = [
                    f"{name}.{field}"
                    for name, section in self.sections.items()
                    for variant in section.variants.values()
                    for field in type(variant.example).model_fields
                ]
                hint = nearest(key, known)
                cure = hint if hint.startswith("Did") else f"Its tables are: {', '.join(self.sections)}."
                raise InputError("the project has no such key", cure, key=key)
        for pair in self._bundles:  # naming one of a bundle names the other
            design = {key: design[named] for named in pair if design.get(named) for key in pair} | {
                k: v for k, v in design.items() if v is not None
            }
        tables, values = {}, {}
        for key, section in self.sections.items():
            tables[key], chosen = section.fixed(design, lenient=lenient)
            if isinstance(table := tables[key], Component):
                values[f"{key}.{table.sized_by}"] = table.size
            if isinstance(table, Generator) and table._copies() != 1:
                values[f"{key}.count"] = table.count
            values |= chosen
        system = System(tables, values, self.may_be_staged)
        _check_buses(system)
        _check_outages(system)
        _check_generators(system)
        _check_dates(system, self)
        _check_finance(system)
        return system


def _check_buses(system: System) -> None:
    """Without a converter, all must be on the load's bus."""
    if system.converter:
        return
    bus = system.load.bus if system.load else "ac"
    if other := next((key for key, one in system.loads.items() if one.bus != bus), None):
        raise InputError("there is no converter to join AC and DC loads", "Add a [converter.main].", key=f"{other}.bus")
    if source := next((key for key, one in system.sources.items() if one.bus != bus), None):
        cure = f'Add a [converter.main] with its kw, or set bus = "{bus}".'
        cause = f"there is no converter to join the {'DC' if bus == 'ac' else 'AC'} bus to the load"
        raise InputError(cause, cure, key=f"{source}.bus")
    if bus == "dc" and (
        on_ac := [*system.generator_tables, *system.flexible_loads, *system.long_stores, *["grid"] * bool(system.grid)]
    ):
        cure = "Add a [converter.main] with its kw, as the rectifier."
        raise InputError(f"there is no converter to join the DC load to {on_ac[0]}, which is AC", cure, key="load.bus")


def _check_outages(system: System) -> None:
    if getattr(system.tables["constraints"], "min_outage_survival", None) is not None and not system.grid:
        cure = "Add a [grid]; off the grid, limit the unmet load."
        raise InputError("there is no grid that could fail", cure, key="constraints.min_outage_survival")


def _check_generators(system: System) -> None:
    if (count := len(system.generators)) > MOST_GENERATORS:
        cause = f"there are {count} generators, and a project can have at most {MOST_GENERATORS}"
        raise InputError(cause, "Join some into larger ones.", key=list(system.generator_tables)[-1])


def _check_dates(system: System, space: Space) -> None:
    years = system.economics.years
    for key, part in system.components.items():
        if part.bought_in_year and part.age_years is not None:
            raise InputError(
                "a part that has an age is bought already", "Keep one of them.", key=f"{key}.bought_in_year"
            )
        if part.bought_in_year >= years:
            cure = f"The last year in which to buy is {years - 1}."
            raise InputError(f"it would never work in a project of {years} years", cure, key=f"{key}.bought_in_year")
    if late := next((key for key, one in system.loads.items() if one.from_year > years), None):
        raise InputError(f"it lies beyond the project's {years} years", "Give an earlier one.", key=f"{late}.from_year")
    built = built_values(system)
    for key in (key for key in system.generator_tables if built.get(f"{key}.kw") and f"{key}.count" not in built):
        if f"{key}.count" in space.variables():
            raise InputError(f"it does not say how many of {key} are there", "Add their count.", key="baseline.design")


def _check_finance(system: System) -> None:
    finance, years = system.finance, system.economics.years
    if finance is None:
        if system.seeks_npv:
            raise InputError(
                "the owner's NPV needs a [finance] table", "Add one; it may be empty.", key="search.objective"
            )
        return
    if (finance.loan_years or 0) > years:
        cause = f"a loan of {finance.loan_years} years is longer than the project's {years}"
        raise InputError(cause, "Shorten it, or raise economics.years.", key="finance.loan_years")
    burns_fuel = system.has_load and any(one.fuel_price_per_l is not None for one in system.generators.values())
    if finance.sale_price_per_kwh is None and not (
        system.grid or burns_fuel or system.owned or "baseline" in system.tables
    ):
        cure = (
            "Give finance.sale_price_per_kwh; or a [grid], a generator with its fuel price or a [baseline] to save on."
        )
        raise InputError("there is nothing to save or sell", cure, key="finance")
    if finance.sale_price_per_kwh is not None and not (system.has_load or (system.grid and finance.sold_as == "ppa")):
        cure = 'Add a [load]. A plant that only exports needs a [grid] and sold_as = "ppa".'
        raise InputError("there is nothing to sell: no load is served", cure, key="finance.sale_price_per_kwh")


def values_of(system: System) -> dict[str, Any]:
    """Every value by key path, defaults included."""
    found = {}
    for key, table in system.tables.items():
        if isinstance(table, Model) and model_kind(key) not in PROVIDED:
            found[f"{key}.{SELECTED_BY.get(key, 'model')}"] = table.name
        found |= flattened(plain_values(table), f"{key}.")
    return found


def plain_values(value: Any) -> Any:
    """pydantic's own dump would show a tariff as its base class, without the keys of its model."""
    if isinstance(value, Parameters):
        return {name: plain_values(item) for name, item in value}
    return [plain_values(item) for item in value] if isinstance(value, list) else value

"""What a design is compared with: the project's own baseline, the grid alone, or the cheapest generator alone."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from sunvane.amounts import Amount, Amounts, Flags, Floats, mean, most, ratio, single
from sunvane.conditions.inputs import Inputs, prepare
from sunvane.economics.books import open_books
from sunvane.economics.pricing import owners_cost
from sunvane.errors import InputError
from sunvane.inputs.memory import identity
from sunvane.keys import KeyPath
from sunvane.models.converter import Converter
from sunvane.models.generator import MOST_GENERATORS
from sunvane.models.rule import RuleChooser
from sunvane.operated import Operation
from sunvane.project.constraints import ROUNDING, SERVE_ALL, Limit
from sunvane.project.designs import without_rule
from sunvane.project.project import Project
from sunvane.project.requirements import required_limits
from sunvane.project.study_settings import OwnBaseline
from sunvane.project.system import System
from sunvane.variables import Range, Variable

_NO_SITE_COSTS = {f"economics.{key}": 0.0 for key in ("fixed_cost", "fixed_om_per_year", "installation_fraction")}
_HAIR = 1e-12
_ROUNDS, _TRIES = 5, (15, 9, 6, 4)
"""Sizes of each unit in a round, by the number of units. The next round tries those around the best."""


class Runner(Protocol):
    """Runs designs as the project's own are run."""

    @property
    def project(self) -> Project: ...
    @property
    def are_drawn(self) -> bool: ...
    @property
    def first(self) -> int: ...
    def operations(self, system: System, inputs: Inputs, count: int, *, trace: bool = False) -> Iterator[Operation]: ...
    def totals(self, system: System, inputs: Inputs, count: int, *, trace: bool = False) -> Amounts: ...
    def with_its_rule(self, system: System) -> System: ...


class Reference(NamedTuple):
    label: str
    system: System
    inputs: Inputs
    sunk: tuple[str, ...] = ()
    """The accounts whose capital was spent long ago."""
    is_notional: bool = False
    """Whether it is generators that nobody is known to own."""
    is_built: bool = False
    """Whether its capital is only that of the parts which the design keeps, and is priced for too."""


def baseline_of(system: System, inputs: Inputs, runs: Runner) -> Reference | None:
    """None where there is no load, or nothing that could serve it alone."""
    if "baseline" in system.tables:
        return own_baseline(runs, system)
    if system.has_load and system.grid:
        return Reference("the grid alone", _bare(runs.project, system, inputs), inputs)
    found = [
        (*_cheapest_sizes(one, inputs, runs), one)
        for one in (_with_each_generator(runs.project, system, inputs) if system.has_load and system.generators else ())
        if all(unit.fuel_price_per_l is not None for unit in one.generators.values())
    ]
    if not found:
        return None
    _, sizes, bare = min(found, key=lambda one: one[0])
    units = [_in_words(bare, key, kw) for key, kw in zip(bare.generator_tables, sizes.values(), strict=True) if kw]
    return Reference(
        f"{' and '.join(units)} alone" if units else "no supply at all", _with(bare, sizes), inputs, is_notional=True
    )


def _in_words(system: System, key: str, kw: float) -> str:
    count, chosen = len(system.units_of(key)), system.design.get(f"{key}.alternative")
    return (
        f"a {kw:,.4g} kW generator" if count == 1 else f"{count} generators of {kw:,.4g} kW"
    ) + f" ({chosen})" * bool(chosen)


def saved_cost(system: System, inputs: Inputs, runs: Runner) -> Amount:
    """What the owner of each design is spared. It is worked out once for all that share their baseline."""
    if system.finance is None or system.finance.sale_price_per_kwh is not None:
        return 0.0
    arrays, is_stated = system.arrays(), "baseline" in system.tables
    sizes = dict.fromkeys(system.size_keys.values(), 0.0)
    present = [*system.generator_tables, *(system.of_type(Converter) if system.has_dc_load else ())]
    absent = () if is_stated else tuple(f"{key}." for key in (*system.components, "dispatch") if key not in present)
    bearing = [values for key, values in arrays.items() if key not in sizes and not key.startswith(absent)]
    there = _sizes_there(system)
    bearing += [np.sign(arrays[key] - size) for key, size in there.items() if key in arrays]  # whether it is kept

    def of_row(row: int) -> float:
        one = _with(system, {key: values[row].item() for key, values in arrays.items()})
        parts = {f"{key}.{part.sized_by}": part for key, part in one.components.items()}
        sides = {key: np.sign(single(parts[key].size) - size) for key, size in there.items()}
        # Any size on the same side of what is there has the same baseline, so one stands for all and is remembered.
        one = _with(one, sizes | {key: max(there[key] + side.item(), 0) for key, side in sides.items()})
        tables = [table for key, table in one.tables.items() if not f"{key}.".startswith(absent)]
        key = ("saved", runs.project.text, runs.are_drawn, runs.first, inputs.clock.key, identity(tables))
        return runs.project.memory.recall(key, lambda: single(mean(list(saved_in_each_run(one, inputs, runs, runs)))))

    if not bearing:
        return of_row(0)
    _, rows, inverse = np.unique(bearing, axis=1, return_index=True, return_inverse=True)
    return np.array([of_row(row) for row in rows])[inverse.ravel()]


def _sizes_there(system: System) -> dict[str, float]:
    """By key path, those of a baseline that is already built. It is charged for what a design keeps of them."""
    stated, sizes = system.tables.get("baseline"), (f"{key}.{one.sized_by}" for key, one in system.components.items())
    values = stated.values() if isinstance(stated, OwnBaseline) and stated.already_built else {}
    return {key: values[key] for key in sizes if values.get(key)}


def saved_in_each_run(system: System, inputs: Inputs, sized_on: Runner, runs: Runner) -> Iterator[Amount]:
    """Of one design with `[finance]`."""
    if system.finance is None or (reference := baseline_of(system, inputs, sized_on)) is None:
        yield 0.0
        return
    for operation in runs.operations(reference.system, reference.inputs, 1, trace=True):
        yield owners_cost(system.finance, reference.system, open_books(reference.system, operation, reference.sunk))


def own_baseline(runs: Runner, system: System) -> Reference:
    """It shares the design's other values, such as its prices and its tariff. Under `auto` it has its own rule."""
    project = runs.project
    stated = project.space.settings("baseline", OwnBaseline)
    values = stated.values()
    swapped = (KeyPath(key) for key, value in values.items() if system.design.get(key) != value)
    changed = tuple(f"{key.parent}." for key in swapped if key.name == "alternative")
    shared = {key: it for key, it in system.design.items() if not key.startswith(changed)}
    shared |= {key: counts[0] for key, counts in _counts(project, system).items()}
    if isinstance(project.space.sections["dispatch"].examples[0], RuleChooser):
        shared = without_rule(shared, project.variables)
    try:
        other = project.space.system(shared | values, lenient=True)
    except InputError as error:
        raise error.within("baseline.design") from None
    sizes = set(other.size_keys.values())
    other = runs.with_its_rule(_with(other.without("finance"), dict.fromkeys(sizes - values.keys(), 0.0)))
    sunk = tuple(key for key in other.units if stated.already_built and not _is_kept(key, other, system))
    return Reference(stated.name, other, prepare(project, other), sunk, is_built=stated.already_built)


def _is_kept(key: str, old: System, new: System) -> bool:
    """Such a part stays in the capital of both, where it cancels. Only sources and batteries can be added to."""
    table = next(name for name in old.components if key in old.units_of(name))
    place, others = list(old.units_of(table)).index(key), list(new.units_of(table).values())
    before, after = old.units[key].size, others[place].size if place < len(others) else 0.0
    can_grow, chosen = key in old.sources or key in old.stores, f"{table}.alternative"
    return old.design.get(chosen) == new.design.get(chosen) and (after >= before if can_grow else after == before)


def _with(system: System, sizes: dict[str, Any]) -> System:
    return replace(system.with_columns(sizes), design=system.design | sizes)


def _bare(project: Project, system: System, inputs: Inputs) -> System:
    """Sizes of zero rather than no components, so that the same compiled kernel serves. A DC load keeps a rectifier."""
    sizes = dict.fromkeys(system.size_keys.values(), 0.0)
    for key, converter in system.of_type(Converter).items() if system.has_dc_load else ():
        kw = ratio(_peak_kw(system, inputs) * (1 + 1e-9), converter.rectifier_fraction) * _reserved(system)
        sizes[f"{key}.kw"] = single(_allowed(_variable(project, system, key), np.atleast_1d(kw))[0])
    bare = replace(system.without("finance"), design=without_rule(system.design))
    return _with(bare, sizes).with_columns(_NO_SITE_COSTS)


def _peak_kw(system: System, inputs: Inputs) -> float:
    """On the AC bus, in the project's last year."""
    growth = max(1 + system.lifetime.load_growth_rate, 1) ** (system.economics.years - 1) if system.lifetime else 1
    losses = 1 / system.converter.rectifier_efficiency - 1 if system.converter else 0.0
    return float(np.max(inputs.given.load_kw + losses * inputs.given.dc_kw)) * growth


def _reserved(system: System) -> float:
    return 1 + system.reserve.load_fraction if system.reserve else 1.0


def _counts(project: Project, system: System) -> dict[str, list[int]]:
    """The numbers above zero that a search allows of like generators. A baseline must not follow the design's."""
    found = {}
    for key, table in system.generator_tables.items():
        if table._has_our_count() and (variable := _variable(project, system, key, "count")):
            found[f"{key}.count"] = sorted(set(variable.values_at(np.arange(variable.count or 0))) - {0}) or [0]
    return found


def _with_each_generator(project: Project, system: System, inputs: Inputs) -> list[System]:
    """With each alternative of the first, and each number of it. The others have their least number."""
    key = next(iter(system.generator_tables))
    choice, systems = project.space.sections[key].alternative, [system]
    rest = {name: value for name, value in system.design.items() if not name.startswith(f"{key}.")}
    for name in choice.choices if choice else ():
        if name != system.design[f"{key}.alternative"]:
            systems.append(project.space.system(rest | {f"{key}.alternative": name}, lenient=True))
    found = []
    for one in systems:
        counts = {path: each if path == f"{key}.count" else each[:1] for path, each in _counts(project, one).items()}
        found += [_with(one, dict(zip(counts, each, strict=True))) for each in itertools.product(*counts.values())]
    return [_bare(project, one, inputs) for one in found if len(one.generators) <= MOST_GENERATORS]


def _cheapest_sizes(bare: System, inputs: Inputs, runs: Runner) -> tuple[tuple[float, float], dict[str, float]]:
    """The violation and cost, and each unit's kW. Limits that generators cannot meet, as on fuel, do not apply."""
    limits = [one for one in required_limits(runs.project, drawn=runs.are_drawn) if _binds_a_generator(one)]
    peak_kw = _peak_kw(bare, inputs)
    firm_kw = max((limit.value for limit in limits if limit.total == "firm_kw"), default=0.0)
    keys = [f"{key}.kw" for key in bare.generator_tables]
    variables = [_variable(runs.project, bare, key) for key in bare.generator_tables]
    derating = next(iter(bare.generators.values())).model_copy(update={"kw": 1.0}).available_kw
    firm_kw /= bare.converter.rectifier_efficiency if bare.converter and bare.has_dc_load else 1.0
    # Tables beyond the fourth have the fourth's size. Below, a size is that of all the units that have it together.
    tied = np.minimum(np.arange(len(keys)), len(_TRIES) - 1)
    units = np.bincount(tied, [len(bare.units_of(key)) for key in bare.generator_tables])
    first, tries, needed_kw = np.eye(len(units))[0], _TRIES[len(units) - 1], max(peak_kw, firm_kw) / derating
    low, high = 0 * first, np.full(len(units), needed_kw * (2.5 if len(keys) == 1 else 1.2))
    standing, best = (np.inf, np.inf), needed_kw * first
    may_drop_load = bare.economics.unmet_cost_per_kwh or any(
        one.is_of_reliability and one != SERVE_ALL for one in limits
    )
    is_plain = len(bare.generators) == 1 and not (may_drop_load or runs.are_drawn)
    is_known = (stated := bare.economics.baseline_generator_kw) or is_plain
    for _ in range(1 if is_known else _ROUNDS):
        others = [] if is_known else [firm_kw / derating * first, *itertools.product(*np.linspace(low, high, tries).T)]
        together = np.array([stated * first if stated else best, *others])
        sizes, is_beyond = (together / units)[:, tied], np.zeros(len(together))
        for unit, variable in enumerate(variables * (not stated)):
            sizes[:, unit], beyond = _allowed(variable, sizes[:, unit])
            is_beyond += beyond
        sized = bare.with_columns(dict(zip(keys, np.ascontiguousarray(sizes.T), strict=True)))
        totals = runs.totals(sized, inputs, len(sizes), trace=True)  # the kernel that the design itself has compiled
        violation = most([np.zeros(len(sizes)), *(limit.excess(totals) - ROUNDING for limit in limits)])
        npc = totals["npc"] + np.zeros(len(sizes))
        at = int(np.lexsort((npc, is_beyond, violation))[0])
        standing, each_kw, spacing = (violation[at], npc[at]), sizes[at], (high - low) / (tries - 1)
        best = each_kw[: len(units)] * units
        low, high = np.maximum(best - spacing, 0.0), best + spacing
    return standing, dict(zip(keys, each_kw.tolist(), strict=True))


def _variable(project: Project, system: System, key: str, name: str = "kw") -> Variable | None:
    """Of a part, with the alternative that it has here."""
    variant = project.space.sections[key].variants[system.design.get(f"{key}.alternative", "")]
    return next((one for one in variant.variables if one.key == f"{key}.{name}"), None)


def _allowed(variable: Variable | None, kw: Floats) -> tuple[Floats, Flags]:
    """The next sizes up that a range allows, and which lie beyond it. There it goes on in its step, or its largest."""
    if isinstance(variable, Range):
        step = variable.step
        kw = variable.min + step * np.ceil((kw - variable.min) / step - _HAIR) if step else kw
        return np.maximum(kw, variable.min), kw > variable.max * (1 + _HAIR)
    if variable is None or not (sizes := np.sort(np.array(variable.choices, dtype=float)))[-1]:
        return kw, np.zeros(len(kw), dtype=bool)
    is_beyond = (at := np.searchsorted(sizes, kw * (1 - _HAIR))) == len(sizes)
    return np.where(is_beyond, sizes[-1] * np.ceil(kw / sizes[-1] - _HAIR), sizes[at - is_beyond]), is_beyond


def _binds_a_generator(limit: Limit) -> bool:
    return limit.is_of_reliability or limit.total == "firm_kw"

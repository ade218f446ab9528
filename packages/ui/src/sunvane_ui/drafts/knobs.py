"""The values of a design that are worth a slider."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sunvane import InputError, Project
from sunvane.editing import Choices, Implied, InUse, Range, scale_of
from sunvane_report.words import has_typical_price

FUEL_PRICE = "fuel_price_per_l"
_TO_BUY = ("cost.capital", "cost.capital_per_kw", "cost.capital_per_rated_kw")
_DEMAND = "tariff.demand_per_kw"
_OTHERS = (FUEL_PRICE, "tariff.price_per_kwh", "discount_rate", "scale")


@dataclass(frozen=True)
class Knob:
    """A number, with the ends and step that its range gives, if any; or else one of `choices`."""

    key: str
    value: Any
    is_design: bool
    """False for a price, a rate or the load."""
    low: float | None = None
    high: float | None = None
    step: float | None = None
    choices: tuple[Any, ...] = ()


def open_sizes(project: Project) -> Iterator[tuple[str, float, float]]:
    """Each size without a max, with a round value to start from and a round step."""
    branch = project.space.branches()[0]
    for one in (one for one in branch.variables if isinstance(one, Range) and math.isinf(one.max)):
        with contextlib.suppress(InputError):  # there may be no load or weather yet
            if start := scale_of(project, branch, one.key).start:
                finest = start / (4 if one.key.startswith("generator.") else 20)  # generators come in few sizes
                step = one.step if one.is_whole and one.step else _round_below(finest)
                start = round(one.min + max(round((start - one.min) / step), 0) * step, 10)
                yield one.key, (start if step < 1 else round(start)), (step if step < 1 else round(step))


def _round_below(value: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(value))
    return max(one for digit in (1, 2, 5) if (one := float(f"{digit}e{power}")) <= value * (1 + 1e-9))


def knobs_of(project: Project, design: dict[str, Any]) -> list[Knob]:
    system = project.space.system(design)
    # More of a part that is there, or of a quote, would come free.
    held = [
        system.size_keys[key] for key, part in system.components.items() if key in system.owned or part.is_quoted_whole
    ]
    knobs = {key: Knob(key, value, True) for key, value in system.design.items() if key not in held}
    for name, section in project.space.sections.items():
        variant = section.variants[system.design.get(f"{name}.alternative", "")]
        for one in (*filter(None, [section.alternative]), *variant.variables):
            value = system.design[one.key]
            if isinstance(one, Choices):
                knobs[one.key] = Knob(one.key, value, True, choices=one.choices)
            elif one.count == 1:
                knobs[one.key] = Knob(one.key, value, True, choices=(value,))
            else:
                high = one.max if math.isfinite(one.max) else None
                knobs[one.key] = Knob(one.key, value, True, one.min, high, one.step)
        values = {one: section.value_in(system.tables[name], f"{name}.{one}") for one in (*_TO_BUY, *_OTHERS, _DEMAND)}
        # A price that is neither given nor typical gets no slider, which would replace the part's real price.
        stated = [one for one in _TO_BUY if values[one] or _is_given(variant.data, one)]
        stated += [_DEMAND] * bool(values[_DEMAND] or "demand_per_kw" in variant.data.get("tariff", {}))
        for key in (*stated, *(one for one in _OTHERS if one != "scale" or name == "load")):
            if type(values[key]) is float and values[key] >= 0:
                knobs.setdefault(f"{name}.{key}", Knob(f"{name}.{key}", values[key], False))
    return [one for key, one in knobs.items() if one.is_design or key == next(iter(sharing_fuel(project, key)), key)]


def sharing_fuel(project: Project, key: str) -> list[str]:
    """For a generator's fuel price: that of each generator which pays the same, and so burns the same fuel."""
    prices = {
        f"{name}.{FUEL_PRICE}": {getattr(one, FUEL_PRICE) for one in section.examples}
        for name, section in project.space.sections.items()
        if section.kind == "generator" and f"{name}.{FUEL_PRICE}" not in project.variables
    }
    return [other for other, own in prices.items() if own == prices.get(key) and len(own) == 1]


def _is_given(table: dict[str, Any], price: str) -> bool:
    return price.removeprefix("cost.") in table.get("cost", {})


def moved(project: Project, key: str, value: Any) -> dict[str, Any]:
    """What a slider sets. A typical price that is moved is still no quote."""
    section = project.space.section_of(key)
    is_guess = (
        key.endswith(_TO_BUY) and section and any(has_typical_price(one.data) for one in section.variants.values())
    )
    return dict.fromkeys([key, *sharing_fuel(project, key)], value) | (
        {"economics.placeholder_prices": True} if is_guess else {}
    )


def variable_inputs(project: Project, design: dict[str, Any]) -> list[str]:
    """The numbers that a sensitivity study could move by a share."""
    in_use, found = InUse(project, design), []
    for key, value in project.values(design).items():
        if type(value) is float and value and key not in project.variables and not key.startswith(("search.", "site.")):
            table = in_use.system.section_of(key)
            found += [key] * (in_use.table(table).of(key.removeprefix(f"{table}.")) in (Implied(value), None))
    return found

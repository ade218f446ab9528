"""The values of a design that are worth a slider."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sunvane import InputError, Project
from sunvane.editing import Choices, Range, scale_of

_PRICES = ("cost.capital", "fuel_price_per_l", "tariff.price_per_kwh", "discount_rate", "scale")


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
    knobs = {key: Knob(key, value, True) for key, value in system.design.items()}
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
        for key in (f"{name}.{price}" for price in _PRICES if price != "scale" or name == "load"):
            if type(value := section.value_in(system.tables[name], key)) is float and value >= 0:
                knobs.setdefault(key, Knob(key, value, False))
    return list(knobs.values())


def variable_inputs(project: Project, design: dict[str, Any]) -> list[str]:
    """The numbers that a sensitivity study could move by a share."""
    values = project.values(design)
    return [
        key
        for key, value in values.items()
        if type(value) is float and value and key not in project.variables and not key.startswith(("search.", "site."))
    ]

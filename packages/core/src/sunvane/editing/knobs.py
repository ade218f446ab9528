"""The values of a design that are worth a slider."""

import math
from dataclasses import dataclass
from typing import Any

from sunvane.project.project import Project
from sunvane.variables import Choices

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


def knobs_of(project: Project, design: dict[str, Any]) -> list[Knob]:
    system = project.system(design)
    knobs = {key: Knob(key, value, True) for key, value in system.design.items()}
    for name, section in project.sections.items():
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

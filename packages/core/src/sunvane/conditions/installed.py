"""A system's parts as they stand before they are run: their ratings, their land and the sources' output."""

import numpy as np

from sunvane.amounts import Amount, Amounts, added_to, total
from sunvane.conditions.inputs import Inputs
from sunvane.models.component import Use
from sunvane.project.system import System

_ALWAYS_INSTALLED = ("battery_cycles", "pv_kw", "wind_kw", "generator_kw", "installed_kw", "battery_kwh", "area_m2")
"""Results have these whatever parts a project has."""


def idle_uses(system: System, inputs: Inputs) -> dict[str, Use]:
    """Each part's rating and land, and the sources' output: all that does not depend on dispatch."""
    uses = dict.fromkeys(system.components, Use())
    units = zip(system.sources.items(), inputs.rated_kw, inputs.area_m2, inputs.yearly_kwh[1:], strict=True)
    for (key, source), kw, m2, kwh in units:
        uses[key] = Use(source.size * kw, source.size * m2, source.size * kwh)
    if system.battery:
        uses[system.battery_key] = Use(ageing=inputs.battery_ageing)
    return uses | {key: Use(one.kw) for key, one in system.generators.items()}


def generator_kw(system: System) -> Amount:
    """The most that all generators give together."""
    return total(one.available_kw for one in system.generators.values())


def firm_kw(system: System) -> Amount:
    """What can be had at once without sun, wind or grid."""
    battery_kw = system.battery.rated_kw if system.battery else 0.0
    reaching_kw = np.minimum(battery_kw, system.converter.kw) if system.converter else battery_kw
    return reaching_kw + generator_kw(system)


def installed(system: System, uses: dict[str, Use]) -> Amounts:
    parts = (part.installed_totals(uses[key]) for key, part in system.components.items())
    return added_to(dict.fromkeys(_ALWAYS_INSTALLED, 0.0), parts) | {"firm_kw": firm_kw(system)}

"""A system's parts, as the kernel takes them."""

import numpy as np

from sunvane.amounts import Amount
from sunvane.conditions.inputs import Inputs
from sunvane.kernel.layout import EVERY_TALLY, Features, Tallies
from sunvane.kernel.plant import Hardware, Plant
from sunvane.project.system import System

_NO_LIMIT_KW = 1e15


def plant_of(
    system: System,
    inputs: Inputs,
    count: int,
    *,
    trace: bool = False,
    planned: bool = False,
    tallies: Tallies = EVERY_TALLY,
) -> Plant:
    clock, metering = inputs.clock, inputs.metering
    features = Features(
        standby=inputs.has_standby,
        outages=inputs.has_outages,
        step_prices=bool(metering and metering.billing.step_prices),
        windows=bool(metering and metering.billing.window_steps > 1),
        cold=inputs.is_cold,
        planned=planned,
        trace=trace or planned,  # each design has a series of its own
        tallies=EVERY_TALLY if trace or planned else tallies,
    )
    year_ends = np.searchsorted(clock.year_numbers, range(1, clock.years)).tolist() if clock.years > 1 else []
    return Plant(hardware_of(system, inputs), count, clock.step_hours, features, len(metering or ()), year_ends)


def hardware_of(system: System, inputs: Inputs) -> Hardware:
    limits, sources = None, list(system.sources.values())
    if (grid := system.grid) and inputs.metering:
        import_kw, export_kw = (
            _NO_LIMIT_KW if kw is None else kw for kw in (grid.import_limit_kw, grid.export_limit_kw)
        )
        limits = import_kw, export_kw if inputs.metering.billing.allows_export else 0.0
    reserves: list[Amount] | None = None
    if reserve := system.reserve:
        reserves = [reserve.load_fraction, *(reserve.share_of(source.kind) for source in sources)]
    generators, deferrables = list(system.generators.values()), list(system.deferrables.values())
    return Hardware(system.rule, sources, system.battery, generators, system.converter, limits, reserves, deferrables)

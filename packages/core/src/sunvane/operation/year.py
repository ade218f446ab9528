"""How a batch of designs runs: its yearly energy, reliability and bills."""

from dataclasses import replace

import numpy as np

from sunvane.amounts import Amount, Amounts, Floats, added_to, ratio, total
from sunvane.conditions.inputs import Inputs
from sunvane.conditions.installed import idle_uses
from sunvane.errors import InputError
from sunvane.kernel.layout import EVERY_TALLY, Tallies
from sunvane.kernel.new_year import opening_shortfall
from sunvane.kernel.plant import Plant
from sunvane.kernel.settling import run_year
from sunvane.models.component import Use
from sunvane.models.planner import Planner
from sunvane.operated import EXPORT_EARNINGS, Operation
from sunvane.operation.hardware import plant_of
from sunvane.planning.replay import replayed
from sunvane.project.system import System

_ALWAYS_SUMMED = ("pv_kwh", "wind_kwh", "source_kwh", "generator_kwh", "fuel_l")
"""Results have these whatever parts a project has."""


def operate(
    system: System,
    inputs: Inputs,
    count: int,
    *,
    trace: bool = False,
    short_before_h: Amount | None = None,
    tallies: Tallies = EVERY_TALLY,
    nameplate_kw: Amount | None = None,
) -> Operation:
    """`short_before_h` is the shortfall that the year before left under way. By default the series repeats.

    With `trace`, designs run one by one, and a single design's steps are kept. `nameplate_kw` is the sources' rating
    when new, where ageing has made them smaller.
    """
    clock, metering = inputs.clock, inputs.metering
    plant = plant_of(system, inputs, count, trace=trace, planned=isinstance(system.rule, Planner), tallies=tallies)
    opening: Floats | None = None
    if isinstance(system.rule, Planner):
        start, end, opening, steps = replayed(system, inputs, plant, nameplate_kw)
    else:
        start, end = run_year(plant, inputs.all_series)
        steps = plant.run(inputs.all_series, start.copy()) if trace and count == 1 else np.empty(0)
    if not np.isfinite(end).all():
        raise InputError(
            "the simulation gave no number", "Check the battery and rule plugins with `sunvane plugins check`."
        )
    counted, per_year = plant.totals(end), clock.step_hours / clock.years
    load_kwh, uses = inputs.yearly_kwh[0], _uses(system, inputs, plant, end)
    bills: Floats | None = None
    charges: dict[str, Floats] = {}
    imported_kwh: Amount = 0.0
    exported_kwh: Amount = 0.0
    earned: Amounts = {}
    more_top_up: list[Floats] = []
    if metering:
        reading, installed_kw = plant.readings(end), total(uses[key].rated_kw for key in system.sources)
        installed_kw = installed_kw if nameplate_kw is None else nameplate_kw
        bills = metering.bills(reading, clock.step_hours, installed_kw)
        charges = metering.itemised(reading, clock.step_hours, installed_kw) if trace and count == 1 else {}
        if (of_exports := system.economics.export_escalation_rate) is not None:
            earned[EXPORT_EARNINGS] = metering.export_earnings(reading, clock.step_hours, installed_kw)
            gains = (1 + of_exports) / (1 + system.economics.tariff_escalation_rate)
            factors = [gains**year for year in range(system.economics.years)]
            more_top_up = metering.more_top_up(reading, clock.step_hours, installed_kw, factors)
        imported_kwh, exported_kwh = (np.sum(flow, axis=0) * per_year for flow in (reading.imported, reading.exported))

    unmet_kwh = _up_to(counted.unmet * per_year, load_kwh)
    longest, closing = _shortfalls(plant, inputs, start, end, short_before_h, opening)
    sums: Amounts = {
        "hours_short": counted.short * per_year,
        "longest_shortfall_h": longest,
        "load_kwh": load_kwh,
        "served_kwh": load_kwh - unmet_kwh,
        "unmet_kwh": unmet_kwh,
        "capacity_shortage_kwh": counted.reserve_short * per_year if system.reserve else unmet_kwh,
        "curtailed_kwh": counted.curtailed * per_year,
        "standby_unserved_kwh": counted.standby_unserved * per_year,
        "converter_loss_kwh": counted.converter_loss * per_year,
        **dict.fromkeys(_ALWAYS_SUMMED, 0.0),
        "imported_kwh": imported_kwh,
        "exported_kwh": exported_kwh,
        "bill_per_year": 0.0 if bills is None else bills.sum(axis=0),
        **earned,
        "generator_hours": counted.running * per_year,
        "co2_kg": imported_kwh * (system.grid.co2_kg_per_kwh if system.grid else 0),
        "battery_charged_kwh": counted.charged * per_year,
        "battery_discharged_kwh": counted.discharged * per_year,
    }
    if system.deferrables:
        sums["deferrable_kwh"] = float(inputs.draws_kw.sum()) * per_year
    worst = ratio(unmet_kwh, load_kwh)
    if clock.years > 1:
        loads = np.bincount(clock.year_numbers, inputs.given.load_kw).astype(np.float64)[:, None]
        worst = ratio(_up_to(plant.unmet_by_year(end), loads), loads).max(axis=0)
    return Operation(
        added_to(sums, (part.yearly_totals(uses[key]) for key, part in system.components.items())),
        uses,
        (start[plant.stored_row], end[plant.stored_row]),
        clock.hours_per_year,
        worst,
        closing,
        bills,
        [(system, inputs, steps)] if trace and count == 1 else [],
        charges=charges,
        more_top_up=more_top_up,
    )


def _up_to(unmet: Amount, load: Amount) -> Floats:
    """The kernel and NumPy add in different orders, so "all of the load" can differ in the last digits."""
    return np.where(unmet > load * (1 - 1e-11), load, unmet)


def _uses(system: System, inputs: Inputs, plant: Plant, end: Floats) -> dict[str, Use]:
    counted, per_year = plant.totals(end), inputs.clock.step_hours / inputs.clock.years
    uses = idle_uses(system, inputs)
    for key, unit in zip(system.generators, plant.unit_totals(end), strict=True):
        made_kwh, fuel_l, hours = (one * per_year for one in unit)
        uses[key] = replace(uses[key], made_kwh=made_kwh, running_hours=hours, fuel_l=fuel_l)
    if system.battery:
        throughput_kwh = (counted.charged * per_year + counted.discharged * per_year) / 2
        cycles, worn = ratio(throughput_kwh, system.battery.rated_kwh), plant.worn(end) / inputs.clock.years
        uses[system.battery_key] = replace(uses[system.battery_key], cycles=cycles, worn=worn)
    return uses


def _shortfalls(
    plant: Plant, inputs: Inputs, start: Floats, end: Floats, before_h: Amount | None, opening: Floats | None
) -> tuple[Amount, Amount]:
    """The hours of the longest, and of the one that is under way at the end."""
    counted, step_hours = plant.totals(end), inputs.clock.step_hours
    longest, closing = counted.longest_short * step_hours, counted.short_in_a_row * step_hours
    is_unbroken = np.equal(counted.short_in_a_row, len(inputs.clock))
    before = np.where(is_unbroken, 0.0, closing) if before_h is None else before_h + np.zeros(plant.count)
    if not before.any():
        return longest, closing
    if opening is None:
        opening = opening_shortfall(plant, inputs.all_series, start, (before > 0) & ~is_unbroken)
    opening = np.where(is_unbroken, closing, opening * step_hours)
    return np.maximum(longest, (before + opening) * (opening > 0)), closing + before * is_unbroken

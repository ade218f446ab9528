"""One design's hardware as a planner takes it: a plain store, and a generator with a straight cost."""

from collections.abc import Iterator

import numpy as np

from sunvane.models.battery import Battery
from sunvane.models.component import Use
from sunvane.models.declarations import declared
from sunvane.models.generator import Generator
from sunvane.models.planner import Equipment
from sunvane.planning.bill_money import yearly_cost
from sunvane.planning.wear import comes_in_steps, wear_curve, wear_lines
from sunvane.project.system import System

_HOURS = np.linspace(0, 8784, 367)
_USUAL_HOURS = 2000


def equipment_of(system: System, step_hours: float, *, optimistic: bool = False) -> Equipment:
    """`system` is one design. If `optimistic`, nothing costs more or does less than the real thing, for bounds."""
    assert system.grid is not None
    limits = (np.inf if kw is None else float(kw) for kw in (system.grid.import_limit_kw, system.grid.export_limit_kw))
    sizes = tuple(float(source.size) for source in system.sources.values())
    equipment = Equipment(sizes, import_limit_kw=next(limits), export_limit_kw=next(limits))
    if (battery := system.battery) and battery.rated_kwh > 0:
        kw, charging, discharging = _store(battery, step_hours, optimistic)
        if converter := system.converter:
            kw = min(kw, float(converter.kw))
            charging, discharging = (
                charging * converter.rectifier_efficiency,
                discharging * converter.inverter_efficiency,
            )
        equipment = equipment._replace(
            battery_kwh=float(battery.rated_kwh),
            battery_kw=kw,
            min_soc=float(battery.min_soc),
            initial_soc=None if battery.initial_soc is None else float(battery.initial_soc),
            charge_efficiency=float(charging),
            discharge_efficiency=float(discharging),
            wear=wear_lines(system, battery, optimistic),
            wear_curve=() if optimistic else wear_curve(system, battery),
        )
    if units := [one for one in system.generators.values() if one.kw > 0]:  # a fleet is planned as its average
        kws = np.array([one.available_kw for one in units], dtype=float)
        per_kwh, per_kw_hour = kws @ [_running_costs(system, one, optimistic) for one in units] / kws.sum()
        equipment = equipment._replace(
            generator_kw=float(kws.sum()),
            generator_min_kw=min(float(one.min_load * one.kw) for one in units),
            generator_cost_per_kwh=float(per_kwh),
            generator_cost_per_kw_hour=float(per_kw_hour),
        )
    return equipment


def _store(battery: Battery, step_hours: float, optimistic: bool) -> tuple[float, float, float]:
    """Its power and its two efficiencies. What a model does not declare is measured, half-way down."""
    store = declared(battery, "ideal_store")
    if store and (store.empties_first or optimistic):
        return float(battery.rated_kw), store.charge_efficiency, store.discharge_efficiency
    parameters, limits, advance = battery.step(step_hours)
    full, half = battery.state_at(1.0), battery.state_at((1 + battery.min_soc) / 2)
    kw = float(limits(parameters, full)[1])
    if store:
        return kw, store.charge_efficiency, store.discharge_efficiency
    trial_kw = min(*limits(parameters, half)) / 4
    if trial_kw <= 0:
        return kw, 1.0, 1.0
    idle, charged, drawn = (
        advance(parameters, half, *flow).stored_kwh for flow in ((0, 0), (trial_kw, 0), (0, trial_kw))
    )
    kwh = trial_kw * step_hours
    return kw, float(np.clip((charged - idle) / kwh, 0.1, 1)), float(np.clip(kwh / max(idle - drawn, 1e-300), 0.1, 1))


def _running_costs(system: System, generator: Generator, optimistic: bool) -> tuple[float, float]:
    """Per kWh made, and per kW of rating and running hour."""
    line, kw = declared(generator, "fuel_line"), float(generator.kw)
    if line:
        l_per_kwh, idle_l = line.l_per_kwh, line.l_per_rated_kw_hour * kw
    else:
        parameters, litres_per_hour = generator.fuel_curve()
        low_kw = min(generator.min_load, 0.5) * kw
        low_l, full_l = (litres_per_hour(parameters, output) for output in (low_kw, kw))
        l_per_kwh = (full_l - low_l) / (kw - low_kw)
        idle_l = max(full_l - l_per_kwh * kw, 0.0)
    per_litre = yearly_cost(system, generator, Use(fuel_l=np.array([0.0, 1.0])))[-1]
    by_hours = (yearly_cost(system, generator, Use(running_hours=_HOURS)) + np.zeros(len(_HOURS)))[1:] / _HOURS[1:]
    per_hour = by_hours.min() if optimistic else np.interp(_USUAL_HOURS, _HOURS[1:], by_hours)
    return float(l_per_kwh * per_litre), float(idle_l * per_litre + per_hour) / float(generator.available_kw)


def hardware_caveats(system: System) -> Iterator[str]:
    """Why even the optimistic stand-in may cost more than the real thing."""
    if system.converter:
        yield "a converter is planned on a stand-in"
    if len(system.generators) > 1:
        yield "several generators are planned as one"
    if system.deferrables:
        yield "a deferrable load is planned as a steady one"
    if system.battery and (system.battery.climate or system.battery.cycle_life_by_depth):
        yield "the battery is planned without its temperature and the depth of its cycles"
    for part, method in ((system.battery, "ideal_store"), *((one, "fuel_line") for one in system.generators.values())):
        if part and declared(part, method) is None:
            yield f"the {part.kind} model '{part.name}' declares no bound"


def simplifications(system: System) -> list[str]:
    """How the stand-in differs from the real hardware, in ways that can cost a plan money."""
    stepped = "wear is planned as a slope, though it is paid in whole batteries"
    return [*dict.fromkeys(hardware_caveats(system)), *[stepped] * comes_in_steps(system)]


def is_plain(system: System, step_hours: float) -> bool:
    """Whether the stand-in is the real thing."""
    battery, generator = system.battery, next(iter(system.generators.values()), None)
    if (
        simplifications(system)
        or system.reserve
        or (generator and (np.any(generator.min_load) or generator.is_committed(step_hours)))
    ):
        return False
    if generator and (
        np.any((line := declared(generator, "fuel_line")).l_per_rated_kw_hour) or generator.cost or not line.is_exact
    ):
        return False
    return battery is None or (declared(battery, "ideal_store").is_exact and battery.initial_soc is None)

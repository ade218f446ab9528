"""Has a planner plan each design, and replays the plans through the kernel."""

from dataclasses import replace

import numpy as np

from sunvane.amounts import Amount, Amounts, Floats, ratio
from sunvane.conditions.inputs import Inputs
from sunvane.errors import InputError
from sunvane.kernel.physics.layout import Planned
from sunvane.kernel.plant import Plant
from sunvane.kernel.settling import close_loads
from sunvane.models.planner import Equipment, Outlook, Plan, Planner
from sunvane.planning.bill_money import export_weight
from sunvane.planning.problem import ConvexProblem, Foreknown, convex_problem
from sunvane.planning.stand_in import equipment_of, idle_kw, real_per_planned_kwh
from sunvane.project.system import System

_PLANS_KEPT = 3
_NO_LIMIT_KW = 1e15


def replayed(
    system: System, inputs: Inputs, plant: Plant, nameplate_kw: Amount | None
) -> tuple[Floats, Floats, Floats, Floats]:
    """The tables at the start and the end; for how many steps each design is short at first; and the last trace."""
    planner = system.rule
    assert isinstance(planner, Planner)
    foresight = planner.without_foresight() is not None
    start, opening = plant.table(), np.zeros(plant.count)
    end, trace = np.empty_like(start), np.empty(0)
    for row in range(plant.count):
        one = system.taken(row)
        stand_in = equipment_of(one, inputs)
        kw = (
            np.dot(stand_in.sizes[: len(inputs.rated_kw)], inputs.rated_kw)
            if nameplate_kw is None
            else np.broadcast_to(nameplate_kw, plant.count)[row]
        )
        convex = convex_problem(inputs, float(kw), Foreknown(foresight, export_weight(one)))
        outlook, equipment = _on_one_bus(one, inputs, convex.by_step, stand_in)
        if convex.outlook is convex.by_step or not foresight:
            plan = _plan(planner, outlook, equipment, convex)
        else:
            plan = _by_windows(
                planner, _on_one_bus(one, inputs, convex.outlook, stand_in)[0], outlook, equipment, convex
            )
        if charges := _first_charges(one, equipment, plan):
            start[plant.state_rows, row] = plant.states_at(charges)[:, row]
        series = np.hstack([plant.series, _columns(planner, outlook, equipment, plan, real_per_planned_kwh(one))])
        table = start[:, [row]].copy(order="C")
        trace = plant.run_years(series, table)
        trace = trace if (closed := close_loads(plant, series, start[:, row : row + 1], table)) is None else closed
        is_short = np.greater(plant.named(trace).flows.unmet_kw, 0)
        end[:, row], opening[row] = table[:, 0], len(trace) if is_short.all() else is_short.argmin()
    return start, end, opening, trace


def _first_charges(system: System, equipment: Equipment, plan: Plan) -> Amounts:
    """Each store that states none has the plan's share of its usable energy."""
    share = ratio(ratio(plan.stored_kwh[0], equipment.battery_kwh) - equipment.min_soc, 1 - equipment.min_soc)
    free = ((key, one) for key, one in system.stores.items() if one.initial_soc is None)
    return {key: one.min_soc + share * (1 - one.min_soc) for key, one in free}


def _on_one_bus(system: System, inputs: Inputs, outlook: Outlook, equipment: Equipment) -> tuple[Outlook, Equipment]:
    """With a converter, the sources are one, which gives what can reach the AC bus or spares the rectifier."""
    if more_kw := idle_kw(system, inputs):
        outlook = replace(outlook, load_kw=outlook.load_kw + more_kw)
    if (converter := system.converter) is None:
        return outlook, equipment
    on_dc = np.array(
        [source.bus == "dc" for source in system.sources.values()] + [False] * inputs.has_own_output, dtype=bool
    )
    ac_kw, dc_kw = ((equipment.sizes * there) @ outlook.outputs_kw for there in (~on_dc, on_dc))
    if system.has_dc_load:
        dc_load_kw = inputs.given.dc_kw + more_kw
        used_kw, rectifying = np.minimum(dc_kw, dc_load_kw), converter.rectifier_efficiency
        outlook = replace(outlook, load_kw=outlook.load_kw + dc_load_kw * (1 / rectifying - 1))
        ac_kw, dc_kw = ac_kw + used_kw / rectifying, dc_kw - used_kw
    output_kw = ac_kw + np.minimum(dc_kw * converter.inverter_efficiency, converter.kw)
    return replace(outlook, outputs_kw=output_kw[None]), equipment._replace(sizes=(1.0,))


def _by_windows(planner: Planner, means: Outlook, steps: Outlook, equipment: Equipment, convex: ConvexProblem) -> Plan:
    """A step may pass the planned peak by as much as it passes its window's mean."""
    plan, sizes = _plan(planner, means, equipment, convex), np.array(equipment.sizes)
    above_kw = steps.load_kw - means.load_kw - sizes @ (steps.outputs_kw - means.outputs_kw)
    return plan._replace(most_import_kw=np.maximum(plan.most_import_kw + above_kw, 0.0))


def _plan(planner: Planner, outlook: Outlook, equipment: Equipment, convex: ConvexProblem) -> Plan:
    kept, key = convex.plans, (type(planner), repr(planner), equipment)
    is_shared = outlook is convex.outlook or outlook is convex.by_step
    if is_shared and (plan := kept.get(key)):
        return plan
    plan = planner.plan(outlook, equipment)
    if not all(np.shape(column) == outlook.load_kw.shape and not np.isnan(column).any() for column in plan):
        raise InputError("its plan lacks a number for some step", "Tell the plugin's author.", key="dispatch.rule")
    if is_shared:
        for old in list(kept)[: 1 - _PLANS_KEPT]:
            kept.pop(old, None)
        kept[key] = plan
    return plan


def _columns(planner: Planner, outlook: Outlook, equipment: Equipment, plan: Plan, real: float) -> Floats:
    """With what the user permits, which the replay keeps to whatever was planned. A planned kWh is `real` ones."""
    output_kw = np.array(equipment.sizes) @ np.maximum(outlook.outputs_kw, 0.0)
    drawn_kw = outlook.load_kw + output_kw - np.array(equipment.sizes) @ outlook.outputs_kw
    values = {
        **plan._asdict(),
        "stored_kwh": plan.stored_kwh * real,
        "most_import_kw": np.minimum(plan.most_import_kw, _NO_LIMIT_KW),
        "most_charge_kw": _NO_LIMIT_KW if planner.grid_charging else output_kw,
        "most_discharge_kw": _NO_LIMIT_KW if planner.battery_export else drawn_kw,
        "floor_kwh": planner.backup_soc * equipment.battery_kwh * real,
        "kw_per_kwh": equipment.discharge_efficiency / outlook.step_hours / real,
    }
    return np.column_stack(np.broadcast_arrays(*(values[name] for name in Planned._fields)))

"""What holds for any project, whatever features it mixes. Each law takes a project of one design.

None needs an outside reference. A law that is broken raises `Nonconformity`.
"""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from sunvane.authoring.nonconformity import require
from sunvane.conditions.inputs import OWN_OUTPUT
from sunvane.conditions.preparing import prepare
from sunvane.evaluation.evaluate import evaluate_designs
from sunvane.keys import KeyPath
from sunvane.notices import Notices
from sunvane.planning.rules import with_each_rule
from sunvane.project.constraints import ROUNDING
from sunvane.project.project import Project
from sunvane.project.requirements import required_limits
from sunvane.project.system import System
from sunvane.results.optimisation import NoFeasibleDesign, Optimisation
from sunvane.results.result import Result
from sunvane.results.saved import load_result
from sunvane.studies.optimise import optimise
from sunvane.studies.simulate import simulate

_SAME = 1e-8
_DECEMBER_DAYS = 31


def figures_of(result: Result) -> dict[str, float]:
    """The main ones, by their names in `evaluate`."""
    found = {name: getattr(result.economics, name) for name in ("npc", "capital", "bill_per_year")}
    found |= {name: getattr(result.energy, name) for name in ("unmet_kwh", "fuel_l", "imported_kwh", "exported_kwh")}
    return found | ({"npv": result.finance.npv} if result.finance else {})


def require_same(these: dict[str, float], those: dict[str, Any], how: str, tolerance: float = _SAME) -> None:
    """To within a share of the largest figure, since some are small differences of large ones."""
    scale = max(map(abs, these.values()))
    for name, amount in these.items():
        is_same = math.isclose(amount, those[name], abs_tol=tolerance * scale + 1e-7)
        require(is_same, f"{name} is {amount:.10g}, but {those[name]:.10g} {how}")


def sizes_of(project: Project) -> dict[str, float]:
    return {f"{key}.{part.sized_by}": part.size for key, part in project.space.system({}).components.items()}


def searched(project: Project, method: str = "exhaustive") -> Optimisation:
    try:
        return optimise(project, method)
    except NoFeasibleDesign as failure:
        return failure.optimisation


def every_route_gives_one_answer(project: Project) -> None:
    """`simulate`, a row among others in `evaluate`, a row of a ranking, and the result's own tables."""
    result, sizes = simulate(project), sizes_of(project)
    figures, economics = figures_of(result), result.economics
    designs = pl.DataFrame({key: [2 * size, size, 0] for key, size in sizes.items()}, strict=False)
    require_same(figures, evaluate_designs(project, designs, 1, Notices()).row(1, named=True), "in evaluate")
    owned = project.space.system({}).owned  # their sizes cannot be searched
    free = [(key, {"choices": [size]}) for key, size in sizes.items() if KeyPath(key).parent not in owned]
    found = searched(project.with_values(dict(free[:1])))
    require_same(figures, found.ranking.row(0, named=True), "in a ranking")
    require_same({"npc": economics.npc}, {"npc": economics.costs["total"].sum()}, "in the table of costs")
    require_same({"npc": economics.npc}, {"npc": economics.cash_flow["discounted"].sum()}, "in the cash flow")
    if result.baseline:
        require_same({"npc": result.baseline.npc}, {"npc": economics.npc + result.baseline.savings}, "by the saving")


def a_default_is_its_value_typed_in(project: Project) -> None:
    system, written = project.space.system({}), project.values()
    typed = {
        f"{key}.{name}": value
        for key, table in system.tables.items()
        for name, field in type(table).model_fields.items()
        if isinstance(value := written.get(f"{key}.{name}"), int | float | str) and value == field.default
        if name not in table.model_fields_set and key not in ("weather", "load")
    }
    require_same(
        figures_of(simulate(project)), figures_of(simulate(project.with_values(typed))), "with defaults typed in"
    )


def doing_nothing_is_worth_nothing(project: Project) -> None:
    """A design that equals its baseline, whether that is to be built or stands there."""
    no_sales = {f"finance.{key}": None for key in project.data.get("finance", {}) if key.startswith(("sale", "sold"))}
    sizes = sizes_of(project)
    designs = pl.DataFrame({key: [0, size] for key, size in sizes.items()}, strict=False)
    for is_built in (False, True):
        same = project.with_values(no_sales | {"baseline": {"design": sizes, "already_built": is_built}})
        result = simulate(same)
        assert result.baseline is not None
        worth = {"savings": result.baseline.savings, "npv": result.finance.npv if result.finance else 0.0}
        scale = {"npc": result.economics.npc, "capital": result.economics.capital}
        require_same(worth | scale, dict.fromkeys(worth, 0.0) | scale, "is right against itself")
        require_same(
            figures_of(result), evaluate_designs(same, designs, 1, Notices()).row(1, named=True), "in evaluate"
        )


def nothing_comes_from_nowhere(project: Project) -> None:
    result = simulate(project)
    trace, system = result.trace, project.space.system({})

    def summed(*names: str) -> Any:
        return sum((trace[name].to_numpy() for name in names if name in trace), np.zeros(trace.height))

    made = summed(
        *(f"{key}_kw" for key in (*system.sources, *system.generators)),
        "import_kw",
        "battery_discharge_kw",
        f"{OWN_OUTPUT}_kw",
    )
    used = summed("load_kw", "export_kw", "battery_charge_kw", "curtailed_kw", "converter_loss_kw", "idle_draw_kw")
    lacking = used - made - summed("unmet_kw", "standby_unserved_kw")
    require(np.abs(lacking) <= 1e-6 * (1 + used.max()), f"a step's power is out by {np.abs(lacking).max():.3g} kW")
    energy = result.energy
    if not system.runs_each_year:  # a new battery comes charged
        gained_kwh = energy.battery_discharged_kwh - energy.battery_charged_kwh
        gained_kwh = gained_kwh * result.period.years + energy.battery_end_kwh - energy.battery_start_kwh
        require(gained_kwh <= 1e-6 * (1 + energy.battery_charged_kwh), f"the battery makes {gained_kwh:.3g} kWh")

    flow = result.economics.cash_flow
    paid, salvage = (
        flow.select(pl.sum_horizontal(kinds).sum()).item() for kinds in (("capital", "replacement"), "salvage")
    )
    back = -salvage - flow["incentive"][0]
    if result.finance:
        owners, dearer = result.finance.cash_flow, (1 + system.economics.inflation_rate) ** system.economics.years
        back = -flow["incentive"][0] + owners["grant"][0] + owners["tax_credit"][1] + owners["salvage"][-1] / dearer
    require(back <= paid * (1 + _SAME) + 1e-7, f"grants, credits and salvage come to {back:.8g}, of {paid:.8g} paid")


def auto_loses_to_no_rule(project: Project) -> None:
    """Of those that it could have chosen, none keeps the limits more cheaply, or is both surer and cheaper."""
    chooser = project.space.system({})
    systems = with_each_rule(chooser, prepare(project, chooser), project.registry)
    if len(systems) == 1:
        return
    rules = [{key: it for key, it in one.design.items() if key.startswith("dispatch.")} for one in systems]
    rows = [evaluate_designs(project, pl.DataFrame([sizes_of(project) | one]), 1, Notices()) for one in ({}, *rules)]
    (misses, cost), *others = (_standing(project, chooser, one.row(0, named=True)) for one in rows)
    for rule, (its_misses, its_cost) in zip(rules, others, strict=True):
        if not its_misses:
            require(not misses, f"auto breaks a limit that {rule} keeps")
            require(cost <= its_cost + 1e-7 * abs(its_cost), f"auto costs {cost:.9g}, and {rule} {its_cost:.9g}")
        require(misses <= its_misses + _SAME or cost <= its_cost + 1e-7 * abs(cost), f"{rule} beats auto")


def _standing(project: Project, system: System, row: dict[str, Any]) -> tuple[float, float]:
    misses = sum(excess for limit in required_limits(project) if (excess := float(limit.excess(row))) > ROUNDING)
    return misses, -row["npv"] if system.seeks_npv else row["npc"]


def the_past_does_not_depend_on_the_future(project: Project) -> None:
    """Under the design's rule, unless that knows the future. The year's end stays, since it is also its past."""
    result = simulate(project)
    rule = {key: value for key, value in result.design.items() if key.startswith("dispatch.")}
    system = project.space.system(rule)
    if system.rule.knows_the_future() or getattr(system.rule, "weather_forecast_error", None) is not None:
        return
    if system.is_staged:  # a later stage's year follows the whole of an earlier one
        return
    # A year that starts as it ends would carry the change round, and a later year follows it.
    start = {f"{key}.initial_soc": 1.0 for key in system.stores}
    project = project.with_values(
        start | {"lifetime": None, "extra_load": None, "baseline": None, "finance": None, "search": None}
    )
    inputs = prepare(project, project.space.system(rule))
    load_kw, steps = inputs.given.load_kw - inputs.given.flexible_kw, len(inputs.clock)
    days = np.arange(steps) * inputs.clock.step_hours / 24
    is_later, traces = (days > 200.4) & (days < days[-1] - _DECEMBER_DAYS), []
    with tempfile.TemporaryDirectory() as folder:
        for factor in (1, 2):
            file = Path(folder, f"load times {factor}.csv")
            np.savetxt(file, np.maximum(load_kw, 0.0) * np.where(is_later, factor, 1), header="load_kw", comments="")
            traces.append(
                simulate(
                    project.with_values(
                        {"load": {"file": str(file), "unit": "kW", "bus": system.load.bus if system.load else "ac"}}
                    ),
                    rule,
                ).trace
            )
    before, after = (one.head(int(is_later.argmax())).select(pl.col(pl.Float64)) for one in traces)
    for name in before.columns:
        require(np.isclose(before[name], after[name], atol=1e-6), f"{name} changes before the load does")


def it_is_saved_and_opened_whole(project: Project) -> None:
    result = simulate(project)
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder, "parquet")
        opened = load_result(folder)
    require(opened.to_json() == result.to_json(), "a saved result opens with other figures")


LAWS: dict[str, Callable[[Project], None]] = {
    "every route gives one answer": every_route_gives_one_answer,
    "a default is its value typed in": a_default_is_its_value_typed_in,
    "doing nothing is worth nothing": doing_nothing_is_worth_nothing,
    "nothing comes from nowhere": nothing_comes_from_nowhere,
    "auto loses to no rule": auto_loses_to_no_rule,
    "the past does not depend on the future": the_past_does_not_depend_on_the_future,
    "it is saved and opened whole": it_is_saved_and_opened_whole,
}

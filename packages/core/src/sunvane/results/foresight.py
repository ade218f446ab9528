"""Tells the truth beside a result that rests on foresight: what a controller that could be built would do."""

from dataclasses import replace
from functools import partial

from sunvane.amounts import single, singles
from sunvane.conditions.preparing import prepare
from sunvane.economics.pricing import dropped_cost
from sunvane.evaluation.runs import RULE, Runs
from sunvane.inputs.memory import identity
from sunvane.models.rule import RuleChooser
from sunvane.notices import Notices
from sunvane.planning.rules import other_controller
from sunvane.project.constraints import are_met
from sunvane.project.designs import without_rule
from sunvane.project.requirements import objective_of, required_limits
from sunvane.project.system import System
from sunvane.results.misses import misses
from sunvane.results.result import Result, WithoutForesight

_MOST_OF_A_GAIN, _MUCH_OF_A_COST = 0.5, 0.1
"""How much may rest on foresight before that is warned of, though the battery pays without it."""
_CURE = "To size for a controller that could be built, set <dispatch.foresight = false>, under the rule auto."


def without_foresight(system: System, unmet_kwh: float, runs: Runs) -> WithoutForesight | None:
    """Of one design under its own rule, which leaves `unmet_kwh`. Under `auto`, the rule is chosen anew."""
    if not system.rule.knows_the_future() or (other := _unforeseeing(system, runs)) is None:
        return None
    inputs = prepare(runs.project, other)
    key = ("without foresight", runs.project.text, runs.are_drawn, runs.first, identity(other.tables))
    totals, chosen = runs.project.memory.recall(key, lambda: runs.evaluated(other, inputs, 1, trace=True))
    found, rule = singles(totals), str(chosen[RULE][0]) if chosen else other.rule.name
    return WithoutForesight(
        rule=rule,
        **{name: found[name] for name in ("npc", "bill_per_year", "unmet_kwh", "hours_short")},
        dropped_cost=single(dropped_cost(system, inputs, max(found["unmet_kwh"] - unmet_kwh, 0.0))),
        npv=found.get("npv"),
        violations=misses(required_limits(runs.project, drawn=runs.are_drawn), found),
    )


def _unforeseeing(system: System, runs: Runs) -> System | None:
    """A design that names the rule which `auto` chose still gets the best of the others."""
    chooser = runs.project.space.sections["dispatch"].examples[0]
    if isinstance(chooser, RuleChooser):
        shared = {key: value for key, value in system.rule if key in type(chooser).model_fields}
        system = replace(system.with_rule(chooser.model_copy(update=shared)), design=without_rule(system.design))
    return other_controller(system, foresight=False)


def cost_without_battery(system: System, runs: Runs) -> float | None:
    """Of the same design without foresight: the NPC, or the negative NPV where that is sought.

    None if it has no battery, or breaks a limit without it."""
    buys_storage = any(one.size for key, one in system.stores.items() if key not in system.owned)
    if not (buys_storage and (other := _unforeseeing(system, runs))):
        return None
    other = other.without_storage()
    totals = runs.totals(other, prepare(runs.project, other), 1, trace=True)
    cost = -single(totals["npv"]) if system.seeks_npv else single(totals["npc"])
    return cost if are_met(required_limits(runs.project, drawn=runs.are_drawn), totals) else None


def warn_of_foresight(result: Result, runs: Runs, rival_cost: float | None, rival: str, notices: Notices) -> None:
    """`rival_cost` is the cost without a battery, of what `rival` names."""
    if (real := result.without_foresight) is None:
        return
    limits = required_limits(runs.project, drawn=runs.are_drawn)
    figures = dict(result.energy) | dict(result.reliability)
    failed = {miss.constraint for miss in misses([one for one in limits if one.total in figures], figures)}
    if broken := [miss for miss in real.violations if miss.constraint not in failed]:
        short = " It is short for {hours_short:n} hours and {unmet_kwh:n} kWh a year." * bool(real.unmet_kwh)
        notices.warn(
            "This design needs foresight to keep its limits. Under {rule}, {misses:, and }." + short,
            "limits-need-foresight",
            _CURE,
            rule=real.rule,
            misses=broken,
            hours_short=real.hours_short,
            unmet_kwh=real.unmet_kwh,
        )
    promised, cost, currency = result.economics.npc, real.npc + real.dropped_cost, result.currency
    if objective_of(runs.project) == "npv" and result.finance and real.npv is not None:
        promised, cost = -result.finance.npv, real.dropped_cost - real.npv
    warn = partial(notices.warn, cure=_CURE, rule=real.rule, currency=currency)
    if rival_cost is not None and promised < rival_cost < cost:
        text = (
            "The battery pays only with foresight. Under {rule} it loses {loss:,.0f} {currency} to {rival} without one."
        )
        warn(text, "pays-only-with-foresight", loss=cost - rival_cost, rival=rival)
    elif rival_cost is not None and 0 < _MOST_OF_A_GAIN * (rival_cost - promised) < cost - promised:
        warn(
            "Most of the battery's gain needs foresight. Under {rule} it is {gain:,.0f} {currency} against {rival} "
            "without one, not {promised:,.0f}.",
            "gain-needs-foresight",
            gain=rival_cost - cost,
            rival=rival,
            promised=rival_cost - promised,
        )
    elif not broken and cost - promised > _MUCH_OF_A_COST * max(abs(result.economics.npc), result.economics.capital):
        warn(
            "Without foresight, under {rule}, it costs {more:,.0f} {currency} more.",
            "dearer-without-foresight",
            more=cost - promised,
        )

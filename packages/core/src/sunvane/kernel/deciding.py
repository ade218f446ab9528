"""What binds the rule's decision: a generator that must run on or form the grid, and a planner's plan."""

from sunvane.kernel.buses import needs_forming
from sunvane.kernel.layout import Commitment, Given, Planned, Ratings, Running
from sunvane.models.rule import NEGLIGIBLE_KW, Decision, Situation


def must_run_on(commitment: Commitment, running: Running) -> bool:
    return (running.steps > 0.0) & (running.steps < commitment.least_steps)


def calling_for_generator(now: Situation, is_called: bool) -> Situation:
    """The rule is asked for more reserve than it has, so that it chooses the output as for any other start."""
    at_hand_kw = now.max_discharge_kw + now.import_limit_kw - now.net_load_kw
    return Situation(
        now.net_load_kw,
        now.max_charge_kw,
        now.max_discharge_kw,
        now.stored_kwh,
        now.battery_rated_kwh,
        now.generator_min_kw,
        now.generator_max_kw,
        max(now.reserve_kw, at_hand_kw * 1.000001 + 1.0) if is_called else now.reserve_kw,
        now.import_limit_kw,
        now.export_limit_kw,
        now.signal,
    )


def at_least_idling_kw(generator_kw: float, ratings: Ratings, must_run: bool) -> float:
    return max(generator_kw, min(ratings.generator_min_kw, ratings.generator_max_kw) if must_run else 0.0)


def must_form_grid(given: Given, ratings: Ratings) -> bool:
    """A generator that alone can form a grid runs through an outage, however much the sources make."""
    return needs_forming(given, ratings) & (given.load_kw > 0.0)


def ran(running: Running, generator_kw: float) -> Running:
    return Running(running.steps + 1.0 if generator_kw > 0.0 else 0.0)


def starting_l_per_hour(commitment: Commitment, running: Running) -> float:
    return 0.0 if running.steps > 0.0 else commitment.start_l_per_hour


def following(plan: Planned, now: Situation, needed_kw: float, waiting_kw: float) -> Decision:
    """The plan, bent to what has really happened. `needed_kw` is the generator's output without any plan, and
    `waiting_kw` the planned load that a store has served.

    A battery that is off its planned charge goes back to it, as far as it can without raising the planned peak.
    """
    generator_kw = max(needed_kw, min(max(plan.generator_kw, now.generator_min_kw), now.generator_max_kw))
    generator_kw = generator_kw if plan.generator_kw > NEGLIGIBLE_KW else needed_kw
    need_kw = now.net_load_kw - generator_kw
    wished_kw = plan.battery_kw + (now.stored_kwh - plan.stored_kwh) * plan.kw_per_kwh
    wished_kw = max(wished_kw, need_kw - plan.most_import_kw, -plan.most_charge_kw)
    usable_kw = max(now.stored_kwh - plan.floor_kwh, 0.0) * plan.kw_per_kwh
    wanted_kw = min(plan.most_discharge_kw - waiting_kw - generator_kw, need_kw + plan.spill_kw + now.export_limit_kw)
    return Decision(generator_kw, min(wished_kw, usable_kw, max(wanted_kw, 0.0)))

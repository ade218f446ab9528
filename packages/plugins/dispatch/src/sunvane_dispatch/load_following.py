"""Load following: the generator makes only what renewables and the battery cannot."""

from typing import ClassVar

from sunvane.sdk import NEGLIGIBLE_KW, DispatchRule, Nothing, RuleStep, Situation


def decide(parameters: Nothing, state: Nothing, now: Situation) -> tuple[float, Nothing]:
    needed_kw = now.net_load_kw - now.max_discharge_kw
    output_kw = min(max(needed_kw, now.generator_min_kw), now.generator_max_kw)
    return (output_kw if needed_kw > NEGLIGIBLE_KW else 0.0), state


class LoadFollowing(DispatchRule):
    """A surplus charges the battery; a deficit takes the battery, then the generator."""

    name: ClassVar[str] = "load-following"
    is_default: ClassVar[bool] = True

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(decide)

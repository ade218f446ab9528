"""Load following: the generator makes only what renewables, the battery and the grid cannot."""

from typing import Any, ClassVar

from sunvane.sdk import NEGLIGIBLE_KW, Decision, DispatchRule, Nothing, RuleSetting, RuleStep, Situation


def lacking_kw(now: Situation) -> float:
    """What the load would lack without the generator."""
    return now.net_load_kw - now.max_discharge_kw - now.import_limit_kw


def must_run(now: Situation) -> bool:
    return lacking_kw(now) + now.reserve_kw > NEGLIGIBLE_KW


def least_generation_kw(now: Situation) -> float:
    output_kw = min(max(lacking_kw(now), now.generator_min_kw), now.generator_max_kw)
    return output_kw if must_run(now) else 0.0


def decide(parameters: Nothing, state: Nothing, now: Situation) -> tuple[Decision, Nothing]:
    generator_kw = least_generation_kw(now)
    return Decision(generator_kw, now.net_load_kw - generator_kw), state


class LoadFollowing(DispatchRule):
    """A surplus charges the battery; a deficit takes the battery, then the grid, then the generator."""

    name: ClassVar[str] = "load-following"
    is_default: ClassVar[bool] = True

    @classmethod
    def candidates(cls, setting: RuleSetting) -> list[dict[str, Any]]:
        return [] if setting.on_grid and setting.backup_soc else [{}]

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(decide)

    def follows_load(self) -> bool:
        return True

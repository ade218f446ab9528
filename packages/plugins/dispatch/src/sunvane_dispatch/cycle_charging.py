"""Cycle charging: a generator that has to start also charges the battery."""

from typing import Any, ClassVar, NamedTuple

from sunvane.sdk import NEGLIGIBLE_KW, Decision, DispatchRule, Fraction, RuleSetting, RuleStep, Situation, parameter
from sunvane_dispatch.load_following import must_run

SET_POINTS = (0.0, 0.4, 0.6, 0.8, 1.0)
"""What `auto` tries. At 0 the generator stops as soon as the battery can carry the load."""


class SetPoint(NamedTuple):
    state_of_charge: float


class LastOutput(NamedTuple):
    output_kw: float = 0.0


def decide(set_point: SetPoint, last: LastOutput, now: Situation) -> tuple[Decision, LastOutput]:
    absorbed_kw = now.net_load_kw + now.max_charge_kw
    # The margin lets a battery that only ever nears full reach a set point of 1.
    is_low = now.stored_kwh < set_point.state_of_charge * now.battery_rated_kwh * 0.999999
    keeps_on = (last.output_kw > 0.0) & is_low & (absorbed_kw > NEGLIGIBLE_KW) & (now.import_limit_kw <= 0.0)
    output_kw = min(max(absorbed_kw, now.generator_min_kw), now.generator_max_kw)
    generator_kw = output_kw if must_run(now) | keeps_on else 0.0
    return Decision(generator_kw, now.net_load_kw - generator_kw), LastOutput(generator_kw)


class CycleCharging(DispatchRule):
    """Once started, the generator runs as hard as load and battery can absorb, until the set point."""

    name: ClassVar[str] = "cycle-charging"

    set_point_soc: Fraction = parameter(
        "Set point", "%", "Generator", "The state of charge at which it may stop.", 0.8, basic=True
    )

    @classmethod
    def candidates(cls, setting: RuleSetting) -> list[dict[str, Any]]:
        keeps_backup = setting.on_grid and setting.backup_soc
        applies = setting.has_generator and setting.may_lack_grid and not keeps_backup
        set_points = SET_POINTS if setting.has_battery else SET_POINTS[:1] * setting.has_deferrable
        return [{"set_point_soc": soc} for soc in set_points if applies]

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(decide, SetPoint(self.set_point_soc), LastOutput())

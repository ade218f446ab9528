"""The rule that chooses among the others."""

from typing import ClassVar

from sunvane.sdk import RuleChooser, RuleStep
from sunvane_dispatch.load_following import decide


class AutoRule(RuleChooser):
    """For each design, the cheapest of the rules that apply, with its numbers. The design names the one chosen."""

    name: ClassVar[str] = "auto"

    def step(self, step_hours: float) -> RuleStep:
        return RuleStep(decide)

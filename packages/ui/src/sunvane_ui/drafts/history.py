"""A draft's earlier states, to undo and redo."""

from collections.abc import Callable
from typing import Any, NamedTuple

_MOST_STEPS = 100


class Snapshot(NamedTuple):
    text: str
    suited: dict[str, Any]
    """The values that the app chose itself, and may choose again."""


class EditHistory:
    def __init__(self, steps: list[Snapshot], at: int = 0) -> None:
        self.steps, self.at = steps, at

    def note(self, now: Snapshot) -> None:
        """All that has changed since the last call is one step."""
        if now.text != self.steps[self.at].text:
            self.steps = [*self.steps[: self.at + 1], now][-_MOST_STEPS:]
            self.at = len(self.steps) - 1

    def beside(self, by: int) -> Snapshot | None:
        """The step before for -1, and the one that was undone for 1."""
        return self.steps[self.at + by] if 0 <= self.at + by < len(self.steps) else None

    def rewrite(self, change: Callable[[str], str], now: Snapshot) -> None:
        self.steps = [one._replace(text=change(one.text)) for one in self.steps]
        self.steps[self.at] = now

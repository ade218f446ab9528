"""What the user is told beside a result, and on the way to it."""

from collections.abc import Callable
from dataclasses import dataclass, field

Progress = Callable[[int, int | None], None]
"""Called with the work done so far and, where it is known, the work in all."""


@dataclass
class Notices:
    """Warnings and notes, each kept once, in the order they arose."""

    warnings: list[str] = field(default_factory=list)
    """What could make the result wrong: guesses, repairs, limits reached."""
    notes: list[str] = field(default_factory=list)
    """Ordinary assumptions and defaults."""

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def add(self, other: "Notices", about: str = "") -> None:
        """Take over another's entries, each led by what it is `about`."""
        lead = f"{about}: " if about else ""
        for text in other.warnings:
            self.warn(lead + text)
        for text in other.notes:
            self.note(lead + text)

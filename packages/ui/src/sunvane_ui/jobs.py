"""Long work in a thread of its own, so that the page stays alive and can cancel it."""

import threading
from collections.abc import Callable
from typing import Any

import sunvane

Progress = Callable[[int, int | None], None]


class Job:
    def __init__(self, mark: str, command: str | None, work: Callable[[Progress], Any]) -> None:
        self.mark, self.command = mark, command
        """The mark of the inputs that it ran on, and what repeats it in a terminal."""
        self.outcome: Any = None
        self.error: Exception | None = None
        self.done, self.total = 0, 0
        self.is_cancelled = self.is_collected = False
        self.thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self.thread.start()

    def cancel(self) -> None:
        self.is_cancelled = True

    def _advance(self, done: int, total: int | None) -> None:
        self.done, self.total = done, total or 0
        if self.is_cancelled:
            raise KeyboardInterrupt  # as Ctrl-C does: a search then returns its best so far

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self.outcome = work(self._advance)
        except KeyboardInterrupt:
            return
        except sunvane.NoFeasibleDesign as error:
            self.outcome, self.error = error.optimisation, error
        except Exception as error:  # the page raises it again
            self.error = error

"""Where a project came from, so that an error can name its file and line."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from sunvane.errors import InputError
from sunvane.project import document
from sunvane.project.in_memory.held import held_at

MAPPING = "the dictionary"
"""The label of a project that was given as one."""


@dataclass(frozen=True)
class Origin:
    label: str
    """What messages call it."""
    text: str
    """As it was before any override."""
    overridden: frozenset[str] = frozenset()

    def overriding(self, keys: Iterable[str]) -> "Origin":
        return replace(self, overridden=self.overridden | frozenset(keys))

    @contextlib.contextmanager
    def placing_errors(self) -> Iterator[None]:
        """Add the project's file and line to errors that name no file."""
        try:
            yield
        except InputError as error:
            if error.file is not None and (held := held_at(error.file)):
                row = f", row {at:,}" if (at := (error.line or 0) - held.lines_above) > 0 else ""
                error.file, error.line = f"the series for {Path(error.file).stem}{row}", None
            elif error.file is None:
                error.file = self.label
                if any(f"{error.key}.".startswith(f"{key}.") for key in self.overridden):
                    error.file = f"{self.label} (as overridden)"
                elif error.key and self.label != MAPPING:
                    error.line = document.line_of(self.text, error.key)
            raise

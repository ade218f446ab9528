"""What a batch has finished, a line for each site, so that it can go on after any stop."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

from sunvane.errors import InputError


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.entries: dict[str, tuple[str, dict[str, Any]]] = {}
        """By site: the fingerprint of its inputs, and its row. A later line replaces an earlier."""
        with contextlib.suppress(OSError), path.open("rb") as lines:
            for line in lines:
                with contextlib.suppress(ValueError, TypeError, KeyError):  # a line cut short by a kill
                    fingerprint, row = json.loads(line)
                    self.entries[row["site"]] = fingerprint, row

    def add(self, fingerprint: str, row: dict[str, Any]) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(b"\n" + json.dumps([fingerprint, row]).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            cure = "Make room, and run the same command to go on."
            raise InputError(f"it cannot be written ({error.strerror})", cure, file=self._path) from None

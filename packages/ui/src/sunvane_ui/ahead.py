"""Compiles what a search will need while its project is still being typed. It is a process, so pages stay quick."""

import atexit
import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Hashable
from pathlib import Path

import sunvane
from sunvane.editing import Origin

_SEARCH_S = 1.0
"""Long enough to reach every kernel."""


class Compiler:
    """One process at a time, for each new mix of models."""

    def __init__(self) -> None:
        self.is_on = False
        self._seen: set[Hashable] = set()
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        atexit.register(self._stop)

    def _stop(self) -> None:
        if self._process:
            self._process.kill()

    def prepare_for(self, project: sunvane.Project) -> None:
        kinds = tuple(tuple(map(type, section.examples)) for section in project.space.sections.values())
        with self._lock, contextlib.suppress(OSError):  # the search can compile for itself
            is_busy = self._process is not None and self._process.poll() is None
            if is_busy or kinds in self._seen or not (self.is_on and project.variables and project.has_prices):
                return
            self._seen.add(kinds)
            command, nowhere = [sys.executable, "-P", "-m", __name__, str(project.path)], subprocess.DEVNULL
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere)
            assert self._process.stdin
            with self._process.stdin as text:
                text.write(project.text.encode())


compiler = Compiler()

if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    typed = sys.stdin.buffer.read().decode()
    draft = sunvane.Project(typed, Path(sys.argv[1]), sunvane.installed_plugins(), Origin("The project", typed))
    with contextlib.suppress(sunvane.NoFeasibleDesign):
        sunvane.optimise(draft.with_values({"search.time_limit_s": _SEARCH_S}))

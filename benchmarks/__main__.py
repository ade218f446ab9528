"""Runs the benchmarks: `nox -s benchmarks`, or `-- NAME ...` for some. Exits 1 if a target is missed."""

import importlib
import os
import sys
import tempfile
import warnings
from pathlib import Path

from benchmarks.measuring import machine

NAMES = ["kernel", "search", "features", "released", "scaling", "start_up", "reading", "proof", "planner", "optimisers"]
NAMES += ["controller", "studies", "app", "portfolio", "part_years", "devices", "searches", "shared_weather"]


def main() -> int:
    print(machine())
    warnings.simplefilter("ignore")
    missed = 0
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}\n\n| measure | value | target | |\n|---|---|---|---|")
        with tempfile.TemporaryDirectory() as folder:
            os.environ |= {"SUNVANE_CACHE_DIR": folder, "SUNVANE_NO_CACHE": ""}
            for figure in importlib.import_module(f"benchmarks.{name}").run(Path(folder)):
                print(figure, flush=True)
                missed += not figure.is_met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())

"""What a command costs before it does any work."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure, best_seconds, python

COUNT_COMPILATIONS = """
from numba.core import event
import sunvane
with event.install_recorder("numba:compile") as compiled:
    sunvane.simulate(sunvane.load_project("example:clinic"))
print(len(compiled.buffer))
"""


def run(folder: Path) -> Iterator[Figure]:
    seconds = best_seconds(
        {
            "import numba, pvlib": lambda: python("-c", "import numba, pvlib"),
            "sunvane --help": lambda: python("-m", "sunvane_cli", "--help"),
            "sunvane simulate example:clinic": lambda: python("-m", "sunvane_cli", "simulate", "example:clinic"),
            "sunvane optimise example:clinic": lambda: python("-m", "sunvane_cli", "optimise", "example:clinic"),
        },
        rounds=3,
    )
    for name, value in seconds.items():
        yield Figure(f"`{name}`", value, "s")
    imported = python("-X", "importtime", "-m", "sunvane_cli", "--help").stderr.split()
    yield Figure(
        "Of numba, pvlib and streamlit, loaded by `--help`",
        len({"numba", "pvlib", "streamlit"} & set(imported)),
        at_most=0,
    )
    yield Figure("Compilations in a second `simulate`", int(python("-c", COUNT_COMPILATIONS).stdout), at_most=0)

"""A size slider's whole rerun, through Streamlit's test driver, beside a warm `sunvane simulate` process."""

import itertools
import logging
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from streamlit.testing.v1 import AppTest

from benchmarks.clinic import clinic
from benchmarks.measuring import Figure, best_seconds, python
from sunvane_ui.server import APP, PROJECT_VARIABLE


def slider_mover(file: Path, view: str) -> Callable[[], object]:
    os.environ[PROJECT_VARIABLE] = str(file)
    app = AppTest.from_file(str(APP), default_timeout=120).run().switch_page("views/what_if.py").run()
    app.radio[0].set_value(view).run()
    sizes = itertools.cycle(range(2, 60, 2))

    def move() -> None:
        app.slider(key="knob pv.roof.kw").set_value(float(next(sizes))).run()
        assert not app.error

    return move


def run(folder: Path) -> Iterator[Figure]:
    logging.disable(logging.WARNING)  # the driver warns that it is no server
    for step in (60, 10):
        file = clinic(simulation__step_minutes=step).save(folder / f"{step}.toml")
        movers = {view: slider_mover(file, view) for view in ("Week", "Year", "Money")}
        process = {"process": lambda file=file: python("-m", "sunvane_cli", "simulate", str(file))}
        seconds = best_seconds(movers | process, rounds=4)
        yield Figure(f"`sunvane simulate`, {step}-minute steps", seconds["process"], "s")
        for view in movers:
            yield Figure(f"… a rerun of the {view} view over it", seconds[view] / seconds["process"], "×", at_most=0.2)

"""A size slider's whole rerun, through Streamlit's test driver, beside a warm `sunvane simulate` process."""

import itertools
import logging
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from streamlit.testing.v1 import AppTest

import sunvane
from benchmarks.clinic import clinic
from benchmarks.measuring import Figure, best_seconds, python
from sunvane_ui.folders import STATE_VARIABLE
from sunvane_ui.server import APP, PROJECT_VARIABLE


def slider_mover(file: Path, view: str) -> Callable[[], object]:
    os.environ[PROJECT_VARIABLE] = str(shutil.copy(file, file.with_stem(f"{file.stem} {view}")))  # or it would resume
    app = AppTest.from_file(str(APP), default_timeout=120).run().switch_page("views/what_if.py").run()
    app.radio[0].set_value(view).run()
    sizes = itertools.cycle(range(10, 60, 2))

    def move() -> None:
        app.slider(key="knob pv.roof.kw").set_value(float(next(sizes))).run()
        assert not app.exception
        assert app.metric

    return move


def run(folder: Path) -> Iterator[Figure]:
    logging.disable(logging.WARNING)  # the driver warns that it is no server
    os.environ[STATE_VARIABLE] = str(folder / "state")
    cases = {f"{step}-minute steps": (clinic(simulation__step_minutes=step), 0.2) for step in (60, 10)}
    cases["optimal dispatch"] = sunvane.load_project("example:shop", {"dispatch.rule": "optimal"}), 0.25
    cases["dispatch without foresight"] = sunvane.load_project("example:shop"), 0.25
    for case, (project, target) in cases.items():
        file = project.save(folder / f"{case}.toml")
        movers = {view: slider_mover(file, view) for view in ("Week", "Year", "Money")}
        process = {"process": lambda file=file: python("-m", "sunvane_cli", "simulate", str(file))}
        seconds = best_seconds(movers | process, rounds=4)
        yield Figure(f"`sunvane simulate`, {case}", seconds["process"], "s")
        for view in movers:
            yield Figure(
                f"… a rerun of the {view} view over it", seconds[view] / seconds["process"], "×", at_most=target
            )

"""Commands that show a project to people."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import sunvane
from sunvane_cli import completion
from sunvane_cli.options import ProjectArgument, SeedOption, SetOption, ThreadsOption, opened
from sunvane_cli.terminal import console, plain, progress_bar, tell


class StudyName(StrEnum):
    risk = "risk"
    sensitivity = "sensitivity"
    outage = "outage"
    breakeven = "breakeven"
    min_storage = "min-storage"
    mix = "mix"


def ui(
    project: Annotated[
        str | None,
        typer.Argument(metavar="[PROJECT]", help="Default: choose in the app.", autocompletion=completion.projects),
    ] = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")] = None,
    browser: Annotated[bool, typer.Option(help="Whether to open a browser.")] = True,
) -> None:
    """Open the app, for this machine alone.

    Example: `sunvane ui example:clinic`
    """
    from sunvane_ui.server import serve

    serve(project, port, opens_browser=browser)


def report(
    project: ProjectArgument,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="An .html page, a .pdf or an .xlsx workbook.")],
    search: Annotated[bool, typer.Option(help="Report the best design, or else each variable's default.")] = True,
    study: Annotated[
        list[StudyName] | None, typer.Option(help="A study to include, run on the reported design. It can be repeated.")
    ] = None,
    set_: SetOption = None,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
) -> None:
    """Write a report that needs no network, or a workbook of the tables.

    Example: `sunvane report example:clinic --out clinic.html`
    """
    from sunvane.editing import refuse_if_locked
    from sunvane_report.advice import hardware
    from sunvane_report.answer import answer_of
    from sunvane_report.appraisal import design_of
    from sunvane_report.formats import writer_for
    from sunvane_report.studies import run_study

    write = writer_for(out)
    refuse_if_locked(out)
    loaded, failure = opened(project, set_, seed), None
    outcome: sunvane.Result | sunvane.Optimisation
    with progress_bar():
        try:
            has_goal = loaded.has_prices or "search" in loaded.data
            if search and has_goal and any(variable.count != 1 for variable in loaded.variables.values()):
                outcome = sunvane.optimise(loaded, threads=threads)
            else:
                outcome = sunvane.simulate(loaded)
        except sunvane.NoFeasibleDesign as error:
            outcome, failure = error.optimisation, error
    result, studies = design_of(outcome), []
    if study and isinstance(outcome, sunvane.Optimisation) and outcome.search.stopped == "interrupted":
        tell("Note", "dim", "The studies are left out, since the search was stopped.")
        study = None
    for name in dict.fromkeys(study or ()):
        with progress_bar():
            studies.append(run_study(name, loaded, result.design))
    with progress_bar():
        sunvane.write_atomically(out, write(loaded, outcome, studies))
    console().print(plain(f"{result.name}: {answer_of(loaded, outcome).line} The report is of {hardware(result)}."))
    for warning in dict.fromkeys(text for one in (outcome, *studies) for text in one.warnings):
        tell("Warning", "bold yellow", warning)
    tell("Saved", "green", str(out))
    if failure:
        raise failure

"""Commands that start and check a project."""

import json
from pathlib import Path
from typing import Annotated

import typer

import sunvane
from sunvane_cli import completion
from sunvane_cli.options import JsonOption, OutOption, ProjectArgument, SetOption
from sunvane_cli.terminal import console, deliver, plain, progress_bar
from sunvane_cli.views.checked import checked_view


def init(
    path: Annotated[Path, typer.Argument(help="A folder for project.toml, or a .toml file.")] = Path(),
    example: Annotated[
        str, typer.Option(help="The example to start from.", autocompletion=completion.examples)
    ] = "clinic",
    load: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A meter file, in place of the example's load. Its latest year is used."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
) -> None:
    """Write a commented project to start from.

    Example: `sunvane init my-site`
    """
    from sunvane.editing import command_line

    file = sunvane.start_project(path, example, overwrite=force, load=load, schema=True)
    command = command_line(["sunvane", "optimise", file])
    console().print(plain(f"Wrote {file}. Edit it, then run: {command}"), soft_wrap=True)


def schema(
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Write it here, and do not print it.")
    ] = None,
) -> None:
    """Print the project file's JSON Schema, with the installed plugins' keys, for a TOML editor.

    Example: `sunvane schema --out project.schema.json`
    """
    text = json.dumps(sunvane.project_schema(), indent=1)
    if out is None:
        typer.echo(text)
        return
    sunvane.write_atomically(out, text.encode())
    console().print(
        plain(f"Wrote {out}. Point a project to it by a first line of: #:schema ./{out.name}"), soft_wrap=True
    )


def check(project: ProjectArgument, set_: SetOption = None, as_json: JsonOption = False, out: OutOption = None) -> None:
    """Read a project and its files, and show what was understood.

    Example: `sunvane check example:clinic`
    """
    with progress_bar("Checking"):
        checked = sunvane.check(sunvane.load_project(project, set_ or ()))
    deliver(checked, checked_view, as_json, out)

"""Commands about plugins."""

import dataclasses
import json
import sys
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

import sunvane
from sunvane_cli import completion
from sunvane_cli.help import Command, Group
from sunvane_cli.options import JsonOption
from sunvane_cli.terminal import console, deliver, plain, progress_bar, reporting_errors, tell
from sunvane_cli.views.tables import table

app = typer.Typer(
    cls=Group, help="List, start and check plugins.", epilog="Example: sunvane plugins list", no_args_is_help=True
)


@app.command("list", cls=Command)
def list_plugins(as_json: JsonOption = False) -> None:
    """Show the installed plugins and what each supplies.

    Example: `sunvane plugins list`
    """
    registry = sunvane.installed_plugins()
    if as_json:
        plugins = [dataclasses.asdict(plugin) for plugin in registry.plugins]
        typer.echo(json.dumps({"plugins": plugins, "warnings": registry.warnings}, indent=2))
    else:
        rows = [
            [
                one.distribution,
                one.version,
                "\n".join(f"{kind}: {', '.join(names)}" for kind, names in one.supplies.items()),
            ]
            for one in registry.plugins
        ]
        console().print(table("Plugins", ["Distribution", "Version", "Supplies"], rows, text_columns=3))
    for warning in registry.warnings:
        tell("Warning", "bold yellow", warning)


class PluginKind(StrEnum):
    turbine = "turbine"
    battery = "battery"
    device = "device"
    tariff = "tariff"
    optimiser = "optimiser"


@app.command(cls=Command)
@reporting_errors
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder, whose name the distribution gets.")],
    kind: Annotated[PluginKind, typer.Option(help="What the plugin supplies.")],
) -> None:
    """Write a plugin that installs and passes its own tests.

    Example: `sunvane plugins new acme-turbines --kind turbine`
    """
    from sunvane.editing import command_line

    name = sunvane.start_plugin(folder, kind.value)
    # An environment that uv made has no pip.
    python = sys.executable
    installer = [python, "-m", "pip", "install"] if find_spec("pip") else ["uv", "pip", "install", "--python", python]
    steps = (
        f"Wrote {folder}. Install it beside Sunvane, and check it:\n"
        f"  {command_line([*installer, '-e', folder.absolute()])}\n"
        f"  sunvane plugins check {name}"
    )
    console().print(plain(steps), soft_wrap=True)


@app.command(cls=Command)
@reporting_errors
def check(
    distribution: Annotated[
        str, typer.Argument(help="The name of an installed plugin.", autocompletion=completion.plugins)
    ],
    as_json: JsonOption = False,
) -> None:
    """Test that a plugin conserves energy, keeps its limits, is documented and compiles. Exits 1 if not.

    Example: `sunvane plugins check sunvane-storage`
    """
    with progress_bar("Checking"):
        found = sunvane.check_plugin(distribution)
    rows = [[one.subject, one.check, f"FAILED: {one.failure}" if one.failure else "passed"] for one in found.findings]
    deliver(found, lambda _: iter([table(found.name, ["Of", "Check", "Outcome"], rows, text_columns=3)]), as_json)
    if not found.passed:
        raise typer.Exit(1)

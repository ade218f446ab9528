"""Commands about plugins."""

import dataclasses
import json

import typer

import sunvane
from sunvane_cli.options import JsonOption
from sunvane_cli.terminal import console, tell
from sunvane_cli.views.tables import table

app = typer.Typer(help="List plugins.", epilog="Example: sunvane plugins list", no_args_is_help=True)


@app.command("list")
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

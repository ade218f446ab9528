"""Assembles the commands."""

import atexit
import gc
from collections.abc import Callable
from typing import Annotated

import typer

import sunvane
from sunvane_cli import completion
from sunvane_cli.commands import cache, data, plugins, portfolio, presenting, projects, sizing, studies
from sunvane_cli.help import Command, Group
from sunvane_cli.terminal import reporting_errors

app = typer.Typer(
    name="sunvane",
    cls=Group,
    help="Size PV + wind + battery systems, and learn what they cost and how reliable they are.",
    epilog="Example: sunvane optimise example:clinic",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["--help", "-h"]},
)

_PANELS: dict[str, list[Callable[..., None]]] = {
    "Start": [projects.init, projects.check, projects.schema],
    "Data": [data.inspect, data.download, data.fit, data.catalogue, cache.cache],
    "Size": [sizing.simulate, sizing.optimise, portfolio.batch],
    "Study": [studies.risk, studies.min_storage, studies.mix, studies.breakeven, studies.sensitivity, studies.outage],
    "Show": [presenting.ui, presenting.report],
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(cls=Command, rich_help_panel=_panel)(reporting_errors(_command))
app.command("optimize", cls=Command, hidden=True)(reporting_errors(sizing.optimise))
app.add_typer(plugins.app, name="plugins", rich_help_panel="Extend")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"sunvane {sunvane.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Imports make many objects and little garbage. The usual searches for it, and the one at exit, take 0.9 s.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    with completion.with_whole_words():
        app(prog_name="sunvane")

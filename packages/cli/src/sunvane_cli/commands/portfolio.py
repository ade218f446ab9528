"""Many sites at once."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import sunvane
from sunvane_cli.options import JsonOption, SchedulerOption, SeedOption, SetOption, opened
from sunvane_cli.terminal import SOME_FAILED, deliver, plain, progress_bar, tell

_MOST_FAILURES = 10


def batch(
    sites: Annotated[Path, typer.Argument(metavar="SITES.csv", help="A column `site`, and a column per key path.")],
    project: Annotated[str, typer.Option(metavar="PROJECT", help="What each row overrides.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where results.csv goes. The same command resumes.")],
    scheduler: SchedulerOption = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Processes on this machine. Default: all cores.")] = None,
    set_: SetOption = None,
    seed: SeedOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the best design for each site in a table.

    Example: `sunvane batch sites.csv --project example:clinic --out results`
    """
    loaded = opened(project, set_, seed)
    try:
        with progress_bar("Sizing sites") as advance:
            found = sunvane.batch(sites, loaded, out, scheduler=scheduler, workers=workers, progress=advance)
    except KeyboardInterrupt:
        tell("Stopped", "bold yellow", "finished sites are saved, and the same command goes on from there.")
        raise typer.Exit(130) from None
    deliver(found, _view, as_json)
    tell("Saved", "green", str(out / "results.csv"))
    if found.failed:
        raise typer.Exit(SOME_FAILED)


def _view(found: "sunvane.Portfolio") -> Iterator[Any]:
    kept = f" {found.reused:,} were kept from an earlier run." if found.reused else ""
    yield plain(f"{found.sites - found.failed:,} of {found.sites:,} sites are sized.{kept}")
    failures = [row for row in found.results.select("site", "status").rows() if row[1] != "ok"]
    for site, status in failures[:_MOST_FAILURES]:
        yield plain(f"{site}: {status}")

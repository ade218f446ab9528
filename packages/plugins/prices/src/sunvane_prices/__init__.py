"""Published prices to start from, each with its source, year and currency."""

from pathlib import Path

from sunvane.sdk import Catalogue, hookimpl


@hookimpl
def sunvane_catalogues() -> list[Catalogue]:
    return [Catalogue.from_toml("typical", Path(__file__).parent / "typical.toml")]

"""Example projects, each a folder beside this file."""

from pathlib import Path

from sunvane.sdk import hookimpl


@hookimpl
def sunvane_examples() -> list[Path]:
    return sorted(file.parent for file in Path(__file__).parent.glob("*/project.toml"))

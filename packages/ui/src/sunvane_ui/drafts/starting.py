"""The kinds of project to start from. Each is complete, with typical prices."""

import functools
import tomllib
from pathlib import Path
from typing import NamedTuple


class Template(NamedTuple):
    name: str
    about: str
    text: str


@functools.cache
def templates() -> list[Template]:
    """A file's first line says what it is for."""
    files = sorted(Path(__file__).with_name("templates").glob("*.toml"))
    parts = (file.read_text(encoding="utf-8").partition("\n") for file in files)
    return [Template(tomllib.loads(text)["name"], about.lstrip("# "), text) for about, _, text in parts]

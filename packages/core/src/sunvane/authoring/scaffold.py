"""Writes a new plugin from the templates beside this file."""

import json
import keyword
import os
import re
import sys
import textwrap
from pathlib import Path

from sunvane.atomic import write_atomically
from sunvane.errors import InputError, nearest
from sunvane.plugins.registry import RESERVED_KINDS, installed_plugins

_TEMPLATES = Path(__file__).parent / "templates"
# For each kind: what it needs besides core, and how a project uses it.
_KINDS = {
    "turbine": (["sunvane-wind"], '[wind.mast]\nturbine = "NAME 5"\ncount = 1\nhub_height_m = 18'),
    "battery": (
        ["pydantic", "sunvane-storage"],
        '[battery.bank]\nproduct = "NAME 100"   # or its own model: model = "NAME", with kwh\ncount = 4',
    ),
    "device": (
        ["pydantic"],
        "[TABLE.tanks]\nkwh = { min = 0, max = 400, step = 20 }\nkw = 10\ncost = { capital = 250, life_years = 25 }",
    ),
    "tariff": (
        ["numpy", "pydantic"],
        '[grid]\ntariff = { model = "NAME", day_price_per_kwh = 0.3, night_price_per_kwh = 0.1 }',
    ),
    "optimiser": (["numpy", "pydantic"], '[search]\nmethod = "NAME"'),
}
_TAKEN = {
    "sunvane",
    "numpy",
    "numba",
    "polars",
    "pandas",
    "pvlib",
    "pydantic",
    "pytest",
    "scipy",
    *sys.stdlib_module_names,
}


def start_plugin(folder: str | os.PathLike[str], kind: str) -> str:
    """Write a package named after `folder`, which must be new or empty. Returns the distribution's name."""
    root = Path(folder)
    if kind not in _KINDS:
        raise InputError(f"'{kind}' is no kind of plugin", nearest(kind, _KINDS))
    name = root.resolve().name
    package = re.sub(r"[-.]", "_", name.lower())
    if (
        not re.fullmatch(r"[A-Za-z]([\w.-]*[A-Za-z0-9])?", name, re.ASCII)
        or keyword.iskeyword(package)
        or package in _TAKEN
    ):
        raise InputError(
            f"'{name}' cannot name a package", "Use letters, digits and hyphens, such as acme-turbines.", file=root
        )
    if root.exists() and (root.is_file() or any(root.iterdir())):
        raise InputError("it exists and is not empty", "Choose a new folder.", file=root)
    needs, usage = _KINDS[kind]
    table = f"{package}_store" if package in (*RESERVED_KINDS, *installed_plugins().kinds) else package
    values = {
        "table": table,
        "distribution": name,
        "package": package,
        "kind": kind,
        "dependencies": json.dumps(sorted([*needs, "sunvane-core"])),
        "usage": textwrap.indent(usage.replace("TABLE", table).replace("NAME", name), "    "),
    }
    for source in (_TEMPLATES / "shared", _TEMPLATES / kind):
        for template in source.rglob("*.template"):
            place = [
                package if part == "package" else part for part in template.relative_to(source).with_suffix("").parts
            ]
            text = re.sub(r"\{\{(\w+)\}\}", lambda match: values[match[1]], template.read_text(encoding="utf-8"))
            write_atomically(root.joinpath(*place), text.encode())
    return name

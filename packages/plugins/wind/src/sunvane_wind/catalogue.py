"""The turbines that the `turbine-models` and `windpowerlib` packages ship.

Their data files are read where they are installed: importing either package takes about a second.
"""

import csv
import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from sunvane.sdk import InputError, Notices, nearest
from sunvane_wind.curve import Curve, read_curve

# Other names that a turbine was sold under.
_ALSO_KNOWN_AS = {"SD6": ("Kingspan KW6", "Proven WT6000"), "Skystream3.7": ("Skystream",)}


@dataclass(frozen=True)
class Entry:
    name: str
    aliases: frozenset[str]
    curve: Callable[[], Curve]
    source: str


def find_turbine(name: str) -> Entry:
    """By name, without regard to case, spaces or punctuation. Part of a name will do if it fits only one."""
    wanted = _squeezed(name)
    found = [entry for entry in entries() if wanted == _squeezed(entry.name)]
    found = found or [entry for entry in entries() if wanted in entry.aliases]
    found = found or [
        entry for entry in entries() if len(wanted) > 3 and any(a.endswith(wanted) for a in entry.aliases)
    ]
    if len(found) == 1:
        return found[0]
    if found:
        cure = f"Choose from: {', '.join(entry.name for entry in found)}."
        raise InputError(f"'{name}' fits several turbines", cure, key="turbine")
    hint = nearest(name, [entry.name for entry in entries()])
    cure = hint if hint.startswith("Did") else "Give the name of a catalogue turbine, or a curve_file."
    raise InputError(f"the catalogue has no turbine '{name}'", cure, key="turbine")


@functools.cache
def entries() -> tuple[Entry, ...]:
    return (*_from_turbine_models(), *_from_windpowerlib())


def _squeezed(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _folder_of(package: str) -> Path:
    spec = find_spec(package)
    assert spec is not None
    return Path(str(spec.origin)).parent


def _from_turbine_models() -> Iterator[Entry]:
    root = _folder_of("turbine_models")
    # A normalised curve is a class of turbines, with no rating of its own.
    specs = [file for file in sorted(root.glob("specs/*/*.yaml")) if "normalized" not in file.stem.lower()]
    shorts = [re.sub(r"_[\d.]+[kM]W_[\d.]+$", "", file.stem) for file in specs]
    for file, short in zip(specs, shorts, strict=True):
        stem = short if shorts.count(short) == 1 else file.stem
        name = re.sub(r"(?<=[a-z]{3})(?=[A-Z\d])|_", " ", stem)
        aliases = {short, file.stem, *_ALSO_KNOWN_AS.get(short, ())}
        curve = functools.partial(_turbine_models_curve, root, file)
        yield Entry(name, frozenset(map(_squeezed, aliases)), curve, f"NREL turbine-models: {file.stem}")


def _turbine_models_curve(root: Path, file: Path) -> Curve:
    import yaml

    spec: dict[str, Any] = yaml.safe_load(file.read_text(encoding="utf-8"))
    control = str(spec.get("control")).lower()
    return replace(
        read_curve(root / "data" / spec["power_curve_file"], Notices()),
        rated_kw=float(spec["rated_power"]),
        cut_out_m_s=spec["cut_out_wind_speed"],
        regulation="pitch" if "pitch" in control or "active" in control else "stall" if "stall" in control else None,
    )


def _from_windpowerlib() -> Iterator[Entry]:
    folder = _folder_of("windpowerlib") / "oedb"
    with (folder / "turbine_data.csv").open(encoding="utf-8", newline="") as file:
        about = {row["turbine_type"]: row for row in csv.DictReader(file)}
    with (folder / "power_curves.csv").open(encoding="utf-8", newline="") as file:
        (_, *speeds), *rows = filter(None, csv.reader(file))
    for model, *watts in rows:
        name = f"{about[model]['manufacturer']} {model}"
        curve = functools.partial(_windpowerlib_curve, speeds, watts, float(about[model]["nominal_power"]))
        yield Entry(name, frozenset(map(_squeezed, (name, model))), curve, "windpowerlib (OpenEnergy Database)")


def _windpowerlib_curve(speeds: list[str], watts: list[str], rated_w: float) -> Curve:
    points = np.array([(speed, power) for speed, power in zip(speeds, watts, strict=True) if power], dtype=float)
    return Curve(points[:, 0], points[:, 1] / 1000, rated_w / 1000, regulation="pitch")

"""Series, weather and their notices as bytes: JSON and plain arrays, from which no code can run."""

import io
import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from sunvane.errors import InputError
from sunvane.inputs.clock import Clock
from sunvane.inputs.series import Series
from sunvane.inputs.site import Site
from sunvane.inputs.weather import Measurement, Weather
from sunvane.models.providers import SiteLoad
from sunvane.models.source import UnitOutput
from sunvane.notices import Notice, Notices

_RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (Clock, Series, Measurement, Weather, UnitOutput, SiteLoad, Notices, Site, InputError)
}


class NotData(Exception):
    """A value that would not come back as it is."""


def encoded(value: Any) -> bytes:
    """A line of JSON, then each array. What the value holds twice, such as a clock, is stored once."""
    arrays, nodes, places = io.BytesIO(), list[Any](), dict[int, int]()

    def described(one: Any) -> Any:
        if one is None or type(one) in (bool, int, float, str):
            return one
        if id(one) not in places:
            nodes.append(node_of(one))
            places[id(one)] = len(nodes) - 1
        return [places[id(one)]]

    def node_of(one: Any) -> tuple[str, Any]:
        if (type(one) is np.ndarray or isinstance(one, np.generic)) and not one.dtype.hasobject:
            np.save(arrays, one, allow_pickle=False)
            return "array" if type(one) is np.ndarray else "number", None
        if isinstance(one, Notice):
            return "notice", one.parts()
        if isinstance(one, Path):
            return "path", str(one)
        if type(one) in (list, tuple):
            return type(one).__name__, [described(item) for item in one]
        if type(one) is dict and all(type(key) is str for key in one):
            return "dict", {key: described(item) for key, item in one.items()}
        if type(one) in _RECORDS.values():
            return type(one).__name__, {name: described(getattr(one, name)) for name in _field_names(one)}
        raise NotData(type(one))

    root = described(value)
    return json.dumps([root, nodes]).encode() + b"\n" + arrays.getvalue()


def decoded(content: bytes) -> Any:
    stream, made = io.BytesIO(content), list[Any]()
    root, nodes = json.loads(stream.readline())

    def found(one: Any) -> Any:
        return made[one[0]] if isinstance(one, list) else one

    for kind, parts in nodes:
        if kind in ("array", "number"):
            array = np.load(stream, allow_pickle=False)
            made.append(array if kind == "array" else array[()])
        elif kind == "notice":
            made.append(Notice.restored(*parts))
        elif kind == "path":
            made.append(Path(parts))
        elif kind in ("list", "tuple"):
            made.append((list if kind == "list" else tuple)(map(found, parts)))
        else:
            make = dict if kind == "dict" else Site.model_construct if kind == "Site" else _RECORDS[kind]
            made.append(make(**{name: found(one) for name, one in parts.items()}))
    return found(root)


def _field_names(record: Any) -> list[str]:
    if isinstance(record, Site):
        return sorted(record.model_fields_set)
    return list(vars(record)) if isinstance(record, InputError) else [field.name for field in fields(record)]

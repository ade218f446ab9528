"""Checks a table against its model, and words what is wrong for the user."""

import re
import types
import typing
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from sunvane.errors import InputError, nearest

M = TypeVar("M", bound=BaseModel)

_BOUNDS = {
    "greater_than_equal": ("ge", "at least"),
    "greater_than": ("gt", "more than"),
    "less_than_equal": ("le", "at most"),
    "less_than": ("lt", "less than"),
}
PERCENTAGE = re.compile(r"(-?\d+(?:\.\d+)?) ?%")

_TYPES = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list in [brackets]",
    "dict_type": "a table in {braces}",
    "model_type": "a table in {braces}",
}


def validated(model: type[M], data: Any, context: dict[str, Any] | None = None, *, also: tuple[str, ...] = ()) -> M:
    """`data` as an instance of `model`. `also` names keys that the caller has already taken out."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as failure:
        errors = failure.errors()
    # A misspelt key also leaves a required one missing: the misspelling is the cause.
    first = min(errors, key=lambda error: (error["type"] != "extra_forbidden", error["type"] in _TYPES))
    path = _path_in(data, first)
    error = _worded(first, model, path, also)
    raise error.within(".".join(str(part + 1 if isinstance(part, int) else part) for part in path)) from None


def _path_in(data: Any, error: Mapping[str, Any]) -> list[str | int]:
    """An error's place, without the labels that pydantic gives the members of a union."""
    path = []
    for part in error["loc"]:
        if (isinstance(data, dict) and part in data) or (isinstance(data, list) and isinstance(part, int)):
            data = data[part]
            path.append(part)
    return [*path, error["loc"][-1]] if error["type"] == "missing" else path


def _worded(error: Mapping[str, Any], model: type[BaseModel], path: list[Any], also: tuple[str, ...]) -> InputError:
    kind, value, details = error["type"], error["input"], error.get("ctx", {})
    shown = _as_toml(value)
    if isinstance(cause := details.get("error"), InputError):
        return cause
    if kind == "extra_forbidden":
        return InputError("unknown key", nearest(path[-1], [*_fields_at(model, path[:-1]), *also]))
    if kind == "missing":
        field = _fields_at(model, path[:-1]).get(path[-1])
        return InputError("it is missing", f"Add it. {getattr(field, 'description', None) or ''}")
    if kind == "finite_number":
        return InputError(f"{shown} is not a finite number", "Give a number.")
    if kind in _BOUNDS:
        name, words = _BOUNDS[kind]
        cure = f"It must be {words} {details[name]:g}."
        if name in ("le", "lt") and details[name] <= 1 and 1 <= value <= 100:
            cure += f" Shares are fractions: write {value / 100:g} for {value:g}%."
        return InputError(
            f"{shown} is out of range",
            cure,
            code="out-of-range",
            values={"value": value, "must_be": words, "limit": details[name]},
        )
    if kind in _TYPES:
        cure = f"Give {_TYPES[kind]}."
        if share := PERCENTAGE.fullmatch(str(value)):
            cure = f"Write {float(share[1]) / 100:g} for {share[1]}%."
        elif re.fullmatch(r"-?[\d.]+,[\d.,]+", str(value)):
            cure = "Write it with a decimal point and no commas: 1200.5."
        return InputError(f"{shown} is not {_TYPES[kind]}", cure)
    if kind == "literal_error":
        return InputError(f"{shown} is not allowed", f"Choose from: {details['expected']}.")
    return InputError(f"{shown} is not allowed", f"{error['msg'].removeprefix('Value error, ')}.")


def _as_toml(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:60] + "…"


def _fields_at(model: type[BaseModel], path: list[Any]) -> dict[str, Any]:
    for part in path:
        if part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return dict(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and not isinstance(annotation, types.GenericAlias):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)

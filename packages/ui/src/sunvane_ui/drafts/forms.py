"""The fields of one table, from its model's declaration. The table need not be valid."""

import contextlib
import functools
import typing
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sunvane import InputError
from sunvane.editing import (
    NAMED_BY,
    NOT_SEARCHED,
    PROVIDED,
    SELECTED_BY,
    SETTINGS,
    TYPICAL,
    Heading,
    Model,
    Money,
    Parameters,
    Registry,
    WeatherProvider,
    defaults_of,
)

WHOLE_TABLES: dict[str, dict[str, Any]] = {"grid": {"tariff": {}}, "finance": {}, "reserve": {}, "lifetime": {}}
"""Those that can be added without a name, as they start."""
_QUANTITIES = ("ghi", "dni", "dhi", "temperature", "wind_speed", "pressure")
_BY_QUANTITY = {
    "columns": (frozenset({"string", "integer"}), "Its column, by name or by number from 1. Default: detected."),
    "units": (frozenset({"string"}), "Its unit in the file. Default: the header's."),
}
_MOST_IN_A_MENU = 1000


@dataclass(frozen=True)
class Entry:
    path: str
    """Below the table."""
    description: str
    types: frozenset[str]
    options: list[Any]
    default: Any
    is_required: bool


@dataclass(frozen=True)
class Form:
    entries: list[Entry]
    about: str
    selector: str | None
    """The key that names the model; None for weather and load, where a key's presence does."""
    models: dict[str, type[Parameters]]
    chosen: str | None
    is_searchable: bool
    size_key: str | None
    """What a component's prices are per."""


def form_of(kind: str, table: dict[str, Any], registry: Registry, money: Money = Money()) -> Form:  # noqa: B008
    """`kind` is a table's first name, "tariff", or "" for the top of the file."""
    models: dict[str, type[Parameters]] = dict(registry.models.get(kind, {}))
    selector = None if kind in PROVIDED or not models else SELECTED_BY.get(kind, "model")
    listed: dict[str, Any] = {}
    with contextlib.suppress(InputError):
        if isinstance(product := table.get(NAMED_BY.get(kind, "")), str):
            listed = dict(registry.product(kind, product).keys)
    with contextlib.suppress(InputError):
        if isinstance(typical := table.get(TYPICAL), str):
            listed = defaults_of(registry.product(TYPICAL, typical), kind, money) | listed
    if selector:
        usual = next(
            (name for name, model in models.items() if getattr(model, "is_default", False) or len(models) == 1), None
        )
        named = table.get(selector, listed.get(selector, usual))
        named = named.get("default") if isinstance(named, dict) else named
    else:
        named = next((name for name in models if name in table), None)
    chosen = named if isinstance(named, str) and named in models else None
    model = models[chosen] if chosen else SETTINGS.get(kind) if kind else Heading
    names = [one.name for one in registry.products(kind)] if kind in NAMED_BY else []
    products = {NAMED_BY[kind]: names} if 0 < len(names) <= _MOST_IN_A_MENU else {}
    products[TYPICAL] = [one.name for one in registry.products(TYPICAL) if one.keys.get("for") == kind]
    entries = list(_entries(model, listed, products)) if model else []
    about = (model.__doc__ or "").strip().partition("\n")[0] if model else ""
    size_key = getattr(model, "size_key", None)
    size_key = "count" if size_key and size_key not in table and "count" in table else size_key
    entries.sort(key=lambda one: (one.path not in (size_key, chosen), not one.is_required, "." in one.path))
    return Form(entries, about, selector, models, chosen, kind not in ("", *NOT_SEARCHED), size_key)


def addable(registry: Registry) -> list[str]:
    return [*registry.kinds, *WHOLE_TABLES]


@functools.cache
def _schemas(model: type[Parameters]) -> dict[str, Any]:
    return model.model_json_schema().get("properties", {})


def _entries(
    model: type[Parameters], listed: dict[str, Any], products: dict[str, list[str]], above: str = ""
) -> Iterator[Entry]:
    for name, field in model.model_fields.items():
        members = typing.get_args(field.annotation) if typing.get_origin(field.annotation) is not list else ()
        tables = [one for one in (field.annotation, *members) if isinstance(one, type) and issubclass(one, Parameters)]
        if tables and not issubclass(tables[0], Model):
            yield from _entries(tables[0], listed.get(name, {}), {}, f"{above}{name}.")
        elif name in _BY_QUANTITY and issubclass(model, WeatherProvider):
            types, about = _BY_QUANTITY[name]
            yield from (Entry(f"{name}.{one}", about, types, [], None, False) for one in _QUANTITIES)
        elif name not in ("tariff", "format"):  # a tariff has a form of its own
            schema = _schemas(model).get(name, {})
            kinds = [one for one in schema.get("anyOf", [schema]) if one.get("type") != "null"]
            types = frozenset(one.get("type", "object") for one in kinds)
            options = [choice for one in kinds for choice in one.get("enum", ())] if len(kinds) == 1 else []
            is_required = field.is_required() and name not in listed
            default = listed.get(name, None if is_required else field.get_default(call_default_factory=True))
            options = [True, False] if types == {"boolean"} else products.get(name, options)
            yield Entry(above + name, field.description or "", types, options, default, is_required)

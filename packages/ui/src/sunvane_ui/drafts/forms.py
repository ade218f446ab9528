"""The fields of one table, from its model's declaration. The table need not be valid."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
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
    Parameters,
    Registry,
    WeatherProvider,
    label_of_field,
    stated_default,
)
from sunvane.labels import Label
from sunvane_report.titles import tables_in

_QUANTITIES = {
    "ghi": "Sun",
    "dni": "Beam",
    "dhi": "Diffuse light",
    "temperature": "Temperature",
    "wind_speed": "Wind speed",
    "pressure": "Pressure",
}
_BY_QUANTITY = {
    "columns": (frozenset({"string", "integer"}), "Its column, by name or by number from 1. Default: detected."),
    "units": (frozenset({"string"}), "Its unit in the file. Default: the header's."),
}
_MOST_IN_A_MENU = 1000


@dataclass(frozen=True)
class Entry:
    path: str
    """Below the table."""
    label: Label
    description: str
    types: frozenset[str]
    options: Sequence[Any] = ()
    default: Any = None
    is_required: bool = False
    depth: int = 0
    """1 for a list, and 2 for a list of lists."""
    is_span: bool = False
    """Whether it holds times of day, from and until."""
    row: tuple["Entry", ...] = ()
    """The columns, if it is a table."""
    is_name_or_texts: bool = False
    """Whether it takes one name or a list of texts, such as a country or dates."""
    follows: str = ""
    """What its default follows from, if that is not just a value."""
    rivals: tuple[str, ...] = ()
    """The paths that a value of this one replaces."""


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


def form_of(kind: str, table: dict[str, Any], registry: Registry) -> Form:
    """`kind` is a table's first name, "tariff", or "" for the top of the file."""
    models: dict[str, type[Parameters]] = dict(registry.models.get(kind, {}))
    selector = None if kind in PROVIDED or not models else SELECTED_BY.get(kind, "model")
    listed: dict[str, Any] = {}
    for catalogue, by in ((TYPICAL, TYPICAL), (kind, NAMED_BY.get(kind, ""))):
        with contextlib.suppress(InputError):
            listed |= registry.product(catalogue, table[by]).keys if isinstance(table.get(by), str) else {}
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
    first = (size_key, chosen, NAMED_BY.get(kind), TYPICAL)
    entries.sort(key=lambda one: (one.path not in first, not one.is_required, "." in one.path))
    return Form(entries, about, selector, models, chosen, kind not in ("", *NOT_SEARCHED), size_key)


@functools.cache
def _schemas(model: type[Parameters]) -> dict[str, Any]:
    return model.model_json_schema().get("properties", {})


def _entries(
    model: type[Parameters], listed: dict[str, Any], products: dict[str, list[str]], above: str = ""
) -> Iterator[Entry]:
    for name, field in model.model_fields.items():
        schema, label = _schemas(model).get(name, {}), label_of_field(model, name)
        kinds = [one for one in schema.get("anyOf", [schema]) if one.get("type") != "null"]
        types, table = frozenset(one.get("type", "object") for one in kinds), next(tables_in(field.annotation), None)
        if name in ("tariff", "critical_load", "format") or (
            table and issubclass(table, Model)
        ):  # these have forms of their own
            continue
        if table and "array" not in types:
            yield from _entries(table, listed.get(name, {}), {}, f"{above}{name}.")
        elif name in _BY_QUANTITY and issubclass(model, WeatherProvider):
            types, about = _BY_QUANTITY[name]
            for one, title in _QUANTITIES.items():
                yield Entry(f"{name}.{one}", Label(f"{title}: {name[:-1]}", group=label.group), about, types)
        else:
            is_required = field.is_required() and name not in listed
            default = None if is_required or name in listed else field.get_default(call_default_factory=True)
            stated = stated_default(field.description or "") if default is None else None
            options: list[Any] = (
                [True, False] if types == {"boolean"} else [choice for one in kinds for choice in one.get("enum", ())]
            )
            levels = max(map(_levels, kinds), key=len, default=[])
            is_span = label.unit == "h" and bool(levels) and levels[-1].get("maxItems") == 2
            row = tuple(_entries(table, {}, {})) if table else ()
            options = products.get(name, options)
            yield Entry(
                above + name,
                label,
                field.description or "",
                types,
                options,
                default,
                is_required,
                len(levels),
                is_span,
                row,
                types == {"array", "string"} and levels[-1].get("items", {}).get("type") == "string",
                "from the catalogue" if name in listed else stated.reason if stated else "",
                tuple(above + key for key in model.exclusive_keys if name in model.exclusive_keys and key != name),
            )


def _levels(schema: dict[str, Any]) -> list[dict[str, Any]]:
    """Of lists within lists."""
    return [schema, *_levels(schema.get("items", {}))] if schema.get("type") == "array" else []

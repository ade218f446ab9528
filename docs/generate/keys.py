"""keys.md, from the models' own declarations."""

import json
import typing

from pydantic import BaseModel

import sunvane
from sunvane.project.section import COMPONENTS, PROVIDED, SELECTED_BY, SETTINGS
from sunvane.project.settings import Heading
from sunvane.sdk import Model

INTRODUCTION = """# Keys

Every key of the [project file](project-file.md). `docs/generate` writes this page from the models' declarations.
"""
SIGNS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
WORDS = {"integer": "whole number", "string": "text", "boolean": "true or false", "array": "list", "object": "table"}


def values(schema):
    if options := schema.get("anyOf"):
        return " or ".join(values(option) for option in options if option.get("type") != "null")
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in schema.get("enum", [schema.get("const")]))
    bounds = [f"{sign} {schema[key]:g}" for key, sign in SIGNS.items() if abs(schema.get(key, 1e9)) < 1e9]
    kind = schema.get("type", "object")
    return ", ".join([WORDS.get(kind, kind), *bounds])


def rows(model, keys):
    schemas = model.model_json_schema()["properties"]
    yield "| key | values | default | meaning |\n|---|---|---|---|"
    for key in keys:
        field = model.model_fields[key]
        default = "required" if field.is_required() else field.get_default(call_default_factory=True)
        if default != "required":
            default = "" if default in (None, {}, [], "") else f"`{json.dumps(default)}`"
        yield f"| `{key}` | {values(schemas[key])} | {default} | {field.description} |"


def own_keys(model):
    return [key for key in model.model_fields if key in vars(model).get("__annotations__", {})]


def section(title, model, shared):
    """A model's own keys. Those that it inherits are listed once, under the class that declares them."""
    bases = [base for base in model.__mro__[1:] if issubclass(base, BaseModel) and own_keys(base)]
    fields = [model.model_fields[key] for key in own_keys(model)]
    annotations = [typing.get_args(field.annotation) or [field.annotation] for field in fields]
    tables = [
        inner
        for members in annotations
        for inner in members
        if isinstance(inner, type) and issubclass(inner, BaseModel) and not issubclass(inner, Model)
    ]
    shared += [one for one in (*bases, *tables) if one not in shared]
    yield f"\n### {title}\n\n{model.__doc__.strip().splitlines()[0]}"
    for lead, others in (("Also takes the keys of", bases), ("Its tables:", tables)):
        if others:
            yield f"{lead} " + ", ".join(f"[{one.__name__}](#{one.__name__.lower()})" for one in others) + "."
    if keys := own_keys(model):
        yield ""
        yield from rows(model, keys)


def page():
    lines, shared = [INTRODUCTION, "## Settings"], []
    lines += section("Top of the file", Heading, shared)
    for name, model in SETTINGS.items():
        lines += section(f"`[{name}]`", model, shared)
    lines.append("\n## Models")
    for kind, models in sorted(sunvane.installed_plugins().models.items()):
        for name, model in models.items() if kind != "download" else ():
            table = (
                f"`[{kind}.NAME]`" if kind in COMPONENTS else "`[grid.tariff]`" if kind == "tariff" else f"`[{kind}]`"
            )
            chosen = f"`{name}`" if kind in PROVIDED else f'`{SELECTED_BY.get(kind, "model")} = "{name}"`'
            lines += section(f"{table} with {chosen}{' (default)' * model.is_default}", model, shared)
    lines.append("\n## Shared keys")
    for model in shared:  # grows while it is read
        lines += section(model.__name__, model, shared)
    return "\n".join(lines) + "\n"

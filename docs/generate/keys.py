"""keys.md, and a page for each table of the project file, from the models' own declarations."""

import json
import typing
from functools import partial

import sunvane
from sunvane.parameters import Parameters, label_of_field
from sunvane.project.document import as_toml
from sunvane.project.settings import Heading
from sunvane.project.tables import EXTRA_LOAD, PROVIDED, SELECTED_BY, SETTINGS
from sunvane.sdk import Model

INTRODUCTION = """# Keys

A page for each table of the [project file](project-file.md). A key whose unit is % is written as a
fraction: 0.07 for 7%. `docs/generate` writes these pages from the models' declarations.

| table | |
|---|---|"""
SIGNS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
WORDS = {"integer": "whole number", "string": "text", "boolean": "true or false", "array": "list", "object": "table"}
ABOUT = {
    "weather": "Sun, wind and air.",
    "load": "The power to supply.",
    "pv": "A PV array.",
    "wind": "A group of wind turbines.",
    "hydro": "Run-of-river turbines.",
    "battery": "The battery bank.",
    "generator": "A generator.",
    "deferrable": "A load that can wait, such as a pump with a tank.",
    "ev": "Cars or buses, each with a charger.",
    "heat_pump": "A heat pump for space heat, hot water and cooling.",
    "water_heater": "An immersion heater and its tank.",
    "electrolyser": "It fills a hydrogen tank.",
    "hydrogen_tank": "A store of hydrogen, and any demand for it.",
    "fuel_cell": "It empties a hydrogen tank.",
    "converter": "The converter between a DC and the AC bus.",
    "grid": "The connection and its outages.",
    "tariff": "The grid's prices.",
    "dispatch": "The rule that runs the system.",
    "search": "How the best design is sought.",
}
EXTRA_LOAD_PAGE = """# `[extra_load.NAME]`

A further load, on top of `[load]`. It takes all the keys of [`[load]`](load.md).

```toml
[extra_load.mill]
shape = "workshop"
kwh_per_day = 40
from_year = 4
```
"""
# For examples, where a model has none of its own.
SAMPLES = {
    "file": "meter.csv",
    "distribution_file": "meter.csv",
    "sample": "miami",
    "appliances": [{"name": "Bulb", "watts": 7, "number": 4, "hours_per_day": 3, "times": [18, 24]}],
    "monthly": {"ghi_kwh_m2_day": [3, 4, 5, 6, 6, 7, 7, 6, 5, 4, 3, 3]},
    "daily_kw": [0.3] * 7 + [0.8] * 10 + [1.5] * 5 + [0.5] * 2,
    "shape": "house",
    "annual_kwh": 6000,
    "kw": 10,
    "cost_per_m": 25,
    "design": {"pv": {"roof": {"kw": 10}}},
    "latitude": -33.9,
    "longitude": 18.4,
    "max_unmet_fraction": 0.01,
    "step_minutes": 15,
    "total_kw": 900,
    "knee_saving": 3,
}


def values(schema):
    if options := schema.get("anyOf"):
        return " or ".join(values(option) for option in options if option.get("type") != "null")
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in schema.get("enum", [schema.get("const")]))
    bounds = [f"{sign} {schema[key]:g}" for key, sign in SIGNS.items() if abs(schema.get(key, 1e9)) < 1e9]
    kind = schema.get("type", "object")
    return ", ".join([WORDS.get(kind, kind), *bounds])


def table_in(annotation):
    if isinstance(annotation, type) and not typing.get_args(annotation):
        return annotation if issubclass(annotation, Parameters) and not issubclass(annotation, Model) else None
    return next(filter(None, map(table_in, typing.get_args(annotation))), None)


def entries(model, above="", is_usual=True):
    """Each key's label and row, with those of the tables inside it."""
    schemas = model.model_json_schema()["properties"]
    for key, field in model.model_fields.items():
        label, inner = label_of_field(model, key), table_in(field.annotation)
        is_list = typing.get_origin(field.annotation) is list
        default = "required" if field.is_required() else field.get_default(call_default_factory=True)
        if default != "required":
            default = "" if default in (None, {}, [], "") else f"`{json.dumps(default)}`"
        title = str(label).replace("{currency}", "money").replace("{size}", "unit of size")
        if not inner or is_list:
            row = f"| `{above}{key}` | {title} | {values(schemas[key])} | {default} | {field.description} |"
            yield is_usual and label.is_basic, label.group, row
        if inner:
            for usual, group, row in entries(inner, f"{above}{key}{'[]' * is_list}.", is_usual and label.is_basic):
                yield usual, label.group if is_list else group, row


def example(table, model):
    fields, keys = model.model_fields, dict(getattr(model, "example", {}))
    for key, field in fields.items() if not keys else ():
        if key in SAMPLES and (field.is_required() or (label_of_field(model, key).is_basic and key != "design")):
            keys[key] = SAMPLES[key]
        elif label_of_field(model, key).is_basic and isinstance(field.default, int | float | str) and field.default:
            keys[key] = field.default
    if issubclass(model, Model) and model.kind not in PROVIDED:
        keys = {SELECTED_BY.get(model.kind, "model"): model.name} | keys
    lines = [f"{key} = {as_toml(value)}" for key, value in keys.items()]
    return "\n".join(["```toml", *([f"[{table.replace('NAME', 'main')}]"] if table else []), *lines, "```"])


def section(table, model, earlier=()):
    """`earlier` are the page's models before this one, by name. Their keys are not listed again."""
    yield f"{about(model)}\n\n{example(table, model)}\n"
    own = sorted(entries(model), key=lambda one: (one[1] != "Size", one[2].startswith("| `cost.")))
    for name, other in sorted(dict(earlier).items(), key=lambda item: -len(rows_of(item[1]) & rows_of(model))):
        if len(shared := rows_of(other) & {row for _, _, row in own}) > 2:
            lacking = {key_in(row) for row in rows_of(other)} - {key_in(row) for row in rows_of(model)}
            but = ", but not " + ", ".join(sorted(lacking)) if lacking else ""
            some = ", ".join(sorted(map(key_in, shared)))
            yield f"It has the keys of `{name}`{but}.\n" if len(but) < len(some) else f"As for `{name}`: {some}.\n"
            own = [one for one in own if one[2] not in shared]
    if own:
        yield "| key | title | values | default | meaning |\n|---|---|---|---|---|"
    groups = {"Usual": []}
    for is_usual, group, row in own:
        groups.setdefault("Usual" if is_usual else group, []).append(row)
    for group, rows in groups.items():
        yield from [f"| **{group}** | | | | |"] * (bool(rows) and len(groups) > 1) + rows


def rows_of(model):
    return {row for _, _, row in entries(model)}


def key_in(row):
    return row.split(" | ")[0].removeprefix("| ")


def about(model):
    return model.__doc__.strip().splitlines()[0]


def settings_page(table, model):
    return "\n".join([f"# `[{table}]`\n" if table else "# The top of the file\n", *section(table, model)]) + "\n"


def models_page(table, kind, models):
    lines = [f"# `[{table}]`\n\n{ABOUT[kind]}"]
    ordered = sorted(models.items(), key=lambda item: not item[1].is_default)
    for place, (name, model) in enumerate(ordered):
        chosen = f"With `{name}`" if kind in PROVIDED else f'`{SELECTED_BY.get(kind, "model")} = "{name}"`'
        lines += [f"\n## {chosen}{' (default)' * model.is_default}\n", *section(table, model, ordered[:place])]
    return "\n".join(lines).rstrip() + "\n"


def tables():
    """Each page's name, its table, what that is for, and the function that writes it."""
    registry = sunvane.installed_plugins()
    yield "top", "", about(Heading), partial(settings_page, "", Heading)
    for kind in ABOUT:
        table = f"{kind}.NAME" if kind in registry.kinds else "grid.tariff" if kind == "tariff" else kind
        yield kind, table, ABOUT[kind], partial(models_page, table, kind, registry.models[kind])
    yield EXTRA_LOAD, f"{EXTRA_LOAD}.NAME", "A further load, on top of `[load]`.", lambda: EXTRA_LOAD_PAGE
    for name, model in SETTINGS.items():
        yield name, name, about(model), partial(settings_page, name, model)


def index():
    rows = (
        f"| [{f'`[{table}]`' if table else 'The top'}](keys/{name}.md) | {text} |" for name, table, text, _ in tables()
    )
    return "\n".join([INTRODUCTION, *rows]) + "\n"


PAGES = {"keys.md": index} | {f"keys/{name}.md": page for name, _, _, page in tables()}

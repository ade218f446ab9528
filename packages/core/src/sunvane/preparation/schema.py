"""The project file's JSON Schema, from the declarations of the installed models."""

import json
from typing import Any

from sunvane.models.catalogue import NAMED_BY, TYPICAL
from sunvane.models.component import Component
from sunvane.parameters import Parameters, label_of_field
from sunvane.plugins.registry import Registry, installed_plugins
from sunvane.project.settings import Heading
from sunvane.project.tables import EXTRA_LOAD, NOT_SEARCHED, PROVIDED, SELECTED_BY, SETTINGS

Schema = dict[str, Any]

_LIMITS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_NUMBERS, _SINGLE = {"number", "integer"}, {"number", "integer", "string", "boolean"}


def project_schema(plugins: Registry | None = None) -> Schema:
    """The project file's JSON Schema, with the installed plugins' keys, for an editor to complete and check them.

    It knows each key's type and limits. What one key needs of another is left to `check`.
    """
    return _Writer(plugins or installed_plugins()).whole()


def _table(properties: Schema, *required: str) -> Schema:
    needed = {"required": list(required)} if required else {}
    return {"type": "object", "properties": properties, "additionalProperties": False} | needed


def _types(schema: Schema) -> set[str]:
    return {
        kind
        for one in schema.get("anyOf", [schema])
        for kind in ([one["type"]] if "type" in one else _types(one) if "anyOf" in one else [])
    }


class _Writer:
    """It writes draft 7, and chooses among models by `anyOf`: TOML editors complete keys through that."""

    def __init__(self, registry: Registry) -> None:
        self._registry, self._definitions = registry, dict[str, Schema]()
        self._names: dict[str, str] = {}

    def whole(self) -> Schema:
        tables = self._keys(Heading, is_searched=False)
        tables |= {name: self._settings(name, model) for name, model in SETTINGS.items()}
        tables |= {kind: self._models(kind) for kind in (*PROVIDED, *SELECTED_BY)}
        for name, kind in {EXTRA_LOAD: "load", **{kind: kind for kind in self._registry.kinds}}.items():
            tables[name] = {"type": "object", "additionalProperties": self._models(kind)}
        about = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A Sunvane project"}
        return about | _table(tables) | {"definitions": self._definitions}

    def _shared(self, schema: Schema, name: str) -> Schema:
        """Most keys are common to many models."""
        if (text := json.dumps(schema, sort_keys=True)) not in self._names:
            self._names[text] = f"{name}-{len(self._names)}"
            self._definitions[self._names[text]] = schema
        return {"$ref": f"#/definitions/{self._names[text]}"}

    def _settings(self, name: str, model: type[Parameters]) -> Schema:
        return _about(model) | _table(self._keys(model, name not in NOT_SEARCHED))

    def _models(self, kind: str) -> Schema:
        if kind not in self._definitions:
            self._definitions[kind] = {}  # a weather table can hold another
            each = [self._model(kind, name, model) for name, model in self._registry.models.get(kind, {}).items()]
            self._definitions[kind] = {"anyOf": each or [False]}
        return {"$ref": f"#/definitions/{kind}"}

    def _model(self, kind: str, name: str, model: Any) -> Schema:
        keys, models = self._keys(model, kind not in NOT_SEARCHED), self._registry.models[kind]
        if kind in PROVIDED:
            return _about(model) | _table(keys, name)
        selector = SELECTED_BY.get(kind, "model")
        choices = _table(
            {"choices": {"type": "array", "items": {"enum": list(models)}}, "default": {"enum": list(models)}},
            "choices",
        )
        keys[selector] = {"description": "Which model this is.", "anyOf": [{"const": name}, choices]}
        named_by = [selector]
        if issubclass(model, Component):
            self._add_alternatives(kind, keys)
            named_by += ["alternatives", *filter(None, [NAMED_BY.get(kind)])]
        is_default = model.is_default or len(models) == 1
        return (
            _about(model) | _table(keys) | ({} if is_default else {"anyOf": [{"required": [one]} for one in named_by]})
        )

    def _add_alternatives(self, kind: str, keys: Schema) -> None:
        own = {"name": {"type": "string"}, "default": {"type": "boolean"}}
        models = self._registry.models[kind]
        each = [_table(self._keys(model, True) | own | {"model": {"const": name}}) for name, model in models.items()]
        listed = {
            "description": "Products to compare, each with its own keys.",
            "type": "array",
            "items": {"anyOf": each},
        }
        keys["alternatives"] = self._shared(listed, "alternatives")
        keys["alternative"] = {"description": "The only one of the alternatives to use.", "type": ["string", "integer"]}

    def _keys(self, model: type[Parameters], is_searched: bool) -> Schema:
        declared, keys = model.model_json_schema(), {}
        for name, field in model.model_fields.items():
            label = label_of_field(model, name)
            inner = next(
                (kind for one in field.metadata if (kind := getattr(getattr(one, "func", 0), "kind", None))), None
            )
            own = self._plain(declared["properties"].get(name, {}), declared.get("$defs", {}), is_searched)
            if inner:
                own = {"description": field.description or "", "anyOf": [self._models(inner)]}
            elif name == TYPICAL:
                entries = self._registry.products(TYPICAL)
                own["examples"] = [one.name for one in entries if one.keys.get("for") == getattr(model, "kind", "")]
            unit = "as a fraction" if label.unit.startswith("%") else label.unit
            title = ", ".join(
                filter(None, [label.title, unit.replace("{currency}", "money").replace("{size}", "unit")])
            )
            keys[name] = self._shared(
                own | {"title": title, "description": f"{title}. {own.get('description', '')}"}, name
            )
        return keys

    def _plain(self, schema: Schema, known: Schema, is_searched: bool, *, is_key: bool = True) -> Schema:
        """Without pydantic's own references, nulls and extras. A key that can be searched also takes a range."""
        if "$ref" in schema:
            schema = known[schema["$ref"].rpartition("/")[2]] | {key: it for key, it in schema.items() if key != "$ref"}
        left_out = ("unit", "group", "basic", "needs", "format", *["required"] * is_key)
        own = {_LIMITS.get(key, key): it for key, it in schema.items() if key not in left_out and it is not None}
        if "anyOf" in own:
            options = (one for one in own["anyOf"] if one.get("type") != "null")
            own["anyOf"] = [self._plain(one, known, is_searched, is_key=False) for one in options]
        for key in ("items", "additionalProperties"):
            if isinstance(own.get(key), dict):
                own[key] = self._plain(own[key], known, is_searched and key != "items", is_key=key != "items")
        if "properties" in own:
            own["properties"] = {key: self._plain(it, known, is_searched) for key, it in own["properties"].items()}
        if "prefixItems" in own:
            own["items"] = own.pop("prefixItems")
        if not (is_key and is_searched and _types(own) & _SINGLE):
            return own
        told = {key: own.pop(key) for key in ("title", "description", "default") if key in own}
        value = self._shared(own, "value")
        variables = [_table({"choices": {"type": "array", "items": value, "minItems": 1}, "default": value}, "choices")]
        if _types(own) & _NUMBERS:
            step = {"type": "number", "exclusiveMinimum": 0}
            variables.append(_table({"min": value, "max": value, "step": step, "default": value}, "min"))
        return told | {"anyOf": [value, *(self._shared(one, "variable") for one in variables)]}


def _about(model: type[Parameters]) -> Schema:
    return {"description": (model.__doc__ or "").strip().partition("\n")[0]}

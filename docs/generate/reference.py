"""api.md and sdk.md: every public name, from its docstring."""

import ast
import functools
import importlib
import inspect
import re

from pydantic import BaseModel
from sphinx.pycode import ModuleAnalyzer

import sunvane
import sunvane_report
from sunvane import reading, sdk

API = """# Python API

Every name that a script can rely on. [Python and results](results.md) shows them at work.
`docs/generate` writes this page from the docstrings."""
SDK = """# Plugin SDK

Every name that a [plugin](plugins.md) can rely on. A class brings the [keys](keys.md) that its models share.
`docs/generate` writes this page from the docstrings."""


@functools.cache
def _attributes(module):
    return {key: " ".join(lines).strip() for key, lines in ModuleAnalyzer.for_module(module).find_attr_docs().items()}


def _home(module, name):
    """The module that defines a constant or an alias, which does not know that itself."""
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            return _home(importlib.import_module(node.module), name)
    return module.__name__


def _is_defined(value):
    return (inspect.isclass(value) or inspect.isfunction(value)) and value.__module__.startswith("sunvane")


def explanation(module, name):
    """Only its own docstring counts, and not one that it inherits or that Python makes up."""
    value = inspect.unwrap(getattr(module, name))
    if not _is_defined(value):
        return _attributes(_home(module, name)).get(("", name), "")
    return ast.get_docstring(ast.parse(inspect.getsource(value)).body[0]) or ""


def _call(name, function):
    signature = inspect.signature(function)
    plain = (
        one.replace(annotation=one.empty) for one in signature.parameters.values() if one.name not in ("self", "cls")
    )
    return name + re.sub(
        r"=<[^>]*>", "=...", str(signature.replace(parameters=list(plain), return_annotation=signature.empty))
    )


def _members(kind):
    told, own = _attributes(kind.__module__), vars(kind)
    keys = kind.model_fields if issubclass(kind, sdk.Parameters) else {}
    for name in dict.fromkeys([*own.get("__annotations__", ()), *own]):
        member = getattr(own.get(name), "__func__", own.get(name))
        function = getattr(member, "fget", getattr(member, "func", member))
        if name.startswith("_") or name in keys or hasattr(BaseModel, name):
            continue
        if any(name in vars(base).get("__annotations__", ()) for base in kind.__mro__[1:]):
            continue
        if name in own.get("__annotations__", ()):
            yield f"`{name}`", told.get((kind.__name__, name), "")
        elif inspect.isfunction(function) and (function.__doc__ or name in getattr(kind, "__abstractmethods__", ())):
            must = "**Implement.** " * (name in getattr(kind, "__abstractmethods__", ()))
            yield f"`{_call(name, function) if function is member else name}`", must + (function.__doc__ or "")


def _section(module):
    yield f"\n## `{module.__name__}`"
    for name in sorted(module.__all__, key=str.lower):
        value = inspect.unwrap(getattr(module, name))
        yield f"\n### `{name}`\n"
        if _is_defined(value) and inspect.isfunction(value):
            yield f"`{_call(name, value)}`\n"
        elif _is_defined(value) and (
            bases := [one.__name__ for one in value.__bases__ if one.__name__ in module.__all__]
        ):
            yield f"Extends {' and '.join(f'[`{one}`](#{one.lower()})' for one in bases)}.\n"
        yield explanation(module, name)
        if _is_defined(value) and inspect.isclass(value) and (members := list(_members(value))):
            yield "\n| member | |\n|---|---|"
            yield from (f"| {shown} | {' '.join(text.split()).replace('|', '/')} |" for shown, text in members)


MODULES = {"api.md": (API, sunvane, sunvane_report), "sdk.md": (SDK, sdk, reading)}


def page(name):
    introduction, *modules = MODULES[name]
    return "\n".join([introduction, *(line for module in modules for line in _section(module))]) + "\n"


PAGES = {name: functools.partial(page, name) for name in MODULES}

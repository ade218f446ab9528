"""All that a release promises, as names under their owners. `nox -s promise` adds to the snapshot."""

import dataclasses
import inspect
import json
import re
import tempfile
from collections import defaultdict
from pathlib import Path

import polars as pl
from typer.testing import CliRunner

import sunvane
import sunvane_report
from docs.generate.commands import choices_of, commands
from docs.generate.hooks import hooks
from sunvane import reading, sdk
from sunvane.project.settings import Heading
from sunvane.project.tables import SETTINGS
from sunvane_cli.app import app
from tests.answers import every_answer

SNAPSHOT = Path(__file__).with_name("interface.txt")
_NAMED_BY_DATA = ("design", "versions", "checksums", "arguments", "labels", "values")


def current(answers, folder):
    found = defaultdict(set)
    for owner, names in (*_python(), *_commands(), *_keys(), *_outputs(answers, folder)):
        found[owner].update(names)
    return {owner: names for owner, names in found.items() if names}


def promised():
    lines = (line.partition(": ") for line in SNAPSHOT.read_text(encoding="utf-8").splitlines())
    return {owner: set(names.split()) for owner, _, names in lines}


def lacking(wanted, present):
    return {owner: sorted(gone) for owner, names in wanted.items() if (gone := names - present.get(owner, set()))}


def _python():
    yield "hooks", hooks()
    for module in (sunvane, sdk, reading, sunvane_report):
        yield module.__name__, module.__all__
        for name in module.__all__:
            value, owner = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(inspect.unwrap(value)):
                yield f"{owner}()", _parameters(value)
            elif inspect.isclass(value) and value.__module__.startswith("sunvane"):
                yield from _class(owner, value)


def _class(owner, kind):
    ours = [vars(base) for base in kind.__mro__ if base.__module__.startswith("sunvane")]
    names = {name for own in ours for name in (*own, *own.get("__annotations__", ()))} - {"model_config"}
    if kind is sunvane.Project:
        names = set(re.findall(r"`(\w+)`", kind.__doc__.partition("rely on")[2]))
        project = sunvane.load_project("example:clinic")
        names = {name for name in names if hasattr(project, name)}
    names = {name for name in names if not name.startswith("_")}
    yield owner, names
    if abstract := getattr(kind, "__abstractmethods__", None):  # one more would break every plugin
        yield owner, [f"abstract=({','.join(sorted(abstract))})"]
    if dataclasses.is_dataclass(kind) or issubclass(kind, tuple) or kind is sunvane.InputError:
        yield f"{owner}()", _parameters(kind)
    for name in names:
        if inspect.isfunction(method := getattr(kind, name, None)) or inspect.ismethod(method):
            yield f"{owner}.{name}()", _parameters(method)


def _parameters(function):
    """Each with its place, if it has one. A call also breaks when one more becomes required."""
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for place, one in enumerate(parameters, 1):
        yield one.name if one.kind is one.KEYWORD_ONLY else f"{place}={one.name}"
        if one.kind is one.VAR_KEYWORD:  # no call counts its way there, so new keywords may come before it
            named = sum(other.kind is one.KEYWORD_ONLY for other in parameters)
            yield from (f"{earlier}={one.name}" for earlier in range(place - named, place))
    required = [one for one in parameters if one.default is one.empty]
    yield f"required={len(required)}"
    yield f"required={sum(one.kind is not one.VAR_KEYWORD for one in required)}"  # no call need give those


def _commands():
    for name, command in commands():
        yield "commands", [name.replace(" ", "/")]
        for one in command.params:
            yield f"command {name}", [*one.opts, *one.secondary_opts]
            yield f"command {name} {one.opts[0]}", choices_of(one)


def _keys():
    registry = sunvane.installed_plugins()
    yield "examples", registry.examples
    models = {f"{kind} {name}": model for kind, named in registry.models.items() for name, model in named.items()}
    for name, model in ({"top": Heading} | SETTINGS | models).items():
        schema = model.model_json_schema()
        for title, table in {name: schema, **schema.get("$defs", {})}.items():
            yield f"keys {title}", table.get("properties", ())
            for key, field in table.get("properties", {}).items():
                for option in (field, *field.get("anyOf", ())):
                    yield f"keys {title}", [f"{key}={value}".replace(" ", "_") for value in option.get("enum", ())]


def _outputs(answers, folder):
    for answer in answers.values():
        kind = type(answer).__name__
        yield from _fields(f"json {kind}", answer.to_dict())
        for name, frame in answer.tables().items():
            yield f"table {kind} {name}", _plain(frame.columns)
    yield from _fields("json plugins-list", json.loads(CliRunner().invoke(app, ["plugins", "list", "--json"]).stdout))
    yield "evaluate", _plain(sunvane.evaluate(sunvane.load_project(folder), pl.DataFrame({"pv.roof.kw": [1]})).columns)


def _fields(owner, value):
    if isinstance(value, list):
        for item in value[:30]:
            yield from _fields(owner, item)
    elif isinstance(value, dict):
        yield owner, _plain(value)
        for name in _plain(value):
            if name not in _NAMED_BY_DATA:
                yield from _fields(f"{owner}.{name}", value[name])


def _plain(names):
    """Without those that come from a project's own names."""
    return [name for name in names if re.fullmatch(r"[a-z]\w*", name)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        now, before = current(every_answer(Path(scratch)), scratch), promised()
    merged = {owner: now.get(owner, set()) | before.get(owner, set()) for owner in sorted(now | before)}
    text = "".join(f"{owner}: {' '.join(sorted(names))}\n" for owner, names in merged.items())
    SNAPSHOT.write_text(text, encoding="utf-8", newline="\n")

"""hooks.md, from the hook specifications and the classes that plugins subclass."""

import inspect
import re

from sunvane import reading, sdk
from sunvane.plugins import hookspecs

INTRODUCTION = f"""# Hooks

A plugin is a module, named by an entry point in the group `sunvane`, that implements some of these with
`@sunvane.sdk.hookimpl`. None takes arguments. This is plugin API {hookspecs.PLUGIN_API}.
[Writing a plugin](plugins.md) has whole examples, and `docs/generate` writes this page from the code.
"""


def hooks():
    return {name: hook for name, hook in vars(hookspecs).items() if hasattr(hook, "sunvane_spec")}


def unqualified(text):
    return re.sub(r"\b(?:[a-z_]\w*\.)+(?=\w)", "", str(text))


def described(module, base):
    yield f"\n### {module.__name__}.{base.__name__}\n\n{inspect.getdoc(base)}"
    methods = {
        name: method
        for name, method in vars(base).items()
        if name in base.__abstractmethods__ and inspect.isfunction(getattr(method, "__func__", method))
    }
    if methods:
        yield "\n| implement | |\n|---|---|"
    for name in methods:
        method = getattr(base, name)
        arguments = ", ".join(one for one in inspect.signature(method).parameters if one != "self")
        yield f"| `{name}({arguments})` | {' '.join(inspect.getdoc(method).split())} |"


def page():
    lines = [INTRODUCTION, "| hook | returns | |\n|---|---|---|"]
    for name, hook in hooks().items():
        lines.append(f"| `{name}` | `{unqualified(hook.__annotations__['return'])}` | {inspect.getdoc(hook)} |")
    lines.append("\n## Classes to subclass\n\nEach brings the [keys](keys.md) that all models of its table share.")
    for module in (sdk, reading):
        for base in (getattr(module, name) for name in module.__all__):
            if inspect.isabstract(base) and not getattr(base, "_is_protocol", False):
                lines += described(module, base)
    return "\n".join(lines) + "\n"

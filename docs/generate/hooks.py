"""hooks.md, from the hook specifications."""

import inspect
import re

from sunvane.plugins import hookspecs

INTRODUCTION = f"""# Hooks

A plugin is a module, named by an entry point in the group `sunvane`, that implements some of these with
`@sunvane.sdk.hookimpl`. None takes arguments. This is plugin API {hookspecs.PLUGIN_API}.
[Writing a plugin](plugins.md) has whole examples, and the [SDK](sdk.md) the classes to subclass.
`docs/generate` writes this page from the code.
"""


def hooks():
    return {name: hook for name, hook in vars(hookspecs).items() if hasattr(hook, "sunvane_spec")}


def unqualified(text):
    return re.sub(r"\b(?:[a-z_]\w*\.)+(?=\w)", "", str(text))


def page():
    lines = [INTRODUCTION, "| hook | returns | |\n|---|---|---|"]
    for name, hook in hooks().items():
        lines.append(f"| `{name}` | `{unqualified(hook.__annotations__['return'])}` | {inspect.getdoc(hook)} |")
    return "\n".join(lines) + "\n"

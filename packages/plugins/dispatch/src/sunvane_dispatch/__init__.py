"""The generator, and rules for running it."""

from sunvane.sdk import Model, hookimpl
from sunvane_dispatch.generator import LinearGenerator
from sunvane_dispatch.load_following import LoadFollowing


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [LinearGenerator, LoadFollowing]

"""Search methods."""

from sunvane.sdk import Model, hookimpl
from sunvane_optimisers.exhaustive import Exhaustive


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [Exhaustive]

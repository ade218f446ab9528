"""Battery models."""

from sunvane.sdk import Model, hookimpl
from sunvane_storage.simple import SimpleBattery


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [SimpleBattery]

"""Battery models and generic batteries."""

from pathlib import Path

from sunvane.sdk import Catalogue, Effect, Model, hookimpl
from sunvane_storage.effects import RoomTemperature, WearByDepth
from sunvane_storage.kinetic import KineticBattery
from sunvane_storage.simple import SimpleBattery


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [SimpleBattery, KineticBattery]


@hookimpl
def sunvane_catalogues() -> list[Catalogue]:
    return [Catalogue.from_toml("battery", Path(__file__).parent / "generic.toml")]


@hookimpl
def sunvane_effects() -> list[Effect]:
    return [RoomTemperature(), WearByDepth()]

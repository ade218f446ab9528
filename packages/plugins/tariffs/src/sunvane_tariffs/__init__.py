"""The grid connection, and tariffs."""

from sunvane.sdk import Model, hookimpl
from sunvane_tariffs.connection import Connection
from sunvane_tariffs.price_series import PriceSeries
from sunvane_tariffs.typed import Flat, Tiered, TimeOfUse
from sunvane_tariffs.urdb import Urdb


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [Connection, Flat, TimeOfUse, Tiered, PriceSeries, Urdb]

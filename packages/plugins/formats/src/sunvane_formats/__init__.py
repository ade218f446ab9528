"""Weather and load from files."""

from sunvane.reading import Reader
from sunvane.sdk import Model, hookimpl
from sunvane_formats.providers import LoadFile, WeatherFile, WeatherSample
from sunvane_formats.readers.plain import PlainTable
from sunvane_formats.readers.tmy import Tmy2, Tmy3


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [WeatherFile, WeatherSample, LoadFile]


@hookimpl
def sunvane_readers() -> list[Reader]:
    return [Tmy2(), Tmy3(), PlainTable()]

"""Where weather and load come from. A provider is chosen by a key that only it has: its `name`."""

from abc import abstractmethod
from typing import Annotated, ClassVar

from pydantic import Field

from sunvane.inputs.context import Context
from sunvane.inputs.series import Series
from sunvane.inputs.weather import Weather
from sunvane.models.component import Model, chosen_by_plugin


class WeatherProvider(Model):
    kind: ClassVar[str] = "weather"

    wind: Annotated[Model | None, chosen_by_plugin("weather")] = Field(
        None, description='A second weather table, such as `{ file = "mast.txt" }`, to take the wind from.'
    )

    @abstractmethod
    def weather(self, context: Context) -> Weather:
        """The weather, with `context.site` completed from it."""


class LoadProvider(Model):
    kind: ClassVar[str] = "load"

    @abstractmethod
    def load_kw(self, context: Context) -> Series:
        """The load, in kW."""

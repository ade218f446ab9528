"""Where weather and load come from. A provider is chosen by a key that only it has: its `name`."""

from abc import abstractmethod
from typing import Annotated, ClassVar

from pydantic import Field

from sunvane.inputs.context import Context
from sunvane.inputs.series import Series
from sunvane.inputs.weather import Weather
from sunvane.models.component import Model, chosen_by_plugin


class WeatherProvider(Model):
    """A source of weather."""

    kind: ClassVar[str] = "weather"

    wind: Annotated[Model | None, chosen_by_plugin("weather")] = Field(
        None, description='A second weather table, such as `{ file = "mast.txt" }`, to take the wind from.'
    )

    @abstractmethod
    def weather(self, context: Context) -> Weather:
        """The weather, with `context.site` completed from it."""


class LoadProvider(Model):
    """A source of load."""

    kind: ClassVar[str] = "load"

    @abstractmethod
    def load_kw(self, context: Context) -> Series:
        """The load, in kW."""


class WeatherService(Model):
    """A source of weather on the web, chosen by `sunvane download --service`."""

    kind: ClassVar[str] = "download"
    credit: ClassVar[str]
    """Whom to name when the data is used."""

    latitude: float = Field(ge=-90, le=90, description="Degrees north.")
    longitude: float = Field(ge=-180, le=180, description="Degrees east.")
    year: int | None = Field(None, description="Default: the service's choice.")
    timeout_s: float = Field(120.0, gt=0, le=86_400, description="For the whole reply.")
    url: str | None = Field(None, description="In place of the service's own address.")

    @abstractmethod
    def fetch(self) -> bytes:
        """A weather file that an installed reader knows."""

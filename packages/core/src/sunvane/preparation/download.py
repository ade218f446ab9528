"""Fetches a weather year, and keeps it only if it can be read."""

import os
import tempfile
from pathlib import Path

from sunvane.atomic import write_atomically
from sunvane.errors import InputError
from sunvane.models.providers import WeatherService
from sunvane.plugins.registry import installed_plugins
from sunvane.preparation.inspection import inspect_file
from sunvane.project.validation import validated
from sunvane.results.inspection import Inspection


def download_weather(
    latitude: float,
    longitude: float,
    path: str | os.PathLike[str],
    service: str | None = None,
    *,
    year: int | None = None,
    timeout_s: float = 120.0,
    url: str | None = None,
    overwrite: bool = False,
) -> Inspection:
    """Save a service's reply as it comes, and return what was understood of it. `url` replaces its address."""
    file = Path(path)
    model = installed_plugins().model("download", service, "service")
    asked = validated(
        model, {"latitude": latitude, "longitude": longitude, "year": year, "timeout_s": timeout_s, "url": url}
    )
    assert isinstance(asked, WeatherService)
    if file.exists() and not overwrite:
        raise InputError("it exists already", "Choose another name, or pass --force to replace it.", file=file)
    content = asked.fetch()
    with tempfile.TemporaryDirectory() as folder:
        (trial := Path(folder) / file.name).write_bytes(content)
        try:
            found = inspect_file(trial, "weather")
        except InputError as error:
            cause = f"{asked.name} did not send weather that can be read: {error.cause}"
            raise InputError(cause, "Try again later, or another --service.") from None
    write_atomically(file, content)
    return found.model_copy(update={"notes": [*found.notes, f"Credit: {asked.credit}."]})

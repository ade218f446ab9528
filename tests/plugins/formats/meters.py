"""Reads a load file as a project does, without the rest of a project."""

import sunvane
from sunvane.sdk import Context, Site
from sunvane_formats.load_file import LoadFile
from sunvane_formats.providers import WeatherFile


def site_load(file, site=None, weather=None, **keys):
    """The `SiteLoad`, and the codes of the warnings."""
    context = Context(Site(**site or {}), sunvane.installed_plugins().readers)
    if weather:
        weather = WeatherFile(file=weather).weather(context)
        context = Context(weather.site, context.readers, weather)
    found = LoadFile(file=file, **keys).site_load(context)
    return found, {warning.code: warning for warning in context.notices.warnings}


def written(folder, lines, name="meter.csv"):
    (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return folder / name

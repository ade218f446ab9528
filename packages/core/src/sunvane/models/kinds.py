"""The kinds of hardware. A plugin adds a kind of source by supplying a model of it."""

from collections.abc import Iterable

from sunvane.labels import OTHERS, SOURCES, SPARE_COLOURS, Kind
from sunvane.models.source import Source


def kinds_of(models: Iterable[type]) -> dict[str, Kind]:
    """Sources first. The first model of a new kind that gives a title names it."""
    titles: dict[str, str] = {}
    for model in (model for model in models if issubclass(model, Source)):
        titles[model.kind] = titles.get(model.kind) or model.kind_title
    new = []
    for number, name in enumerate(sorted(titles.keys() - {kind.name for kind in SOURCES})):
        colours = (SPARE_COLOURS[number % len(SPARE_COLOURS)],)
        new.append(Kind(name, titles[name] or name.replace("_", " "), True, f"{name}_kw", colours))
    return {kind.name: kind for kind in (*SOURCES, *new, *OTHERS)}

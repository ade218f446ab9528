"""Which of the kernel's sums some totals need."""

import inspect
from collections.abc import Collection

from sunvane.kernel.physics.layout import Tallies
from sunvane.models.component import Service, Use
from sunvane.models.generator import Generator
from sunvane.project.system import System

_NEEDED_BY = {
    "generated": {"generator_kwh", "renewable_fraction", "self_sufficiency"},
    "losses": {"curtailed_kwh", "standby_unserved_kwh", "converter_loss_kwh", "self_consumption"},
    "short_steps": {"hours_short", "autonomy", "worst_year_hours_short", "worst_year_autonomy"},
    "longest_short": {"longest_shortfall_h"},
}
_SEEING_ITS_USE = {
    name: method
    for name, method in inspect.getmembers(Generator, inspect.isfunction)
    if any(kind in (Use, Service) for kind in method.__annotations__.values())
}


def tallies_for(names: Collection[str], system: System) -> Tallies:
    """Core prices a generator by its hours and its fuel. A model that keeps its own books may use its output too."""
    tallies = Tallies(**{tally: not totals.isdisjoint(names) for tally, totals in _NEEDED_BY.items()})
    models = map(type, system.generators.values())
    has_own_books = any(getattr(model, name) is not ours for model in models for name, ours in _SEEING_ITS_USE.items())
    return tallies._replace(generated=tallies.generated or has_own_books)

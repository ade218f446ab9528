"""Search methods."""

from sunvane.sdk import Model, hookimpl
from sunvane_optimisers.auto import Auto, Proving
from sunvane_optimisers.exhaustive import Exhaustive
from sunvane_optimisers.genetic import Genetic
from sunvane_optimisers.heuristic import Heuristic
from sunvane_optimisers.pareto import Pareto
from sunvane_optimisers.response_surface import ResponseSurface


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [Auto, Exhaustive, Proving, Heuristic, Genetic, ResponseSurface, Pareto]

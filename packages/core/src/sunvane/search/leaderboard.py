"""Keeps the few designs worth showing out of any number evaluated."""

import polars as pl

from sunvane.project.project import Project
from sunvane.results.architecture import architecture, lacks_part_of
from sunvane.variables import Choices

_MOST_ROWS_WAITING = 50_000
_ORDER = ("violation", "objective")


def named_choices(project: Project) -> dict[str, Choices]:
    """The variables that choose among names: alternatives, products, models and rules."""
    return {
        key: one
        for key, one in project.variables.items()
        if isinstance(one, Choices) and one.count > 1 and isinstance(one.choices[0], str)
    }


class Leaderboard:
    """The best `size` designs of each architecture, and the best with each choice. Of equals, the first evaluated."""

    def __init__(self, project: Project, size: int) -> None:
        self._project, self._size = project, size
        self._architecture, self._choices = architecture(project), list(named_choices(project))
        self._continuous = {key for key, variable in project.variables.items() if getattr(variable, "step", 0) is None}
        self._frames: list[pl.DataFrame] = []

    def add(self, evaluated: pl.DataFrame) -> None:
        self._frames.append(evaluated)
        if len(self._frames) > 200 or sum(frame.height for frame in self._frames) > _MOST_ROWS_WAITING:
            self.leaders()

    def leaders(self) -> pl.DataFrame:
        """Best first: feasible designs by their objective, then the others by how near they come."""
        designs = pl.concat(self._frames, how="diagonal_relaxed")
        keys = [name for name in designs.columns if "." in name]
        is_first_with = (pl.col(key).is_first_distinct() for key in self._choices if key in keys)
        rows = (
            designs.lazy()
            .select(*_ORDER, self._architecture, *(self._where_it_matters(key, keys) for key in keys))
            .with_row_index()
            .sort(*_ORDER, "index")
            .unique(["architecture", *keys], keep="first", maintain_order=True)
            .filter(pl.any_horizontal(pl.int_range(pl.len()).over("architecture") < self._size, *is_first_with))
            .collect()["index"]
        )
        self._frames = [designs[rows]]
        return self._frames[0].with_columns(self._architecture)

    def _where_it_matters(self, key: str, keys: list[str]) -> pl.Expr:
        """The hub height of no turbines makes no new design, and nor does the third digit of a continuous size."""
        value = pl.col(key).round_sig_figs(2) if key in self._continuous else pl.col(key)
        return pl.when(~lacks_part_of(self._project, key, keys)).then(value).alias(key)

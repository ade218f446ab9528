"""Keeps the few designs worth showing out of any number evaluated."""

import polars as pl

from sunvane.models.component import Component
from sunvane.project.project import Project
from sunvane.studies.architecture import architecture

_MOST_ROWS_WAITING = 50_000
_ORDER = ("violation", "objective")


class Leaderboard:
    """The best `size` designs of each architecture. Of equal designs, the one evaluated first."""

    def __init__(self, project: Project, size: int) -> None:
        self._size = size
        self._architecture = architecture(project)
        self._continuous = {key for key, variable in project.variables.items() if getattr(variable, "step", 0) is None}
        self._frames: list[pl.DataFrame] = []
        self._size_keys = {
            key: {
                f"{key}.{table.sized_by}"
                for variant in section.variants.values()
                if isinstance(table := variant.example, Component)
            }
            for key, section in project.sections.items()
        }

    def add(self, evaluated: pl.DataFrame) -> None:
        self._frames.append(evaluated)
        if len(self._frames) > 200 or sum(frame.height for frame in self._frames) > _MOST_ROWS_WAITING:
            self.leaders()

    def leaders(self) -> pl.DataFrame:
        """Best first: feasible designs by their objective, then the others by how near they come."""
        designs = pl.concat(self._frames, how="diagonal_relaxed")
        keys = [name for name in designs.columns if "." in name]
        rows = (
            designs.lazy()
            .select(*_ORDER, self._architecture, *(self._where_it_matters(key, keys) for key in keys))
            .with_row_index()
            .sort(*_ORDER, "index")
            .unique(["architecture", *keys], keep="first", maintain_order=True)
            .filter(pl.int_range(pl.len()).over("architecture") < self._size)
            .collect()["index"]
        )
        self._frames = [designs[rows]]
        return self._frames[0].with_columns(self._architecture)

    def _where_it_matters(self, key: str, keys: list[str]) -> pl.Expr:
        """The hub height of no turbines makes no new design, and nor does the third digit of a continuous size."""
        value = pl.col(key).round_sig_figs(2) if key in self._continuous else pl.col(key)
        sizes = [size for size in self._size_keys.get(".".join(key.split(".")[:2]), ()) if size in keys]
        if not sizes:
            return value
        return pl.when(pl.max_horizontal(sizes).ne_missing(0)).then(value)

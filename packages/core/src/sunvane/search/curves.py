"""What the best design gives up when one of its sizes is changed, and the others follow."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from sunvane.progress import counted
from sunvane.project.project import Project
from sunvane.search.nearby import Nearby

_CHANGES = np.array([-0.5, -0.35, -0.2, -0.1, 0, 0.1, 0.2, 0.35, 0.5])
_REACHES = (1.0, 0.25, 0.06)
"""Of another size, each way, in each round of adjusting it."""
_TRIES = np.linspace(-1, 1, 7)


def size_curves(project: Project, design: Mapping[str, Any]) -> pl.DataFrame:
    """A design with its totals for each `size_key` and each `size`, and whether it is `feasible`.

    The other sizes are adjusted one at a time, so a point may be a little worse than the best with that size.
    """
    near = Nearby(project, design)
    if not near.sizes:
        return pl.DataFrame()

    def best_of(designs: list[dict[str, Any]]) -> pl.DataFrame:
        return near.ranked(designs).unique(["size_key", "size"], keep="first", maintain_order=True)

    found = best_of(
        [
            near.held | {key: size, "size_key": key, "size": float(size)}
            for key in near.sizes
            for size in near.values(key, near.held[key], _CHANGES if near.held[key] else _CHANGES + 0.5)
        ]
    )
    rounds = [(reach, key) for reach in _REACHES for key in near.sizes if len(near.sizes) > 1]
    for reach, other in counted("Varying each size", rounds, len(rounds)):
        rows = found.select(*near.held, "size_key", "size").to_dicts()
        free = (row for row in rows if row["size_key"] != other)
        found = best_of(
            rows + [row | {other: it} for row in free for it in near.values(other, row[other], _TRIES * reach)]
        )
    return found.sort(pl.col("size_key").replace_strict({key: at for at, key in enumerate(near.sizes)}), "size")

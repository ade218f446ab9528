"""Checks a frame of designs, and sorts it into batches that the kernel can run together."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from sunvane.amounts import Floats, Integers
from sunvane.errors import InputError
from sunvane.project.project import Project
from sunvane.project.system import System

_ROW = "row"
_LIKE_DESIGNS = 32


@dataclass(frozen=True)
class Batch:
    """Designs that share their series and their kernel."""

    system: System
    """The first of them."""
    columns: dict[str, Floats]
    rows: Integers
    """Where they stand in the frame."""

    def taken(self, some: slice | Integers) -> "Batch":
        return Batch(self.system, {key: values[some] for key, values in self.columns.items()}, self.rows[some])

    def with_like_together(self) -> "Batch":
        """Like sources and batteries need a generator at the same times. At others, a block of them skips its fleet."""
        parts = {key: part for key, part in self.system.components.items() if key not in self.system.generator_tables}
        sizes = [
            self.columns[path] for key, part in parts.items() if (path := f"{key}.{part.sized_by}") in self.columns
        ]
        if not sizes:
            return self
        shares = np.linspace(0, 1, round((len(self.rows) / _LIKE_DESIGNS) ** (1 / len(sizes))) + 1)[1:-1]
        bands = [np.searchsorted(np.quantile(size, shares), size) for size in sizes]
        return self.taken(np.lexsort([sizes[-1], *reversed(bands)]))


def batches(project: Project, designs: pl.DataFrame) -> Iterator[Batch]:
    """`designs` has key paths for columns, and `row` with each one's position. A null leaves the project's value."""
    keys = [name for name in designs.columns if name != _ROW]
    numbers = [key for key in keys if designs[key].dtype.is_numeric()]
    designs = designs.with_columns(pl.col(pl.Decimal, pl.Float32).cast(pl.Float64))
    shapes = [
        pl.col(key).is_null() if key in numbers else pl.col(key)
        for key in keys
        if key not in numbers or designs[key].has_nulls()
    ]
    for alike in _groups(designs, shapes):
        system = _system_of(project, alike, 0)
        given = [key for key in numbers if alike[key][0] is not None]
        batched = [key for key in given if system.takes_arrays(key)]
        for group in _groups(alike, [pl.col(key) for key in given if key not in batched]):
            columns = {key: group[key].cast(pl.Float64).to_numpy() for key in batched}
            first = system if group is alike else _system_of(project, group, 0)
            for row in _telling_rows(first, columns) - {0}:
                _system_of(project, group, row)
            yield Batch(first, columns, group[_ROW].to_numpy())


def _groups(designs: pl.DataFrame, by: list[pl.Expr]) -> list[pl.DataFrame]:
    return [group for _, group in designs.group_by(by, maintain_order=True)] if by else [designs]


def _telling_rows(system: System, columns: dict[str, Floats]) -> set[int]:
    """Rows that, if all are valid, make every value valid. A NaN counts as both least and greatest."""
    rows = set()
    for key, values in columns.items():
        rows |= {int(values.argmin()), int(values.argmax())}
        if isinstance(system.design[key], int):
            rows.add(int((values != np.rint(values)).argmax()))
    return rows


def _system_of(project: Project, designs: pl.DataFrame, row: int) -> System:
    design = designs.row(row, named=True)
    position = design.pop(_ROW)
    try:
        return project.space.system(design)
    except InputError as error:
        if design.get(error.key or "") is not None:
            error.file = f"designs, row {position}"
        raise

"""Which parts a design has, from the totals of `evaluate`."""

from collections.abc import Collection
from typing import Any

import polars as pl

from sunvane.models.component import Component
from sunvane.models.generator import Generator
from sunvane.project.project import Project
from sunvane.project.system import System

_POWER_KEY = "kw"
"""Of a part that is not there, this is told as 0. Its other values are left out."""


def architecture(project: Project) -> pl.Expr:
    """Such as "PV + battery"."""
    names = (pl.when(is_built).then(pl.lit(title)) for title, is_built in _kinds(project))
    grid = pl.lit("grid" if "grid" in project.space.sections else None, pl.String)
    return pl.concat_str(*names, grid, separator=" + ", ignore_nulls=True).replace("", "nothing").alias("architecture")


def architecture_number(project: Project) -> pl.Expr:
    """The same with a binary digit for each kind, which is quicker to sort by."""
    digits = (is_built.cast(pl.Int64) * 2**place for place, (_, is_built) in enumerate(_kinds(project)))
    return pl.sum_horizontal(pl.lit(0), *digits).alias("architecture")


def _kinds(project: Project) -> list[tuple[str, pl.Expr]]:
    present = {section.kind for section in project.space.sections.values()}
    kinds = (kind for kind in project.registry.kinds.values() if kind.name in present)
    return [(kind.title, pl.col(kind.size_total) > 0) for kind in kinds if kind.size_total]


def lacks_part_of(project: Project, key: str, columns: Collection[str]) -> pl.Expr:
    """Whether a design has none of the part that a key belongs to."""
    section, lacks = project.space.section_of(key), pl.lit(False)
    for name, variant in section.variants.items() if section else ():
        if section and isinstance(part := variant.example, Component):
            size = f"{section.key}.{part.sized_by}"
            is_zero = (pl.col(size).fill_null(part.size) if size in columns else pl.lit(part.size)) == 0
            if isinstance(part, Generator) and (count := f"{section.key}.count") in columns:
                is_zero |= pl.col(count).fill_null(part.count) == 0
            chosen = section.alternative
            lacks |= is_zero & (pl.col(chosen.key) == name) if chosen and chosen.key in columns else is_zero
    return lacks


def without_absent_parts(project: Project, designs: pl.DataFrame) -> pl.DataFrame:
    """A design keeps a part's size and alternative, which tell that it is absent, but no other value of it."""
    sizes = {
        f"{key}.{table.sized_by}"
        for key, section in project.space.sections.items()
        for table in section.examples
        if isinstance(table, Component)
    }
    return designs.with_columns(
        pl.when(~lacks_part_of(project, key, designs.columns)).then(key).otherwise(_when_absent(key)).alias(key)
        for key in designs.columns
        if key in project.variables and (key not in sizes or _has_count(key, designs.columns))
        if not key.endswith(".alternative")
    )


def design_of(system: System) -> dict[str, Any]:
    """The same for one design."""
    design = dict(system.design)
    for name, part in system.components.items():
        kept = (f"{name}.{part.sized_by}", f"{name}.alternative")
        if not any(unit.size for unit in system.units_of(name).values()):
            design |= {key: _when_absent(key) for key in design if key.startswith(f"{name}.") and key not in kept}
            design[kept[0]] = 0 * part.size
    return {key: value for key, value in design.items() if value is not None}


def _has_count(size_key: str, columns: Collection[str]) -> bool:
    return size_key.startswith("generator.") and f"{size_key.rpartition('.')[0]}.count" in columns


def _when_absent(key: str) -> float | None:
    names = key.split(".")
    return 0.0 if names[2:] == [_POWER_KEY] else 0 if names[::2] == ["generator", "count"] else None

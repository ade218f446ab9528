"""Names a design by the kinds of hardware that it has."""

import polars as pl

from sunvane.project.project import Project

_PARTS = {"pv_kw": "PV", "wind_kw": "wind", "battery_kwh": "battery", "generator_kw": "generator"}


def architecture(project: Project) -> pl.Expr:
    """Such as "PV + battery", from the totals of `evaluate`."""
    names = (pl.when(pl.col(size) > 0).then(pl.lit(name)) for size, name in _PARTS.items())
    grid = [pl.lit("grid")] * ("grid" in project.sections)
    return pl.concat_str(*names, *grid, separator=" + ", ignore_nulls=True).replace("", "nothing").alias("architecture")

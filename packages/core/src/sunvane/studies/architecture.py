"""Names a design by the kinds of hardware that it has."""

import polars as pl

_PARTS = {"pv_kw": "PV", "wind_kw": "wind", "battery_kwh": "battery", "generator_kw": "generator"}


def architecture() -> pl.Expr:
    """Such as "PV + battery", from the totals of `evaluate`."""
    names = (pl.when(pl.col(size) > 0).then(pl.lit(name)) for size, name in _PARTS.items())
    return pl.concat_str(*names, separator=" + ", ignore_nulls=True).replace("", "nothing").alias("architecture")

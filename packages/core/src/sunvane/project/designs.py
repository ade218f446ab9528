"""What a script may give as a design."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import polars as pl

from sunvane.errors import InputError
from sunvane.keys import is_key_path

Design = Mapping[str, Any] | pl.DataFrame
"""Values by key path; or one row of `ranking`, `architectures`, `evaluate` or a batch, whose totals are passed over."""


def values_in(design: Design | None) -> dict[str, Any]:
    if isinstance(design, pl.DataFrame):
        if design.height != 1:
            raise InputError(
                f"a design is one row, not {design.height:,}", "Take one, as in ranking[0]; or use evaluate."
            )
        design = design.row(0, named=True)
    if isinstance(design, tuple) and design:
        raise InputError("a design needs the names of its values", "Take a row with .row(0, named=True).")
    given = {} if design is None else dict(design)
    values = {key: value.item() if isinstance(value, np.generic) else value for key, value in given.items()}
    if "npc" not in values:  # then a name without a dot is a mistake, to be told
        return values
    # A row has null for a key that does not apply to it, and pandas makes that NaN.
    return {key: value for key, value in values.items() if is_key_path(key) and value is not None and value == value}


def without_rule(design: Mapping[str, Any], searched: Container[str] = ()) -> dict[str, Any]:
    """Without the rule that was chosen for it, and that rule's settings. The keys in `searched` stay."""
    return {key: value for key, value in design.items() if key in searched or not key.startswith("dispatch.")}

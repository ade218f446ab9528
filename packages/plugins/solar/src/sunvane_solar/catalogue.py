"""The California Energy Commission's list of modules, as pvlib ships it."""

import csv
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sunvane.sdk import Catalogue, Product


def _cec_modules() -> Iterator[Product]:
    pvlib = find_spec("pvlib")  # found without importing it, which takes a second
    assert pvlib is not None
    path = max((Path(str(pvlib.origin)).parent / "data").glob("sam-library-cec-modules-*.csv"))
    source = f"CEC list of {path.stem[-10:]}, in pvlib"
    with path.open(encoding="utf-8", newline="") as file:
        titles, _units, _variables, *rows = csv.reader(file)
    for row in filter(None, rows):
        yield Product(row[0], source, partial(_keys, titles, row))


def _keys(titles: list[str], row: list[str]) -> dict[str, Any]:
    cells = dict(zip(titles, row, strict=False))
    columns = {"rated_w": "STC", "voc_v": "V_oc_ref", "isc_a": "I_sc_ref", "noct_c": "T_NOCT", "panel_m2": "A_c"}
    keys = {key: float(cells[column]) for key, column in columns.items()}
    # The list has the coefficient of power itself, which is steeper than that of the voltage.
    return keys | {"model": "datasheet", "temperature_coefficient_per_k": float(cells["gamma_r"]) / 100}


CEC_MODULES = Catalogue("pv", "cec-modules", _cec_modules)

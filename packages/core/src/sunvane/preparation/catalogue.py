"""Searches the products that plugins supply."""

from typing import Any

import polars as pl

from sunvane.errors import InputError, nearest
from sunvane.models.catalogue import NAMED_BY, TYPICAL, squeezed
from sunvane.plugins.registry import installed_plugins
from sunvane.results.checks import Products

_KINDS = {"turbine": "wind", "module": "pv", "battery": "battery", TYPICAL: TYPICAL}
_RATINGS = (("rated_kw", "{:,g} kW"), ("rated_w", "{:,.0f} W"), ("unit_ah", "{:g} Ah"), ("unit_v", "{:g} V"))


def search_catalogue(words: str = "", kind: str | None = None, limit: int = 30) -> Products:
    """Products whose names hold all the words. `kind` is "turbine", "module", "battery" or "typical"."""
    if kind is not None and kind not in _KINDS:
        raise InputError(f"'{kind}' is no kind of product", nearest(kind, _KINDS))
    registry, wanted = installed_plugins(), [squeezed(word) for word in words.split()]
    found = [
        (label, product)
        for label in ([kind] if kind else [TYPICAL, "battery", "turbine", "module"])
        for product in registry.products(_KINDS[label])
        if any(all(word in spelling for word in wanted) for spelling in product.spellings)
    ]
    rows = [
        (label, one.name, _rating(one.keys), NAMED_BY.get(_KINDS[label], label), one.source)
        for label, one in found[:limit]
    ]
    schema = dict.fromkeys(["kind", "name", "rating", "key", "source"], pl.String)
    return Products(matches=len(found), products=pl.DataFrame(rows, schema, orient="row"), warnings=registry.warnings)


def _rating(keys: dict[str, Any]) -> str:
    if "for" in keys:
        unit, price = "kWh" if keys["for"] == "battery" else "kW", keys.get("cost", {}).get("capital", 0)
        return f"{price:,g} {keys.get('currency')}/{unit}, {keys.get('year', 'undated')}"
    return " × ".join(form.format(keys[key]) for key, form in _RATINGS if key in keys)

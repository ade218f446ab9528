"""Fills a component's table from a product or typical values, in the project's currency and the part's units."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sunvane.errors import InputError
from sunvane.models.battery import Battery, BatteryCost
from sunvane.models.catalogue import NAMED_BY, TYPICAL, Listed, Product, Typical
from sunvane.models.component import Component
from sunvane.models.generator import Generator, GeneratorCost
from sunvane.models.source import Source, SourceCost
from sunvane.parameters import label_of_field

ABOUT = ("for", "year", "currency", "for_kw", "default")
"""An entry's keys that describe it. The others are a component's."""
_OF_A_PRICE = ("year", "currency")
_BY_RATING = {"capital": "capital_per_rated_kw", "om_per_year": "om_per_rated_kw_year"}
_REPLACED_BY = {
    "capital": {"capital", "quotes", "capital_per_rated_kw"},
    "capital_per_rated_kw": {"capital", "quotes", "capital_per_rated_kw"},
    "capital_per_kw": {"capital_per_kw", "quotes"},
    "quotes": {"capital", "quotes", "capital_per_rated_kw"},
    "fixed": {"fixed", "quotes"},
    "om_per_year": {"om_per_year", "om_fraction_per_year", "om_per_rated_kw_year"},
}
"""A project's own key takes the place of those that price the same thing. Quotes price the whole part."""


class Currencies(NamedTuple):
    currency: str = "USD"
    exchange_rates: Mapping[str, float] = {}


def defaults_of(entry: Product, kind: str, money: Currencies) -> dict[str, Any]:
    if entry.keys.get("for") != kind:
        cause = f"'{entry.name}' is for {entry.keys.get('for')}, and this is {kind}"
        raise InputError(cause, "`sunvane catalogue --kind typical` lists the others.", key=TYPICAL)
    return _converted({key: it for key, it in entry.keys.items() if key not in ABOUT}, _rate(entry, money) or 1.0)


def built_on(
    entry: Product, kind: str, money: Currencies, own: dict[str, Any], build: Callable[[dict[str, Any]], Component]
) -> Component:
    """`build` makes the part from defaults. An entry's prices are per kW, or for a battery per kWh."""
    cost = _left_to(keys := defaults_of(entry, kind, money), own)
    gives_price, part = bool(cost.keys() & {"capital", "capital_per_rated_kw"}), build(keys | {"cost": cost})
    if isinstance(part, Source) and part.sized_by != "kw":
        part = build(keys | {"cost": {_BY_RATING.get(key, key): it for key, it in cost.items()}})
    elif isinstance(part, Battery) and (kwh := part.model_copy(update={part.sized_by: 1}).rated_kwh) != 1:
        part = build(keys | {"cost": {key: it * kwh if key in _BY_RATING else it for key, it in cost.items()}})
    about = entry.keys
    low_kw, high_kw = about.get("for_kw", (0, float("inf")))
    return part.resting_on(
        Typical(
            entry.name,
            entry.source,
            about.get("year"),
            about["currency"],
            _rate(entry, money),
            (low_kw, high_kw),
            gives_price,
            tuple(key for key in ("capital_per_kw", "fixed") if cost.get(key)),
        )
    )


def listed_for(
    product: Product, kind: str, money: Currencies, own: dict[str, Any]
) -> tuple[dict[str, Any], Listed | None]:
    """A product's keys, with the prices that the project leaves to it in the project's currency; and if so, how."""
    keys = {key: it for key, it in product.keys.items() if key not in _OF_A_PRICE}
    if cost := _left_to(keys, own):
        keys["cost"] = cost
    else:
        keys.pop("cost", None)
    if not has_price({"cost": cost}):
        return keys, None
    currency = product.keys.get("currency")
    rate = None if currency is None else _rate(product, money, NAMED_BY[kind])
    return _converted(keys, rate or 1.0), Listed(product.name, currency, product.keys.get("year"), rate)


def has_price(keys: dict[str, Any]) -> bool:
    return bool(_converted(keys, 2.0) != keys)


def _left_to(keys: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Those of a catalogue's prices and lives that the project's own do not replace."""
    given = set(own["cost"]) if isinstance(own.get("cost"), dict) else set()
    return {key: it for key, it in keys.get("cost", {}).items() if not given & _REPLACED_BY.get(key, {key})}


def _rate(entry: Product, money: Currencies, key: str = TYPICAL) -> float | None:
    theirs = entry.keys.get("currency")
    if not isinstance(theirs, str):
        raise InputError(f"'{entry.name}' states no currency", "Tell the plugin's author.", key=key)
    if theirs == money.currency.strip().upper():
        return None
    if theirs not in money.exchange_rates:
        cause = f"'{entry.name}' is priced in {theirs}, and the project in {money.currency}"
        cure = f"Under [economics], add exchange_rates = {{ {theirs} = ... }}: what one {theirs} costs."
        raise InputError(cause, cure, key=key, code="no-exchange-rate", values={"currency": theirs})
    return money.exchange_rates[theirs]


def _converted(value: Any, rate: float, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _converted(it, rate, name) for name, it in value.items()}
    if isinstance(value, list):
        return [_converted(it, rate) for it in value]
    return value * rate if _is_money(key) else value


@functools.cache
def _is_money(key: str) -> bool:
    models = (model for model in (SourceCost, BatteryCost, GeneratorCost, Generator) if key in model.model_fields)
    return key == "price" or any("{currency}" in label_of_field(model, key).unit for model in models)

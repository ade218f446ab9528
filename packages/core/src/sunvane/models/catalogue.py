"""Products by name. An entry is a set of project keys, so a product that is only data needs no code."""

import re
import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from sunvane.errors import InputError, nearest
from sunvane.keys import KeyPath
from sunvane.notices import Notice, Notices

NAMED_BY = {"wind": "turbine", "pv": "module", "battery": "product"}
"""The key that names a product, for each kind of component."""
TYPICAL = "typical"
"""The kind of a catalogue of typical prices, and the key that names one of its entries."""

_MOST_NAMES_COMPARED = 3000


def squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


@dataclass(frozen=True)
class Product:
    """A turbine, module or battery."""

    name: str
    source: str
    """Where its figures come from."""
    load: Callable[[], dict[str, Any]]
    """Gives its keys, `model` among them. A project's own keys override them."""
    aliases: tuple[str, ...] = ()

    @cached_property
    def keys(self) -> dict[str, Any]:
        return self.load()

    @cached_property
    def spellings(self) -> list[str]:
        return [squeezed(name) for name in (self.name, *self.aliases)]


@dataclass(frozen=True)
class Typical:
    """The entry of typical values that a component names."""

    name: str
    source: str
    year: int | None
    currency: str
    rate: float | None
    """Of exchange, where the project has another currency."""
    for_kw: tuple[float, float]
    gives_price: bool
    """Whether the project leaves the price to it."""
    extras: tuple[str, ...] = ()
    """The prices on top of `capital` that the project leaves to it."""

    def note(self, key: str, notices: Notices) -> None:
        money = f"in {self.currency}" + f" of {self.year}" * bool(self.year)
        money += f", at a rate of {self.rate:g}" if self.rate else ""
        about = f"'{self.name}' ({self.source}; {money})"
        if self.gives_price:
            notices.warn(
                "{part} has a typical price, that of {source}.",
                "typical-price",
                "Get a quote before you buy.",
                part=KeyPath(key),
                source=about,
            )
        elif self.extras:
            notices.warn(
                "{part} also pays the {extras: and } of {source}.",
                "typical-extras",
                "If your own price includes that, set it to 0.",
                part=KeyPath(key),
                extras=[Notice("<.cost.{name}>", name=name) for name in self.extras],
                source=about,
            )
        else:
            notices.note(
                "{part} takes what it does not state from the typical values of {source}.",
                "typical-values",
                part=KeyPath(key),
                source=about,
            )


@dataclass(frozen=True)
class Listed:
    """The price that a component takes from its product."""

    name: str
    currency: str | None
    year: int | None
    rate: float | None

    def note(self, key: str, notices: Notices) -> None:
        if self.currency is None:
            notices.warn(
                "{part} has the price of '{product}', which states no currency. It is taken as the project's.",
                "price-without-currency",
                part=KeyPath(key),
                product=self.name,
            )
        else:
            money = f"in {self.currency}" + f" of {self.year}" * bool(self.year)
            money += f", at a rate of {self.rate:g}" if self.rate else ""
            notices.note(
                "{part} has the catalogue's price of '{product}', {money}.",
                "catalogue-price",
                part=KeyPath(key),
                product=self.name,
                money=money,
            )


@dataclass(frozen=True)
class Catalogue:
    """Products of one kind: "wind", "pv" or "battery"; or "typical" values. They are listed when first wanted."""

    kind: str
    name: str
    load: Callable[[], Iterable[Product]]

    @cached_property
    def products(self) -> list[Product]:
        return list(self.load())

    @classmethod
    def from_toml(cls, kind: str, path: Path) -> "Catalogue":
        """A file with a table per product, which holds its `source` and its keys."""

        def load() -> Iterable[Product]:
            try:
                tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
                for name, keys in tables.items():
                    yield Product(name, keys.pop("source"), partial(dict, keys))
            except (OSError, ValueError, KeyError, AttributeError) as error:
                cure = 'Give each product a ["table"] with a `source`.'
                raise InputError(f"the catalogue cannot be read ({error!r})", cure, file=path) from None

        return cls(kind, f"{path.parent.name}/{path.name}", load)


def find_product(products: Sequence[Product], name: str, key: str) -> Product:
    """By name, without regard to case, spaces or punctuation. The end of a name will do if it fits only one."""
    wanted = squeezed(name)
    tests: tuple[Callable[[Product], bool], ...] = (
        lambda product: product.name == name,
        lambda product: wanted == product.spellings[0],
        lambda product: wanted in product.spellings,
        lambda product: len(wanted) > 3 and any(spelling.endswith(wanted) for spelling in product.spellings),
    )
    found = next(filter(None, (list(filter(test, products)) for test in tests)), [])
    if len(found) == 1 or (found and found[0].name == name):
        return found[0]
    if found:
        cure = f"Choose from: {', '.join(product.name for product in found[:12])}."
        raise InputError(f"'{name}' fits several products", cure, key=key)
    alike = sorted(products, key=lambda product: product.spellings[0][:3] != wanted[:3])[:_MOST_NAMES_COMPARED]
    hint = nearest(name, [product.name for product in alike])
    cure = hint if hint.startswith("Did") else "`sunvane catalogue WORD` searches it."
    raise InputError(f"the catalogue has no {key} '{name}'", cure, key=key)

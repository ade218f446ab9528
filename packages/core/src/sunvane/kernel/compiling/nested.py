"""Tuples that may hold tuples, and the flat rows of numbers that they stand for."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

Nested = TypeVar("Nested", bound=tuple[Any, ...])


def leaves(values: tuple[Any, ...]) -> list[Any]:
    found = []
    for value in values:
        found += leaves(value) if isinstance(value, tuple) else [value]
    return found


def named_leaves(values: tuple[Any, ...]) -> Iterator[tuple[str, Any]]:
    """Those that are fields of a NamedTuple."""
    for name, value in itertools.zip_longest(getattr(values, "_fields", ()), values):
        yield from named_leaves(value) if isinstance(value, tuple) else [(name, value)] * bool(name)


def refilled(like: Nested, values: Iterable[Any]) -> Nested:
    """The same types, with the next of `values` at each leaf."""
    values = iter(values)
    items = [refilled(one, values) if isinstance(one, tuple) else next(values) for one in like]
    return tuple.__new__(type(like), items)


def zeroed(like: Nested) -> Nested:
    return refilled(like, itertools.repeat(0.0))


def height_of(values: tuple[Any, ...]) -> int:
    return len(leaves(values))


def types_in(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """All that compilation depends on. The tuples themselves compare equal whatever their classes."""
    return type(values), *[types_in(one) if isinstance(one, tuple) else float for one in values]


def first_rows(values: tuple[Any, ...], stride: int = 1) -> list[int]:
    """Where each item starts, and where the last one ends."""
    return [0, *itertools.accumulate(stride * height_of((one,)) for one in values)]

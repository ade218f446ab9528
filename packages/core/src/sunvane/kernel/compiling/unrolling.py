"""Loops over a project's parts, written out, since each part has functions and types of its own.

A real loop would also stop the vectorising of the loop over designs around it.
"""

import functools
from collections.abc import Callable, Iterable
from typing import Any

Function = Callable[..., Any]


@functools.cache
def each(functions: tuple[Function, ...], columns: int) -> Function:
    """`(a, b, ...)` to `(f0(a[0], b[0], ...), f1(a[1], b[1], ...), ...)`."""
    calls = (f"f{place}({_items(columns, place)})" for place in range(len(functions)))
    return _written(functions, _names(columns), [f"return {_tuple(calls)}"])


@functools.cache
def fold(function: Function, count: int, columns: int) -> Function:
    """`(carry, a, b, ...)` to the carry that `function(carry, a[i], b[i], ...)` leaves after `count` places."""
    lines = [f"carry = f0(carry, {_items(columns, place)})" for place in range(count)]
    return _written([function], f"carry, {_names(columns)}", [*lines, "return carry"])


@functools.cache
def scan(functions: tuple[Function, ...], columns: int, *, backwards: bool = False) -> Function:
    """As `fold`, where each function gives `(carry, result)`. It returns the results."""
    places = range(len(functions))
    lines = [f"carry, r{at} = f{at}(carry, {_items(columns, at)})" for at in sorted(places, reverse=backwards)]
    return _written(functions, f"carry, {_names(columns)}", [*lines, f"return {_tuple(f'r{at}' for at in places)}"])


def _names(columns: int) -> str:
    return ", ".join(f"c{column}" for column in range(columns))


def _items(columns: int, place: int) -> str:
    return ", ".join(f"c{column}[{place}]" for column in range(columns))


def _tuple(items: Iterable[str]) -> str:
    return f"({''.join(f'{item}, ' for item in items)})"


def _written(functions: Iterable[Function], arguments: str, lines: list[str]) -> Function:
    names: dict[str, Any] = {"__name__": __name__} | {f"f{place}": one for place, one in enumerate(functions)}
    exec("\n    ".join([f"def unrolled({arguments}):", *lines]), names)
    return names["unrolled"]

"""Moves tuples of numbers in and out of a flat array, as plain loads and stores that LLVM can vectorise.

A tuple may hold tuples, whose numbers then follow each other.
"""

import itertools
from collections.abc import Iterator
from typing import Any, TypeVar

from numba import types
from numba.extending import intrinsic, overload

from sunvane.amounts import Floats

Row = TypeVar("Row", bound=tuple[Any, ...])


def gather(like: Row, array: Floats, start: int, stride: int) -> Row:
    """A tuple of the same type as `like`, from every `stride`th element of `array`."""
    places = itertools.count(start, stride)

    def filled(part: Any) -> Any:
        if isinstance(part, tuple):
            return getattr(part, "_make", tuple)([filled(one) for one in part])
        return float(array[next(places)])

    return filled(like)


def scatter(values: tuple[Any, ...], array: Floats, start: int, stride: int) -> None:
    """The reverse of `gather`."""
    for field, value in enumerate(leaves(values)):
        array[start + field * stride] = value


def leaves(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        yield from leaves(value) if isinstance(value, tuple) else [value]


def load_block(table: Floats, first: int, lanes: int, work: Floats) -> None:
    """Columns past the table's end repeat its last."""
    for row in range(table.shape[0]):
        for lane in range(lanes):
            work[row * lanes + lane] = table[row, min(first + lane, table.shape[1] - 1)]


def store_block(work: Floats, lanes: int, table: Floats, first: int, first_row: int) -> None:
    for row in range(first_row, table.shape[0]):
        for lane in range(min(lanes, table.shape[1] - first)):
            table[row, first + lane] = work[row * lanes + lane]


def _addresses(context: Any, builder: Any, signature: Any, args: Any) -> Iterator[Any]:
    data = context.make_array(signature.args[1])(context, builder, args[1]).data
    for field in itertools.count():
        offset = builder.mul(args[3], context.get_constant(types.intp, field))
        yield builder.gep(data, [builder.add(args[2], offset)], inbounds=True)


def _load(_: Any, like: Any, array: Any, start: Any, stride: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        addresses = _addresses(context, builder, signature, args)

        def loaded(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [loaded(one) for one in kind])
            return builder.load(next(addresses))

        return loaded(like)

    return like(like, array, types.intp, types.intp), emit


def _store(_: Any, values: Any, array: Any, start: Any, stride: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        addresses = _addresses(context, builder, signature, args)

        def store(value: Any, kind: Any) -> None:
            if isinstance(kind, types.BaseTuple):
                for field, one in enumerate(kind):
                    store(builder.extract_value(value, field), one)
            else:
                builder.store(context.cast(builder, value, kind, types.float64), next(addresses))

        store(args[0], values)
        return context.get_dummy_value()

    return types.none(values, array, types.intp, types.intp), emit


_compiled_load, _compiled_store = intrinsic(_load), intrinsic(_store)


def _gather(like, array, start, stride):  # type: ignore[no-untyped-def]  # Numba compares annotations too
    return lambda like, array, start, stride: _compiled_load(like, array, start, stride)


def _scatter(values, array, start, stride):  # type: ignore[no-untyped-def]
    return lambda values, array, start, stride: _compiled_store(values, array, start, stride)


overload(gather, inline="always")(_gather)
overload(scatter, inline="always")(_scatter)
OVERLOADED = (gather, scatter, leaves)
"""Numba has its own versions of these, or never meets them."""

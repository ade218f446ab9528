"""Moves tuples of numbers in and out of a flat array, as plain loads and stores that LLVM can vectorise."""

from typing import Any, TypeVar

from numba import types
from numba.extending import intrinsic, overload

Row = TypeVar("Row", bound=tuple[float, ...])


def gather(like: Row, array: Any, start: int, stride: int) -> Row:
    """A tuple of the same type as `like`, from every `stride`th element of `array`."""
    values = [float(array[start + field * stride]) for field in range(len(like))]
    row: Any = getattr(like, "_make", tuple)(values)
    return row


def scatter(values: tuple[float, ...], array: Any, start: int, stride: int) -> None:
    """The reverse of `gather`."""
    for field, value in enumerate(values):
        array[start + field * stride] = value


def _addresses(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    row, array = signature.args[:2]
    data = context.make_array(array)(context, builder, args[1]).data
    offsets = [builder.mul(args[3], context.get_constant(types.intp, field)) for field in range(len(row))]
    return [builder.gep(data, [builder.add(args[2], offset)], inbounds=True) for offset in offsets]


def _load(_: Any, like: Any, array: Any, start: Any, stride: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [builder.load(address) for address in _addresses(context, builder, signature, args)]
        return context.make_tuple(builder, like, values)

    return like(like, array, types.intp, types.intp), emit


def _store(_: Any, values: Any, array: Any, start: Any, stride: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        for field, address in enumerate(_addresses(context, builder, signature, args)):
            value = context.cast(builder, builder.extract_value(args[0], field), values[field], types.float64)
            builder.store(value, address)
        return context.get_dummy_value()

    return types.none(values, array, types.intp, types.intp), emit


_compiled_load, _compiled_store = intrinsic(_load), intrinsic(_store)


def _gather(like, array, start, stride):  # type: ignore[no-untyped-def]  # Numba compares annotations too
    return lambda like, array, start, stride: _compiled_load(like, array, start, stride)


def _scatter(values, array, start, stride):  # type: ignore[no-untyped-def]
    return lambda values, array, start, stride: _compiled_store(values, array, start, stride)


overload(gather, inline="always")(_gather)
overload(scatter, inline="always")(_scatter)

"""Finds the code that goes into a kernel, and hashes it.

Numba's disk cache watches only the file of the outermost function, so it would go silently stale when
a plugin changes. The hash goes into the kernel's name instead.
"""

import ast
import hashlib
import sys
from collections.abc import Iterator, Sequence
from enum import Enum, EnumMeta
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_COMPILED_BY_NUMBA_ITSELF = {"numba", "numpy", *sys.stdlib_module_names}


def reachable(root: Any, without: Sequence[Any] = ()) -> list[FunctionType]:
    """`root` and every Python function that it can call, in a fixed order."""
    found: list[FunctionType] = []
    waiting = [root]
    while waiting:
        value = waiting.pop()
        function = getattr(value, "py_func", value)
        if isinstance(function, FunctionType) and function not in (*found, *without) and _is_ours(function.__module__):
            found.append(function)
            waiting.extend(_used_by(function))
    return found


def fingerprint(functions: list[FunctionType]) -> str:
    """A hash of the functions as they are loaded, with all that Numba freezes into them, and without their comments."""
    digest = hashlib.sha256()
    for function in functions:
        for code in _code_objects(function.__code__):
            constants = [_describe(value) for value in code.co_consts if value is not function.__doc__]
            digest.update(code.co_code + repr((code.co_names, code.co_varnames, constants)).encode())
        used = [_describe(value, functions) for value in _used_by(function)]
        digest.update(repr(used).encode())
    packages = {__name__.partition(".")[0], *(function.__module__.partition(".")[0] for function in functions)}
    for file in _extending_numba(packages):
        digest.update(ast.dump(ast.parse(file.read_bytes())).encode())
    return digest.hexdigest()[:24]


def _is_ours(module: str | None) -> bool:
    return module is not None and module.partition(".")[0] not in _COMPILED_BY_NUMBA_ITSELF


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _used_by(function: FunctionType) -> list[Any]:
    """The globals, module attributes, closure cells and defaults that Numba freezes into a function."""
    names = [name for code in _code_objects(function.__code__) for name in code.co_names]
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    seen = set()
    for value in values:  # grows while it is read, to follow `package.module.function`
        if isinstance(value, ModuleType) and _is_ours(value.__name__) and value not in seen:
            seen.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return [*values, *(function.__defaults__ or ())]


def _describe(value: Any, functions: Sequence[FunctionType] = ()) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_describe(item, functions) for item in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, int | float | complex | str | np.generic):
        return value
    if isinstance(value, Enum | EnumMeta):
        return repr(value), [one.value for one in (value if isinstance(value, EnumMeta) else [value])]
    if isinstance(function := getattr(value, "py_func", value), FunctionType) and function in functions:
        return functions.index(function), repr(getattr(value, "targetoptions", ""))
    defaults = [_describe(one) for one in getattr(value, "_field_defaults", {}).values()]
    return getattr(value, "__name__", None), getattr(value, "_fields", None), defaults


def _extending_numba(packages: set[str]) -> list[Path]:
    """The files that import Numba. They may give a function other code than its own, as `overload` does."""

    def is_numbas(value: Any) -> bool:
        name = value.__name__ if isinstance(value, ModuleType) else isinstance(value, FunctionType) and value.__module__
        return str(name).partition(".")[0] == "numba"

    modules = [module for name, module in sorted(sys.modules.copy().items()) if name.partition(".")[0] in packages]
    files = (getattr(one, "__file__", None) for one in modules if any(map(is_numbas, list(vars(one).values()))))
    return [Path(file) for file in files if file and file.endswith(".py") and Path(file).is_file()]

"""Finds the code that goes into a kernel, and hashes it.

Numba's disk cache watches only the file of the outermost function, so it would go silently stale when
a plugin changes. The hash goes into the kernel's name instead.
"""

import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_COMPILED_BY_NUMBA_ITSELF = {"numba", "numpy", *sys.stdlib_module_names}


def reachable(root: Any) -> list[FunctionType]:
    """`root` and every Python function that it can call, in a fixed order."""
    found: list[FunctionType] = []
    waiting = [root]
    while waiting:
        value = waiting.pop()
        function = getattr(value, "py_func", value)
        if isinstance(function, FunctionType) and function not in found and _is_ours(function.__module__):
            found.append(function)
            waiting.extend(_used_by(function))
    return found


def fingerprint(functions: list[FunctionType]) -> str:
    """A hash of the functions as they are loaded, and of all source files of their plugins and of the kernel.

    The loaded code counts too, because a file can be edited while a process still runs the old version.
    """
    digest = hashlib.sha256()
    for function in functions:
        for code in _code_objects(function.__code__):
            constants = [value for value in code.co_consts if not isinstance(value, CodeType | frozenset)]
            digest.update(code.co_code + repr((code.co_names, constants)).encode())
        digest.update(repr([_describe(value) for value in _used_by(function)]).encode())
    for package in sorted({function.__module__.partition(".")[0] for function in functions}):
        for file in _source_files(package):
            digest.update(file.read_bytes())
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


def _describe(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_describe(item) for item in value]
    if isinstance(value, int | float | str | np.generic):
        return value
    return getattr(value, "__name__", None), getattr(value, "_fields", None)


def _source_files(package: str) -> list[Path]:
    module = sys.modules.get(package)
    if package == __name__.partition(".")[0]:  # so that an edit elsewhere in core compiles nothing again
        files = sorted(Path(__file__).parent.glob("*.py"))
    elif folders := getattr(module, "__path__", None):
        files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]
    else:
        files = [Path(getattr(module, "__file__", None) or "")]
    return [file for file in files if file.is_file()]

"""Compiles each kernel once, and keeps the machine code on disk."""

import contextlib
import functools
import threading
from collections.abc import Callable, Hashable
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.extending import register_jitable

from sunvane.kernel.compiling import cache, lanes
from sunvane.kernel.compiling.diagnosis import explain
from sunvane.kernel.compiling.fingerprint import fingerprint, reachable

# No reassociation: sums must not depend on how LLVM groups them.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz", "nnan", "arcp"}}
_ANCHOR = str(Path(__file__).with_name("__init__.py"))
"""Numba drops a cached function when its file is touched. Ours go by their fingerprints, and claim this file."""

Kernel = Callable[..., Any]

_lock = threading.Lock()
_kernels: dict[Any, Kernel] = {}


def kernel_for(key: Hashable, compose: Callable[[], Any], signature: str) -> Kernel:
    """What `compose` gives, compiled. It releases the GIL, so threads can share it."""
    if key in _kernels:  # without waiting for a thread that compiles another
        return _kernels[key]
    with _lock:
        if key not in _kernels:
            _kernels[key] = _compile(compose(), signature, _OPTIONS)
        return _kernels[key]


def compiled_for(function: FunctionType, arguments: tuple[Any, ...]) -> Any:
    """A plugin's own function, for arguments of these types. It may use infinity, which the kernel may not."""
    key = (function, tuple(map(numba.typeof, arguments)))
    with _lock:
        if key not in _kernels:
            _kernels[key] = _compile(function, key[1], {"error_model": "numpy"})
        return _kernels[key]


def _compile(run: Any, signature: Any, options: dict[str, Any]) -> Kernel:
    functions = reachable(run, lanes.BUILT_IN)
    for function in functions[1:]:
        _make_callable_from_numba(function, is_kernel=options is _OPTIONS)
    # An unwritable folder and a full disk each fail in their own way. A fault in the code itself is
    # raised again by the attempt without a cache.
    with contextlib.suppress(Exception):
        return _through_cache(_anchored(run, f"kernel_{fingerprint(functions)}"), signature, options)
    try:
        kernel: Kernel = numba.njit(signature, nogil=True, **options)(run)
    except Exception as error:  # Numba has no one class for what it cannot compile
        raise explain(error, functions) from error
    return kernel


def _anchored(run: FunctionType, name: str) -> FunctionType:
    code = run.__code__.replace(co_filename=_ANCHOR, co_firstlineno=1)
    twin = FunctionType(code, run.__globals__, name, run.__defaults__, run.__closure__)
    twin.__qualname__ = name
    return twin


def _through_cache(run: Any, signature: Any, options: dict[str, Any]) -> Kernel:
    kernel = numba.njit(nogil=True, cache=True, **options)(run)
    # Numba's own key would pickle the functions that this one closes over, with their line numbers.
    kernel._cache._index_key = lambda signature, codegen: (signature, codegen.magic_tuple())
    folder = Path(kernel.stats.cache_path)
    cache.remove_damaged(folder, run.__qualname__)
    _load_without_compiler(kernel, signature)
    kernel.compile(signature)
    kernel.disable_compile()
    if kernel.stats.cache_misses:
        with contextlib.suppress(OSError):
            cache.seal(folder, run.__qualname__)
    return kernel


def _load_without_compiler(kernel: Any, signature: Any) -> None:
    """Before it looks in its cache, Numba imports all that it can compile, which takes half a second.

    Machine code needs only the runtime. These names are Numba's private ones; without them, it goes its own way.
    """
    with contextlib.suppress(AttributeError, ImportError, TypeError):
        import numba.cpython.hashing  # it and the extensions define symbols that machine code may use
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.runtime import rtsys

        with global_compiler_lock:
            rtsys.initialize(kernel.targetctx)
            numba.core.entrypoints.init_all()
            if found := kernel._cache._load_overload(signature, kernel.targetctx):
                kernel.add_overload(found)


@functools.cache
def _make_callable_from_numba(function: FunctionType, *, is_kernel: bool) -> None:
    """Plugins' functions are plain Python, which spares them importing Numba when they load."""
    # Counting references to arrays would cost more than a small function's arithmetic.
    register_jitable(
        forceinline=True, _nrt=False, no_cfunc_wrapper=True, **(_OPTIONS if is_kernel else {"error_model": "numpy"})
    )(function)

"""A battery's power rating, read from the limits that its model gives the kernel."""

import contextlib
import functools
from collections.abc import Callable
from contextvars import ContextVar
from types import FunctionType
from typing import Any, Protocol

import numpy as np

from sunvane.amounts import Amount

_SECOND = 1 / 3600
_is_reading: ContextVar[bool] = ContextVar("is_reading", default=False)


class _Stepped(Protocol):
    @property
    def rated_kwh(self) -> float: ...
    def step(self, step_hours: float) -> Any: ...
    def state_at(self, state_of_charge: float) -> Any: ...


def power_rating_kw(battery: _Stepped) -> Amount:
    """What it can give for an instant. If only its energy limits that, what it can give for an hour."""
    if _is_reading.get():  # its own step asks, and so takes one kW for each kWh as its limit
        return battery.rated_kwh
    token = _is_reading.set(True)
    try:
        kw = most_discharge_kw(battery, _SECOND)
        is_limited = np.isclose(kw, most_discharge_kw(battery, 2 * _SECOND), rtol=0.01)
        kw = kw if np.all(is_limited) else np.where(is_limited, kw, most_discharge_kw(battery, 1.0))
    finally:
        _is_reading.reset(token)
    return kw if np.ndim(kw) else float(kw)


def most_discharge_kw(battery: _Stepped, step_hours: float) -> Amount:
    """When it is full."""
    (parameters, limits, _), state = battery.step(step_hours), battery.state_at(1.0)
    with contextlib.suppress(ValueError, TypeError, AttributeError):
        return np.asarray(_for_arrays(limits)(parameters, state)[1], dtype=float)

    def of_one(*numbers: float) -> float:
        return limits(parameters._make(numbers[: len(parameters)]), state._make(numbers[len(parameters) :]))[1]

    return np.vectorize(of_one, otypes=[float])(*parameters, *state)


@functools.cache
def _for_arrays(function: Any) -> Callable[..., Any]:
    """Most limits are arithmetic with `min` and `max`, which take all designs at once as NumPy's."""
    function = getattr(function, "py_func", function)
    extremes = {
        "min": lambda *values: functools.reduce(np.minimum, values),
        "max": lambda *values: functools.reduce(np.maximum, values),
    }
    return FunctionType(
        function.__code__, function.__globals__ | extremes, None, function.__defaults__, function.__closure__
    )

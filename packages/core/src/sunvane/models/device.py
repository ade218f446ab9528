"""Whatever has a state, and takes or gives power: a store, or a load that can wait."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Field, PrivateAttr

from sunvane.amounts import Floats
from sunvane.inputs.clock import Clock
from sunvane.inputs.context import Context
from sunvane.inputs.memory import identity
from sunvane.labels import Label
from sunvane.models.component import Component
from sunvane.models.rule import Nothing
from sunvane.parameters import Whole, parameter


class Offer(NamedTuple):
    """What a device needs and can do in this step, at its terminals. None is negative."""

    must_take_kw: float
    """Of a load, what can wait no longer. Of a store, what it draws beside its charge, as pumps do."""
    can_take_kw: float
    """Beyond that."""
    can_give_kw: float
    """Only a store gives."""


class Exchange(NamedTuple):
    """What came of an offer."""

    taken_kw: float
    given_kw: float
    lacking_kw: float
    """The part of `must_take_kw` that nothing could supply."""


def _no_readings(parameters: Any, before: Any, after: Any, series: Any, exchange: Exchange) -> Nothing:
    return Nothing()


class DeviceStep(NamedTuple):
    """One time step of a device. Its data are NamedTuples of numbers, and its physics plain scalar functions."""

    parameters: Any
    state_at: Callable[[Any], Any]
    """From how full it is, 0 to 1, to its state at rest. A store's state has a field `stored_kwh`."""
    offer: Callable[[Any, Any, Any], Offer]
    """`(parameters, state, series)` to its offer."""
    advance: Callable[[Any, Any, Any, Exchange], Any]
    """`(parameters, state, series, exchange)` to the next state."""
    series: Any = Nothing()
    """Arrays from its `DeviceInputs`. The functions get this step's numbers in their place."""
    measure: Callable[[Any, Any, Any, Any, Exchange], Any] = _no_readings
    """`(parameters, state, next state, series, exchange)` to readings, which are summed over time for `Use`."""
    readings: Any = Nothing()
    """Zeros, of the type that `measure` returns."""


@dataclass(frozen=True)
class DeviceInputs:
    """What a device meets, the same for all designs. Each array has a value per step."""

    load_kw: Floats | None = None
    """Of a load: what it would draw if it never waited. It counts as load, and grows with that."""
    series: Mapping[str, Floats] = field(default_factory=dict)
    ageing: float = 1.0
    """Years of its calendar life that pass in one."""

    def between(self, first: int, after: int) -> "DeviceInputs":
        load_kw = None if self.load_kw is None else self.load_kw[first:after]
        return replace(self, load_kw=load_kw, series={name: one[first:after] for name, one in self.series.items()})


class Device(Component):
    """The base of `Storage` and `FlexibleLoad`. A new `kind` is a new table of the project file."""

    kind_title: ClassVar[str] = ""
    """What people call a new kind, such as "flow battery". Default: `kind`."""
    trace_columns: ClassVar[dict[str, Label]] = {}
    """The fields of its state or its readings that the trace keeps."""
    total_labels: ClassVar[dict[str, Label]] = {}
    """Those of its `yearly_totals` that people are shown."""

    order_of_use: Annotated[Whole, Field(ge=1, le=1000)] | None = parameter(
        "Order of use",
        "",
        "Running",
        "Its place among the stores, or among the loads that wait. 1 is filled and emptied first, and equals share in "
        "proportion. Default: the first free place.",
        None,
    )
    _effects: tuple["Effect", ...] = PrivateAttr(())

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        """A key that `device_inputs` reads must not."""
        return key in (cls.size_key, "cost")

    def device_inputs(self, clock: Clock, context: Context) -> DeviceInputs:
        """Called once for all designs."""
        return DeviceInputs()

    @abstractmethod
    def device_step(self, step_hours: float, inputs: DeviceInputs) -> DeviceStep:
        """The physics of one step of this length."""

    def effects_needed(self) -> list[str]:
        """The names of the `Effect`s that complete its physics."""
        return []

    def _inputs_depend_on(self) -> Hashable:
        return identity(self, batched=False)


class FlexibleLoad(Device):
    """A load that can wait. It takes the surplus that the stores leave, before any is exported."""

    @abstractmethod
    def device_inputs(self, clock: Clock, context: Context) -> DeviceInputs:
        """With its `load_kw`."""


class Effect(ABC):
    """Physics that a plugin adds to devices of any model, as the cold is added to any battery."""

    name: ClassVar[str]

    def inputs(self, device: Any, inputs: DeviceInputs, clock: Clock, context: Context) -> DeviceInputs:
        return inputs

    @abstractmethod
    def step(self, device: Any, step: DeviceStep, step_hours: float, inputs: DeviceInputs) -> DeviceStep:
        """In place of the device's own. Equal steps must get the very same functions, or each is compiled anew."""


def inputs_of(device: Device, clock: Clock, context: Context) -> DeviceInputs:
    inputs = device.device_inputs(clock, context)
    for effect in device._effects:
        inputs = effect.inputs(device, inputs, clock, context)
    return inputs


def step_of(device: Device, step_hours: float, inputs: DeviceInputs) -> DeviceStep:
    step = device.device_step(step_hours, inputs)
    for effect in device._effects:
        step = effect.step(device, step, step_hours, inputs)
    return step


def places_of(devices: Mapping[str, Device]) -> dict[str, int]:
    """Each one's place in the order of use, from the first."""
    stated = {key: int(one.order_of_use) for key, one in devices.items() if one.order_of_use is not None}
    free = (place for place in range(1, len(devices) + 1) if place not in stated.values())
    places = {key: stated.get(key) or next(free) for key in devices}
    return dict(sorted(places.items(), key=lambda item: item[1]))

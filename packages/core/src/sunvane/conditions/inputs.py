"""The load, the grid and each source's output per unit, on one clock. Each is computed once and remembered."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from sunvane.amounts import Floats
from sunvane.conditions.metering import Metering
from sunvane.conditions.model_series import ModelSeries, told
from sunvane.errors import InputError
from sunvane.inputs.clock import Clock, common_clock
from sunvane.inputs.context import Context
from sunvane.inputs.memory import identity
from sunvane.inputs.series import Series
from sunvane.inputs.site import Site
from sunvane.kernel.physics.layout import Given
from sunvane.keys import KeyPath
from sunvane.models.device import Device, DeviceInputs, FlexibleLoad, inputs_of
from sunvane.models.grid import Billing, Calendar
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.system import System

_COLUMN = Given(*range(len(Given._fields)))
_LOAD_COLUMNS = slice(int(_COLUMN.dc_kw) + 1)
_FIRST_SOURCE = len(Given._fields)
_WEEKLY_PATTERN = 0.04
"""Of the mean load: how far some weekday lies from the others, beyond what noise gives."""


@dataclass(frozen=True)
class Inputs:
    site: Site
    clock: Clock
    series: Floats
    """A row per step: the fields of `Given`, then each source's output per unit in kW."""
    rated_kw: list[float]
    area_m2: list[float]
    """Both of one unit of each source."""
    has_standby: bool
    notices: Notices
    metering: Metering | None = None
    has_outages: bool = False
    load_years: int = 1
    """After this many the load repeats."""
    devices: dict[str, DeviceInputs] = field(default_factory=dict)

    @property
    def given(self) -> Given:
        return Given(*self.series.T[:_FIRST_SOURCE])

    @property
    def outputs_kw(self) -> Floats:
        """A row per source."""
        return self.series.T[_FIRST_SOURCE:]

    @cached_property
    def yearly_kwh(self) -> list[float]:
        """Of the load, then of one unit of each source."""
        return [
            Series(self.clock, np.asarray(column)).yearly_total() for column in (self.given.load_kw, *self.outputs_kw)
        ]

    @cached_property
    def derived(self) -> dict[str, Any]:
        """What later stages have worked out from these, and keep for as long."""
        return {}

    def with_load(self, factor: float) -> "Inputs":
        if factor == 1:
            return self
        series = self.series.copy()
        series[:, _LOAD_COLUMNS] *= factor
        loads = {
            key: replace(one, load_kw=one.load_kw * factor)
            for key, one in self.devices.items()
            if one.load_kw is not None
        }
        return replace(self, series=series, devices=self.devices | loads)

    def last_hours(self, hours: float) -> "Inputs":
        return self._between(max(len(self.clock) - max(round(hours / self.clock.step_hours), 1), 0), len(self.clock))

    def of_year(self, year: int) -> "Inputs":
        """One of the years, counting from 0 and starting over after the last."""
        first, after = np.searchsorted(self.clock.year_numbers, [year % self.clock.years, year % self.clock.years + 1])
        return self._between(int(first), int(after))

    def _between(self, first: int, after: int) -> "Inputs":
        series, metering = self.series[first:after].copy(), self.metering
        clock = replace(self.clock, starts=self.clock.starts[first:after], years=1)
        if metering:
            periods = metering.period[series[:, int(_COLUMN.meter)].astype(np.int64)]
            risk_per_kwh = metering.risk_per_kwh[first:after]
            metering, series[:, int(_COLUMN.meter)] = Metering.on(clock, metering.billing, periods, risk_per_kwh)
        devices = {key: one.between(first, after) for key, one in self.devices.items()}
        return replace(self, clock=clock, series=series, metering=metering, devices=devices)


def prepare(project: Project, system: System, *, on_disk: bool = True) -> Inputs:
    """Without `on_disk`, nothing is looked for in the disk cache or put there."""
    place = identity([system.site, system.weather])
    sources = tuple((key, identity(source, batched=False)) for key, source in system.sources.items())
    rest = identity([system.load, system.simulation, system.grid, system.rule], batched=False)
    rest = rest, tuple((key, one._inputs_depend_on()) for key, one in system.of_type(Device).items())
    models = ModelSeries(project, system, on_disk)
    return project.memory.recall(("inputs", place, rest, sources), partial(_prepare, system, models))


def _prepare(system: System, models: ModelSeries) -> Inputs:
    notices = Notices()
    context = models.context(notices)
    load, outputs = models.load(context), {key: models.output(key, context) for key in system.sources}
    named = ({"load": load} if load else {}) | {key: output.power_kw for key, output in outputs.items()}
    if system.flexible_loads and not named:
        named = {"load": (load := Series(year := Clock.of_year(60), np.zeros(len(year))))}
    if not named:
        raise InputError("there is nothing to simulate", "Add a [load], or a source such as [pv.roof].")

    clocks = [output.power_kw.clock for output in outputs.values()]
    zones = [series.clock.utc_offset_h for series in named.values()]
    zone = context.site.utc_offset_h
    if zone is None:
        zone = next((known for known in zones if known is not None), None)
        if zone is not None and None in zones:
            notices.warn(
                "The site's time zone is unknown, and is taken as UTC{zone:+g}.",
                "zone-guessed",
                "Add timezone under <[site]>.",
                zone=zone,
            )
    clock = common_clock(load.clock if load else None, clocks, zone, system.simulation.step_minutes)

    series = np.zeros((len(clock), _FIRST_SOURCE + len(outputs)))
    columns = [int(_COLUMN.load_kw)] * bool(load) + list(range(_FIRST_SOURCE, series.shape[1]))
    for column, (key, one) in zip(columns, named.items(), strict=True):
        if len(one.values) != len(one.clock) or not np.isfinite(one.values).all():
            raise InputError("its model did not give a number for every step", "Tell the plugin's author.", key=key)
        series[:, column] = one.on(clock)
        _note_fit(key, one.clock, clock, notices)
    if system.load and system.load.bus == "dc":
        series[:, int(_COLUMN.dc_kw)] = series[:, int(_COLUMN.load_kw)]
    devices = {key: told(context, key, partial(_of_device, one, clock)) for key, one in system.devices.items()}
    flexible_kw = sum(one.load_kw for one in devices.values() if one.load_kw is not None)
    series[:, int(_COLUMN.flexible_kw)] = flexible_kw
    series[:, int(_COLUMN.load_kw)] += flexible_kw
    metering = _connect(system, context, clock, load, series)
    rated_kw, area_m2 = ([getattr(output, name) for output in outputs.values()] for name in ("rated_kw", "area_m2"))
    has_standby = bool(series[:, _FIRST_SOURCE:].min(initial=0) < 0)
    has_outages = bool(metering and not series[:, int(_COLUMN.grid_is_up)].all())
    load_years = load.clock.years if load else 1
    return Inputs(
        context.site,
        clock,
        series,
        rated_kw,
        area_m2,
        has_standby,
        notices,
        metering,
        has_outages,
        load_years,
        devices,
    )


def _of_device(device: Device, clock: Clock, context: Context) -> DeviceInputs:
    inputs = inputs_of(device, clock, context)
    if (inputs.load_kw is None) == isinstance(device, FlexibleLoad):
        raise InputError(
            "a flexible load's inputs need a load_kw, and a store's have none", "Tell the plugin's author."
        )
    for one in (*inputs.series.values(), *([] if inputs.load_kw is None else [inputs.load_kw])):
        if np.shape(one) != (len(clock),) or not np.isfinite(one).all():
            raise InputError("its model did not give a number for every step", "Tell the plugin's author.")
    return inputs


def _calendar(clock: Clock, load: Series | None) -> Calendar:
    if load is None:
        return Calendar(clock, clock.weekdays, load_has_weeks=False)
    own, weekdays = load.clock.in_zone(clock.utc_offset_h), clock.weekdays
    if load.clock.years != clock.years:  # a load that repeats takes its weekdays along
        weekdays = np.rint(Series(own, own.weekdays.astype(float)).on(clock)).astype(np.int64)
    slots = own.weekdays * 24 + (own.minutes_of_day // 60).astype(np.int64)
    week = (np.bincount(slots, load.values, 168) / np.bincount(slots, minlength=168).clip(1)).reshape(7, 24)
    differ = np.abs(week - np.median(week, axis=0)).mean(axis=1).max() > _WEEKLY_PATTERN * week.mean()
    return Calendar(clock, weekdays, own.step_minutes, bool(differ or not own.is_typical))


def _connect(system: System, context: Context, clock: Clock, load: Series | None, series: Floats) -> Metering | None:
    """Fills in the grid's and the rule's columns."""
    metering, billing, calendar = None, None, _calendar(clock, load)
    if grid := system.grid:
        billing = told(context, "grid.tariff", lambda own: grid.tariff.billing(calendar, own))
        assert isinstance(billing, Billing)
        series[:, int(_COLUMN.grid_is_up)] = told(context, "grid", lambda own: grid.is_up(calendar, own))
        series[:, int(_COLUMN.import_price)] = billing.import_price_per_kwh
        series[:, int(_COLUMN.export_price)] = billing.export_price_per_kwh
        metering, series[:, int(_COLUMN.meter)] = Metering.on(clock, billing, billing.periods, billing.risk_per_kwh)
        ends = (clock.minutes_of_day // clock.step_minutes + 1) % billing.window_steps == 0
        series[:, int(_COLUMN.window_share)] = ends / billing.window_steps
    series[:, int(_COLUMN.signal)] = told(context, "dispatch", lambda own: system.rule.signal(calendar, billing, own))
    return metering


def _note_fit(key: str, own: Clock, clock: Clock, notices: Notices) -> None:
    if own.key == clock.key:
        return
    if own.years < clock.years:
        tell = notices.warn if clock.years % own.years else notices.note
        tell(
            "{part}: its {own_years}-year series repeats to fill the {years} years that are simulated.",
            "series-repeats",
            part=KeyPath(key),
            own_years=own.years,
            years=clock.years,
        )
    if own.leap_days * clock.years > clock.leap_days * own.years:
        notices.note(
            "{part}: 29 February is left out, to fit the simulated year.", "leap-day-left-out", part=KeyPath(key)
        )
    elif own.leap_days * clock.years < clock.leap_days * own.years:
        notices.note(
            "{part}: 28 February stands in for the 29th, which it lacks.", "leap-day-filled", part=KeyPath(key)
        )
    if own.step_minutes != clock.step_minutes:
        how = "held over" if own.step_minutes > clock.step_minutes else "averaged to"
        notices.note(
            "{part}: its {own_minutes}-minute values are {how} {minutes}-minute steps.",
            "step-changed",
            part=KeyPath(key),
            own_minutes=own.step_minutes,
            how=how,
            minutes=clock.step_minutes,
        )

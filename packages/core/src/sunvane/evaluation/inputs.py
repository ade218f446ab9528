"""The load and each source's output per unit, on one clock. Each is computed once and remembered."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from sunvane.errors import InputError
from sunvane.inputs.clock import Clock, common_clock
from sunvane.inputs.context import Context
from sunvane.inputs.memory import identity
from sunvane.inputs.series import Floats, Series
from sunvane.inputs.site import Site
from sunvane.models.providers import WeatherProvider
from sunvane.notices import Notices
from sunvane.project.project import Project
from sunvane.project.system import System

T = TypeVar("T")


@dataclass(frozen=True)
class Inputs:
    site: Site
    clock: Clock
    series: Floats
    """A row per step: the load, then each source's output per unit, all in kW."""
    rated_kw: list[float]
    """Of one unit of each source."""
    notices: Notices

    @cached_property
    def yearly_kwh(self) -> list[float]:
        """The yearly total of each column."""
        return [Series(self.clock, column).yearly_total() for column in self.series.T]

    @cached_property
    def has_standby(self) -> bool:
        return bool((self.series < 0).any())


def prepare(project: Project, system: System) -> Inputs:
    place = identity([system.site, system.weather])
    keys = {key: (place, identity(source, without=(source.size_key, "cost"))) for key, source in system.sources.items()}
    whole = (place, identity([system.load, system.simulation]), *keys.items())
    return project.memory.recall(("inputs", whole), lambda: _prepare(project, system, place, keys))


def site_context(project: Project, system: System, notices: Notices) -> Context:
    """The site and its weather, as models are given them."""
    context = Context(system.site, project.registry.readers, memory=project.memory, notices=notices)
    if system.weather is None:
        return replace(context, site=system.site.with_timezone(notices))
    weather = _recall(context, "weather", identity([system.site, system.weather]), system.weather.weather)
    if isinstance(second := system.weather.wind, WeatherProvider):
        there = replace(context, site=weather.site)
        weather = weather.with_wind_of(_recall(there, "weather.wind", identity([weather.site, second]), second.weather))
    return replace(context, site=weather.site, weather=weather)


def _prepare(project: Project, system: System, place: Hashable, keys: dict[str, tuple[Hashable, Hashable]]) -> Inputs:
    notices = Notices()
    context = site_context(project, system, notices)
    load = _recall(context, "load", (place, identity(system.load)), system.load.load_kw) if system.load else None
    outputs = {key: _recall(context, key, keys[key], source.output) for key, source in system.sources.items()}
    named = ({"load": load} if load else {}) | {key: output.power_kw for key, output in outputs.items()}
    if not named:
        raise InputError("there is nothing to simulate", "Add a [load], or a source such as [pv.roof].")

    clocks = [output.power_kw.clock for output in outputs.values()]
    zones = [series.clock.utc_offset_h for series in named.values()]
    zone = context.site.utc_offset_h
    if zone is None:
        zone = next((known for known in zones if known is not None), None)
        if zone is not None and None in zones:
            notices.warn(f"The site's time zone is unknown, and is taken as UTC{zone:+g}. Add timezone under [site].")
    clock = common_clock(load.clock if load else None, clocks, zone, system.simulation.step_minutes)

    series = np.zeros((len(clock), 1 + len(outputs)))
    for column, (key, one) in enumerate(named.items(), 0 if load else 1):
        if len(one.values) != len(one.clock) or not np.isfinite(one.values).all():
            raise InputError("its model did not give a number for every step", "Tell the plugin's author.", key=key)
        series[:, column] = one.on(clock)
        _note_fit(key, one.clock, clock, notices)
    return Inputs(context.site, clock, series, [output.rated_kw for output in outputs.values()], notices)


def _recall(context: Context, section: str, key: Hashable, compute: Callable[[Context], T]) -> T:
    value, notices = context.remember((section.partition(".")[0], key), partial(_computed, context, section, compute))
    context.notices.add(notices, about=section)
    return value


def _computed(context: Context, section: str, compute: Callable[[Context], T]) -> tuple[T, Notices]:
    own = replace(context, notices=Notices())
    try:
        return compute(own), own.notices
    except InputError as error:
        raise error.within(section) from None


def _note_fit(key: str, own: Clock, clock: Clock, notices: Notices) -> None:
    if own.years < clock.years:
        tell = notices.warn if clock.years % own.years else notices.note
        tell(f"{key}: its {own.years} year(s) repeat to fill the {clock.years} that are simulated.")
    if own.leap_days * clock.years > clock.leap_days * own.years:
        notices.note(f"{key}: 29 February is left out, to fit the simulated year.")
    elif own.leap_days * clock.years < clock.leap_days * own.years:
        notices.note(f"{key}: 28 February stands in for the 29th, which it lacks.")
    if own.step_minutes != clock.step_minutes:
        how = "held over" if own.step_minutes > clock.step_minutes else "averaged to"
        notices.note(f"{key}: its {own.step_minutes}-minute values are {how} {clock.step_minutes}-minute steps.")

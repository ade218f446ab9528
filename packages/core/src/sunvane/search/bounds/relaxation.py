"""A system made ideal: one lossless bus, an ideal store used greedily, and a generator with no minimum load.

No way of running the real hardware leaves less for the generator and unmet load together.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sunvane.amounts import Amounts, Floats
from sunvane.conditions.inputs import Inputs
from sunvane.evaluation.threads import Work
from sunvane.kernel.absent import Greedy
from sunvane.kernel.layout import Given
from sunvane.operation.year import operate
from sunvane.project.system import System
from sunvane.search.bounds.assumptions import Assumptions

Simulate = Callable[[Work, System, Inputs, dict[str, Floats]], dict[str, Floats]]

_UNHINDERED = {"min_load": 0.0, "site_altitude_m": None, "site_temperature_c": None}


class Relaxed(NamedTuple):
    """The sums of a relaxed run."""

    generator_kwh: Floats
    unmet_kwh: Floats
    standby_unserved_kwh: Floats
    generator_hours: Floats
    hours_short: Floats
    longest_shortfall_h: Floats
    battery_discharged_kwh: Floats
    worst_year_unmet_fraction: Floats

    @property
    def lacking_kwh(self) -> Floats:
        return self.unmet_kwh + self.standby_unserved_kwh

    @property
    def shortfall_kwh(self) -> Floats:
        return self.generator_kwh + self.unmet_kwh + self.standby_unserved_kwh


def _sums(system: System, inputs: Inputs, count: int) -> Amounts:
    operation = operate(system, inputs, count)
    sums = operation.sums | {"worst_year_unmet_fraction": operation.worst_year_unmet_fraction}
    return {name: sums[name] for name in Relaxed._fields}


class RelaxedSystem:
    """Standby draw is a source of its own here, so that it can be at its least while output is at its most."""

    def __init__(self, system: System, inputs: Inputs, assumptions: Assumptions, simulate: Simulate) -> None:
        self._simulate = simulate
        self.generator_key = next(iter(system.generators), None)
        """The first stands for a whole fleet."""
        self._runs: dict[bytes, Floats] = {}
        sources = {key: source.model_copy(update={"bus": "ac"}) for key, source in system.sources.items()}
        draws = {
            key: np.minimum(output, 0.0)
            for key, output in zip(sources, inputs.outputs_kw, strict=True)
            if output.min() < 0
        }
        self.standby_kw = {key: float(-draw.min()) for key, draw in draws.items()}
        self.standby_kwh = {key: float(-draw.mean()) * inputs.clock.hours_per_year for key, draw in draws.items()}
        tables: dict[str, Any] = {key: system.tables[key] for key in ("site", "economics", "simulation")}
        tables |= {"dispatch": Greedy(), **sources, **{f"{key} standby": sources[key] for key in draws}}
        for key, part in system.components.items():
            if key == self.generator_key:
                tables[key] = part.model_copy(update=_UNHINDERED)
            elif part is system.battery and assumptions.store:
                ideal = assumptions.store.battery
                # Unless it is greedy, the real year may not quite close. A full start covers any that it could have.
                tables[key] = (
                    ideal
                    if assumptions.is_greedy or ideal.initial_soc is not None
                    else ideal.model_copy(update={"initial_soc": 1.0})
                )
        self._system = System(tables, {})
        series = np.column_stack(
            [inputs.series[:, : len(Given._fields)], np.maximum(inputs.outputs_kw.T, 0.0), *draws.values()]
        )
        if system.deferrables:  # whenever they are served, they can only add to the shortfall
            series[:, 0] = np.maximum(series[:, 0] - inputs.draws_kw.sum(axis=1), 0.0)
        inputs, none = replace(inputs, further=np.empty((0, 0))), [0.0] * len(draws)
        self._inputs = replace(
            inputs, series=np.ascontiguousarray(series), rated_kw=inputs.rated_kw + none, area_m2=inputs.area_m2 + none
        )

    def run(
        self, sizes: dict[str, Floats], standby_sizes: dict[str, Floats], *, never_stopping: bool = False
    ) -> Relaxed:
        """Both by component. Boxes share corners, so each distinct run is made only once."""
        sizes = sizes | {f"{key} standby": standby_sizes[key] for key in self.standby_kw}
        parts = self._system.components
        columns = np.column_stack([sizes[key] for key in parts])
        names = [row.tobytes() + b"!" * never_stopping for row in columns]
        if new := {name: row for row, name in enumerate(names) if name not in self._runs}:
            wanted = {f"{key}.{part.sized_by}": sizes[key][list(new.values())] for key, part in parts.items()}
            wanted["dispatch.least_share"] = np.full(len(new), float(never_stopping))
            sums = self._simulate(_sums, self._system, self._inputs, wanted)
            self._runs |= zip(new, np.column_stack(list(sums.values())), strict=True)
        return Relaxed(*np.array([self._runs[name] for name in names]).T)

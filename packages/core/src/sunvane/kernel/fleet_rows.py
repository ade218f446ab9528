"""Works out before the run what each generator, and each commitment of a small fleet, costs at any output."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sunvane.amounts import ratio, total
from sunvane.kernel.physics import small_fleet
from sunvane.kernel.physics.layout import Commitment, Fleet, Genset
from sunvane.kernel.stand_ins import NO_FUEL
from sunvane.models.generator import Generator
from sunvane.models.rule import NEGLIGIBLE_KW

_NEVER = 1e-6
"""What an absent unit costs, so that no commitment takes it along."""
_PADDED_TO = 4
"""A large fleet is filled with absent units, so that a search over their number compiles few kernels."""


def least_kw(generator: Generator) -> Any:
    """One that spins only as reserve is told from a stopped one by a negligible output."""
    return np.maximum(np.minimum(generator.min_load * generator.kw, generator.available_kw), NEGLIGIBLE_KW)


def fleet_of(generators: Sequence[Generator], step_hours: float) -> tuple[Fleet, tuple[Callable[..., Any], ...]]:
    """With each unit's fuel curve."""
    curves = [one.fuel_curve() for one in generators] or [NO_FUEL]
    units = [_starting(one, step_hours) for one in generators] or [Genset()]
    if len(units) > 1:
        units = _priced(generators, units, step_hours)
    absent = -len(units) % _PADDED_TO * (len(units) > small_fleet.MOST_UNITS)
    fuels, functions = zip(*curves, *curves[-1:] * absent, strict=True)
    fleet = Fleet((*units, *[Genset()] * absent), fuels)
    return _with_commitments(fleet) if 1 < len(units) <= small_fleet.MOST_UNITS else fleet, functions


def _starting(generator: Generator, step_hours: float) -> Genset:
    least_steps: Any = np.ceil(generator.min_run_minutes / 60 / step_hours - 1e-9)
    return Genset(least_steps, generator.start_fuel_l / step_hours)


def _priced(generators: Sequence[Generator], units: list[Genset], step_hours: float) -> list[Genset]:
    """Each unit's cost is taken as straight from its least output to its most. Unpriced fuel goes by the litre."""
    is_priced = any(one.fuel_price_per_l is not None for one in generators)
    found: list[Any] = []
    for one in generators:
        per_l = (0.0 if one.fuel_price_per_l is None else one.fuel_price_per_l) if is_priced else 1.0
        low, high = np.minimum(least_kw(one), one.available_kw), one.available_kw
        at_low, at_high = (one.litres_at(kw) * per_l + one.cost_per_hour() for kw in (low, high))
        found.append((low, high, at_low, at_high, one.start_fuel_l * per_l / step_hours))
    scale: Any = ratio(1.0, total(at_high + start for *_, at_high, start in found), otherwise=1.0)
    return [
        unit._replace(
            min_kw=low,
            max_kw=high,
            least_cost=np.where(high > 0, at_low * scale, _NEVER),  # type: ignore[arg-type]
            marginal_cost=np.maximum(ratio(at_high - at_low, high - low), 0.0) * scale,
            start_cost=start * scale,
        )
        for unit, (low, high, at_low, at_high, start) in zip(units, found, strict=True)
    ]


def _with_commitments(fleet: Fleet) -> Fleet:
    units, places = fleet.units, range(len(fleet.units))
    slope = [one.marginal_cost for one in units]

    def ahead_kw(j: int, i: int) -> float:
        """The part of j's range that is used before i's."""
        return (units[j].max_kw - units[j].min_kw) * ((slope[j] <= slope[i]) if j < i else (slope[j] < slope[i]))

    commitments = []
    for number in range(1, 2 ** len(units)):
        members = [i for i in places if number >> i & 1]
        cost, kw, most_kw = (
            sum(getattr(units[i], name) for i in members) for name in ("least_cost", "min_kw", "max_kw")
        )
        lines = (cost - slope[i] * kw + sum((slope[j] - slope[i]) * ahead_kw(j, i) for j in members) for i in places)
        commitments.append(Commitment(most_kw, cost, tuple(lines)))
    ahead = tuple(tuple((units[j].min_kw + ahead_kw(j, i)) * (j != i) for j in places) for i in places)
    return fleet._replace(ahead_kw=ahead, commitments=tuple(commitments))

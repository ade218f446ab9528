"""Works out before the run what each team of a fleet's units costs at any output."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from sunvane.amounts import ratio, total
from sunvane.kernel.layout import Commitment, Fleet, Team, Unit
from sunvane.models.generator import Generator
from sunvane.models.rule import NEGLIGIBLE_KW

MOST_UNITS = 4
_NEVER = 1e-6
"""What an absent unit costs, so that no team takes it along."""


def least_kw(generator: Generator) -> Any:
    """One that spins only as reserve is told from a stopped one by a negligible output."""
    return np.maximum(np.minimum(generator.min_load * generator.kw, generator.available_kw), NEGLIGIBLE_KW)


def commitment_of(generator: Generator, step_hours: float) -> Commitment:
    least_steps: Any = np.ceil(generator.min_run_minutes / 60 / step_hours - 1e-9)
    return Commitment(least_steps, generator.start_fuel_l / step_hours)


def fleet_of(generators: Sequence[Generator], step_hours: float) -> Fleet:
    """Each unit's cost is taken as straight from its least output to its most. Unpriced fuel goes by the litre."""
    is_priced = any(one.fuel_price_per_l is not None for one in generators)
    per_l = [
        (0.0 if one.fuel_price_per_l is None else one.fuel_price_per_l) if is_priced else 1.0 for one in generators
    ]
    high: list[Any] = [one.available_kw for one in generators]
    low = [np.minimum(least_kw(one), top) for one, top in zip(generators, high, strict=True)]
    at_low, at_high = (
        [one.litres_at(kw) * price + one.cost_per_hour() for one, kw, price in zip(generators, kws, per_l, strict=True)]
        for kws in (low, high)
    )
    starts = [one.start_fuel_l * price / step_hours for one, price in zip(generators, per_l, strict=True)]
    scale, units = ratio(1.0, total([*at_high, *starts]), otherwise=1.0), range(len(generators))
    slope: list[Any] = [np.maximum(ratio(at_high[i] - at_low[i], high[i] - low[i]), 0.0) * scale for i in units]
    base = [np.where(high[i] > 0, at_low[i] * scale, _NEVER) for i in units]

    def ahead_kw(j: int, i: int) -> Any:
        """The part of j's range that is used before i's."""
        return (high[j] - low[j]) * ((slope[j] <= slope[i]) if j < i else (slope[j] < slope[i]))

    def padded(values: list[Any], filler: Any = 0.0) -> tuple[Any, ...]:
        return (*values, *[filler] * (MOST_UNITS - len(values)))

    teams = []
    for number in range(1, 2 ** len(generators)):
        members = [i for i in units if number >> i & 1]
        cost, kw = (total(values[i] for i in members) for values in (base, low))
        lines = [cost - slope[i] * kw + total((slope[j] - slope[i]) * ahead_kw(j, i) for j in members) for i in units]
        most_kw: Any = total(high[i] for i in members)
        teams.append(Team(most_kw, cast(Any, cost), padded(lines)))
    each = [
        Unit(
            low[i],
            high[i],
            slope[i],
            cast(Any, starts[i] * scale),
            commitment_of(generators[i], step_hours),
            padded([(low[j] + ahead_kw(j, i)) * (j != i) for j in units]),
        )
        for i in units
    ]
    return Fleet(padded(each, Unit()), (*teams, *[Team()] * (2**MOST_UNITS - 1 - len(teams))))

"""Charges on a sum over many steps: rising tiers, credit that lapses, and wear beyond the calendar's.

A pass can take only a price for each such amount. So prices are tried in turn, and the best dispatch is a mixture of
the passes (Dantzig and Wolfe's decomposition). Where no charge has a corner nearby, the first or second pass is it.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sunvane.sdk import Equipment, Floats, Outlook
from sunvane_planner.layout import Layout
from sunvane_planner.merit import Trajectory
from sunvane_planner.passes import Pass, Year
from sunvane_planner.programme import Programme

_MOST_PASSES = 60


class PiecewiseCharges:
    """Each is the highest of its pieces. A piece is linear in a pass's amounts and in the battery's kWh."""

    def __init__(self, outlook: Outlook, layout: Layout, equipment: Equipment) -> None:
        cells, months = len(layout.cell_meters), layout.months
        slopes = [
            np.hstack([one.slopes[:, layout.cell_meters], np.zeros((len(one.slopes), months))])
            for one in outlook.energy
        ]
        intercepts = [one.intercepts for one in outlook.energy]
        per_kwh = [np.zeros(len(one)) for one in slopes]
        if len(equipment.wear) > 1:
            per_throughput, per_rated = np.transpose(equipment.wear)
            slopes.append(np.outer(per_throughput, np.arange(cells + months) >= cells))
            intercepts.append(np.zeros(len(per_rated)))
            per_kwh.append(per_rated * outlook.years)
        self.slopes = np.vstack([np.empty((0, cells + months)), *slopes])
        self.intercepts, self.per_kwh = np.concatenate([[], *intercepts]), np.concatenate([[], *per_kwh])
        self.count, self.owner = len(slopes), np.repeat(np.arange(len(slopes)), [len(one) for one in slopes])
        self.firsts = np.searchsorted(self.owner, np.arange(self.count))

    def pieces(self, amounts_kwh: Floats, battery_kwh: float) -> Floats:
        return self.slopes @ amounts_kwh + self.intercepts + self.per_kwh * battery_kwh

    def total(self, amounts_kwh: Floats, battery_kwh: float) -> float:
        return (
            float(np.maximum.reduceat(self.pieces(amounts_kwh, battery_kwh), self.firsts).sum()) if self.count else 0.0
        )


class Mixture(NamedTuple):
    cost: float
    """Without demand charges."""
    passes: list[Pass]
    shares: Floats
    tightest: Pass
    """The one with the best cuts."""

    @property
    def peaks_kw(self) -> Floats:
        return self._mean(one.peaks_kw for one in self.passes)

    @property
    def flows(self) -> Trajectory:
        if np.count_nonzero(self.shares) == 1:  # as most are, which spares a copy
            return self.passes[self.shares.argmax()].flows
        return Trajectory(*map(self._mean, zip(*(one.flows for one in self.passes), strict=True)))

    def _mean(self, each: Iterable[Floats]) -> Floats:
        first, *others = (share * one for one, share in zip(each, self.shares, strict=True) if share > 0)
        return sum(others, first)


class Mixer:
    """It starts from the prices that it last ended with."""

    def __init__(self, year: Year, charges: PiecewiseCharges) -> None:
        self._year, self._charges = year, charges
        self._weights = np.zeros(len(charges.owner))
        self._weights[charges.firsts] = 1.0

    def best(self, equipment: Equipment, caps_kw: Floats, gap: float) -> Mixture:
        charges, passes, kwh = self._charges, list[Pass](), equipment.battery_kwh
        weights, lower, shares = self._weights, -np.inf, np.ones(1)
        while True:
            passes.append(last := self._year.run(equipment, caps_kw, weights @ charges.slopes))
            bound = last.cost + last.over_cost + float(weights @ (charges.intercepts + charges.per_kwh * kwh))
            if bound > lower:
                lower, tightest, self._weights = bound, last, weights
            plain = np.array([one.cost - one.prices @ one.amounts_kwh for one in passes])
            costs = plain + [one.over_cost for one in passes]
            if costs[-1] + charges.total(last.amounts_kwh, kwh) <= lower + gap:
                shares = np.eye(len(passes))[-1]
                break
            upper, shares, weights = self._mixed(
                costs, np.array([charges.pieces(one.amounts_kwh, kwh) for one in passes])
            )
            if upper <= lower + gap or len(passes) == _MOST_PASSES:
                break
        amounts_kwh = shares @ np.array([one.amounts_kwh for one in passes])
        return Mixture(float(shares @ plain) + charges.total(amounts_kwh, kwh), passes, shares, tightest)

    def _mixed(self, costs: Floats, pieces: Floats) -> tuple[float, Floats, Floats]:
        """The least cost of a mixture, its shares, and the weight that each piece has in it."""
        charges, count = self._charges, len(costs)
        low = np.append(np.zeros(count), np.full(charges.count, -np.inf))
        programme = Programme(np.append(costs - costs.min(), np.ones(charges.count)), low, np.full(len(low), np.inf))
        programme.require(np.hstack([-pieces.T, np.eye(charges.count)[charges.owner]]), np.zeros(len(charges.owner)))
        programme.require(np.append(np.ones(count), np.zeros(charges.count))[None], np.ones(1), np.ones(1))
        value, found = programme.solve()
        if not np.isfinite(value):
            return -np.inf, np.eye(count)[-1], self._weights
        shares, weights = found[:count].clip(0), programme.multipliers()[:-1].clip(0)
        return value + costs.min(), shares / shares.sum(), weights / np.bincount(charges.owner, weights)[charges.owner]

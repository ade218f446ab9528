"""The small programme that proposes sizes and caps from the months' cuts, and bounds the cost (Benders)."""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from sunvane.sdk import Box, Floats, Outlook, Sizing
from sunvane_planner.layout import Layout, Sizes
from sunvane_planner.mixing import PiecewiseCharges
from sunvane_planner.passes import Pass
from sunvane_planner.programme import Programme


class _Row(NamedTuple):
    terms: dict[int, float]
    """By variable."""
    least: float = -np.inf
    most: float = np.inf


class Master:
    """Its variables are the sizes, the caps, the energy at each month's start, and the costs that follow from them."""

    def __init__(
        self,
        outlook: Outlook,
        layout: Layout,
        charges: PiecewiseCharges,
        sizing: Sizing,
        floor: float,
        start_soc: float | None,
    ) -> None:
        self._layout, months = layout, layout.months
        amounts = charges.slopes.shape[1] * bool(charges.count)
        counts = (
            len(sizing.costs_per_year),
            layout.weights.shape[1],
            months + 1,
            amounts,
            months,
            len(outlook.demand),
            charges.count,
        )
        spans = [np.arange(first, after) for first, after in pairwise(accumulate(counts, initial=0))]
        self.sizes, self.caps, self._stored, self._amounts, self._months, demand, energy = spans
        self._width, self._columns = sum(counts), Sizes.of(self.sizes)
        kwh = self._columns.battery_kwh
        costs, low = np.zeros(self._width), np.full(self._width, -np.inf)
        costs[self.sizes], costs[self._months[0] :] = sizing.costs_per_year * outlook.years, 1.0
        low[: self._stored[-1] + 1] = 0.0
        self._programme = Programme(costs, low, np.full(self._width, np.inf))

        rows = [_Row(dict(enumerate(row))) for row in sizing.rows]
        rows += [
            _Row({cost: 1.0, cap: -price * weight}, least=intercept)
            for cost, charge, weights in zip(demand, outlook.demand, layout.weights, strict=True)
            for cap, weight in zip(self.caps, weights, strict=True)
            for price, intercept in charge.lines * bool(weight)
        ]
        for stored in self._stored:
            rows += [_Row({stored: 1.0, kwh: -floor}, least=0.0), _Row({stored: 1.0, kwh: -1.0}, most=0.0)]
        if start_soc is not None:
            rows.append(_Row({self._stored[0]: 1.0, kwh: -start_soc}, 0.0, 0.0))
        if start_soc is None or not sizing.may_end_lower:
            rows.append(_Row({self._stored[0]: 1.0, self._stored[-1]: -1.0}, 0.0, 0.0))
        for owner, slopes, per_kwh, intercept in zip(
            charges.owner, charges.slopes, charges.per_kwh, charges.intercepts, strict=True
        ):
            terms = dict(zip(self._amounts, -slopes, strict=True)) | {energy[owner]: 1.0, kwh: -per_kwh}
            rows.append(_Row(terms, least=intercept))
        table = np.zeros((len(rows), self._width))
        for line, row in zip(table, rows, strict=True):
            line[list(row.terms)] = list(row.terms.values())
        self._programme.require(table, np.array([row.least for row in rows]), np.array([row.most for row in rows]))

    def add(self, one: Pass) -> None:
        cuts, months, columns = one.cuts.months, np.arange(len(self._months)), self._columns
        rows = np.zeros((len(months), self._width))
        rows[:, columns.sources], rows[:, self.caps] = -one.cuts.per_source, -one.cuts.per_cap[:, : len(self.caps)]
        rows[:, columns.battery_kwh], rows[:, columns.battery_kw] = -cuts["per_battery_kwh"], -cuts["per_battery_kw"]
        rows[:, columns.generator_kw] = -cuts["per_generator_kw"]
        rows[months, self._stored[:-1]], rows[months, self._stored[1:]] = -cuts["per_start_kwh"], -cuts["per_end_kwh"]
        rows[months, self._months] = 1.0
        if self._amounts.size:
            rows[np.append(self._layout.cell_months, months), self._amounts] = one.prices
        self._programme.require(rows, cuts["constant"].copy())

    def within(self, box: Box) -> None:
        self._programme.limit(box.low, box.high)
        self._programme.limit_rows(box.least, box.most)

    def proposal(self) -> tuple[float, Floats]:
        """The bound, and the sizes and caps that reach it."""
        bound, found = self._programme.solve()
        return bound, found[: self._stored[0]]

"""The least cost over dispatch, caps and sizes. Sizes that are fixed make it the plan of one design."""

from typing import NamedTuple

import numpy as np

from sunvane.sdk import Box, Equipment, Floats, Outlook, Planner, Sizing
from sunvane_planner.layout import Sizes, floor_of, steps_of
from sunvane_planner.master import Master
from sunvane_planner.merit import BIG
from sunvane_planner.mixing import Mixer, Mixture, PiecewiseCharges
from sunvane_planner.passes import Year

_MOST_TRIALS, _PATIENCE = 300, 25
_MOST_GROWTH = 4.0
"""Of a size from one trial to the next, so that a wide range costs no more than a narrow one."""
SWEEP_WORK = 90.0
"""A pass and its turn of the master, in plain simulations."""


class Trial(NamedTuple):
    cost: float
    point: Floats
    """The sizes, then the peaks that the dispatch really has."""
    dispatch: Mixture


def sizes_of(equipment: Equipment) -> Floats:
    return np.array([*equipment.sizes, equipment.battery_kwh, equipment.battery_kw, equipment.generator_kw])


class Solver:
    """Implements `Sizer`. Its cuts hold for all sizes, so each box starts from those of the ones before."""

    def __init__(self, planner: Planner, outlook: Outlook, equipment: Equipment, sizing: Sizing | None = None) -> None:
        self._outlook, self._equipment, self._year = outlook, equipment, Year(planner, outlook)
        self._layout, self._count = self._year.layout, len(equipment.sizes) + 3
        charges, floor = PiecewiseCharges(outlook, self._layout, equipment), floor_of(planner, equipment)
        self._mixer, self._last = Mixer(self._year, charges), np.empty(0)
        self._sizing = sizing or Sizing(np.zeros(self._count), np.empty((0, self._count)))
        self._master = None
        if sizing or (outlook.demand and (equipment.battery_kw or equipment.generator_kw)):
            start_soc = None if equipment.initial_soc is None else max(equipment.initial_soc, floor)
            self._master = Master(outlook, self._layout, charges, self._sizing, floor, start_soc)

    @property
    def work(self) -> float:
        return self._year.sweeps * SWEEP_WORK

    def least(self, box: Box, cutoff: float, gap: float) -> tuple[float, Floats]:
        years = self._outlook.years
        bound, best = self.solve(box, cutoff * years, gap * years)
        return bound / years, box.start if best is None else best.point[: self._count]

    def solve(self, box: Box, cutoff: float, gap: float) -> tuple[float, Trial | None]:
        """Costs are over the whole outlook. Each trial lies between the master's proposal and the best so far."""
        master, count, low, high, start = self._master, self._count, box.low, box.high, box.start
        point = np.append(start, self._first_caps(Sizes.of(start)))
        if master is None:
            return -np.inf, self._tried(np.append(start, np.full(len(point) - count, BIG)), gap)
        master.within(box)
        best, bound, reach = None, -np.inf, np.maximum(start, 1e-3 * high.clip(max=1e3))
        if not self._last.size:
            if self._outlook.demand:  # without a cut that is flat in the caps, the master would raise them for ever
                self._tried(np.append(start, np.full(len(point) - count, BIG)), np.inf)
            best = self._tried(point, 100 * gap)
            best = best if self._allows(box) else None
        gaps: list[float] = []
        for _ in range(_MOST_TRIALS):
            before, (value, proposal) = bound, master.proposal()
            bound = max(bound, value)
            if not np.isfinite(value) or bound >= cutoff or (best and best.cost - bound <= gap):
                break
            proposal[:count] = proposal[:count].clip(low, high)
            if best is None:
                point = proposal
            else:
                reach = np.maximum(reach, best.point[:count])
                far = np.max((proposal - best.point)[:count] / np.maximum(_MOST_GROWTH * reach, 1e-300))
                stalls = bound - before < 0.02 * (best.cost - bound)
                point = best.point + (proposal - best.point) * min(1.0 if stalls else 0.7, 1 / max(far, 1e-300))
            trial = self._tried(point, max(gap, 0.1 * (best.cost - bound)) / 3 if best else gap)
            best = trial if best is None or trial.cost < best.cost else best
            gaps.append(best.cost - bound)
            if len(gaps) > _PATIENCE and gaps[-1] > 0.99 * gaps[-_PATIENCE]:  # rounding allows no nearer
                break
        return bound, best

    def _allows(self, box: Box) -> bool:
        rows, slack = self._sizing.rows @ box.start, 1e-9 * np.abs(self._sizing.rows) @ box.start
        return bool(((rows >= box.least - slack) & (rows <= box.most + slack)).all())

    def _first_caps(self, sizes: Sizes) -> Floats:
        if not self._outlook.demand:
            return np.empty(0)
        steps, peaks_kw = steps_of(self._outlook, tuple(sizes.sources)), np.zeros(len(self._layout.over_per_kwh))
        np.maximum.at(peaks_kw, self._layout.cap_of, steps["load_kw"] - steps["output_kw"])
        return np.maximum(peaks_kw[:-1] - 0.8 * min(sizes.battery_kw, sizes.battery_kwh / 4), 0.4 * peaks_kw[:-1])

    def _tried(self, point: Floats, gap: float) -> Trial:
        sizes, caps_kw = point[: self._count], point[self._count :].clip(0, self._equipment.import_limit_kw)
        parts = Sizes.of(sizes)._asdict()
        equipment = self._equipment._replace(sizes=tuple(parts.pop("sources")), **parts)
        dispatch = self._mixer.best(equipment, caps_kw, gap)
        if self._master:
            self._master.add(dispatch.tightest)
        peaks_kw, self._last = dispatch.peaks_kw, point
        billed_kw = (self._layout.weights * peaks_kw).max(axis=1, initial=0.0)
        demand = sum(
            max(price * kw + at for price, at in one.lines)
            for one, kw in zip(self._outlook.demand, billed_kw, strict=True)
        )
        hardware = float(self._sizing.costs_per_year @ sizes) * self._outlook.years
        return Trial(dispatch.cost + demand + hardware, np.append(sizes, peaks_kw), dispatch)

"""A small linear programme in HiGHS, which keeps its basis as rows are added."""

import numpy as np

from sunvane.sdk import Floats

_OPTIONS = {"output_flag": False, "presolve": "off", "simplex_dual_edge_weight_strategy": 0}


class Programme:
    """The least of `costs` × the variables."""

    def __init__(self, costs: Floats, low: Floats, high: Floats) -> None:
        import highspy

        self._highs, self._status = highspy.Highs(), highspy.HighsModelStatus
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(costs), low, high)
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def require(self, rows: Floats, least: Floats, most: Floats | None = None) -> None:
        row, column = np.nonzero(rows)
        starts = np.searchsorted(row, np.arange(len(rows))).astype(np.int32)
        most = np.full(len(rows), np.inf) if most is None else most
        self._highs.addRows(len(rows), least, most, len(row), starts, column.astype(np.int32), rows[row, column])

    def limit(self, low: Floats, high: Floats) -> None:
        """The first variables."""
        self._highs.changeColsBounds(len(low), np.arange(len(low), dtype=np.int32), low, high)

    def limit_rows(self, least: Floats, most: Floats) -> None:
        """The first rows."""
        for row, ends in enumerate(zip(least, most, strict=True)):
            self._highs.changeRowBounds(row, *ends)

    def solve(self) -> tuple[float, Floats]:
        """The least value and where it lies. It is infinite if nothing is feasible, and −∞ if HiGHS cannot tell."""
        for _ in range(2):
            self._highs.run()
            if (status := self._highs.getModelStatus()) == self._status.kOptimal:
                return self._highs.getObjectiveValue(), np.array(self._highs.getSolution().col_value)
            self._highs.clearSolver()
        return np.inf if status == self._status.kInfeasible else -np.inf, np.empty(0)

    def multipliers(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

"""A batch of designs as the kernel takes it: a recipe, and a table with a column per design."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunvane.kernel.absent import NO_BATTERY, NO_FUEL, Empty
from sunvane.kernel.compilation import kernel_for
from sunvane.kernel.layout import Flows, Ratings, Recipe, Rows, Totals
from sunvane.models.battery import Battery
from sunvane.models.generator import Generator
from sunvane.models.rule import DispatchRule

Floats = NDArray[np.float64]


class Plant:
    """The hardware and rule of `count` designs. Series have a row per step: the load, then each source."""

    def __init__(
        self,
        count: int,
        step_hours: float,
        sizes: Sequence[Any],
        battery: Battery | None,
        generator: Generator | None,
        rule: DispatchRule,
        *,
        standby: bool,
        trace: bool,
    ) -> None:
        self.count = count
        self.step_hours = step_hours
        self.battery = battery
        bank = battery.step(step_hours) if battery else NO_BATTERY
        fuel = generator.fuel_curve() if generator else NO_FUEL
        decision = rule.step(step_hours)
        max_kw, min_load = (generator.kw, generator.min_load) if generator else (0.0, 0.0)
        self.rows = Rows(
            tuple(sizes),
            Ratings(battery.rated_kwh if battery else 0.0, min_load * max_kw, max_kw),
            bank.parameters,
            fuel.parameters,
            decision.parameters,
            self._state_at(battery.initial_soc) if battery and battery.initial_soc is not None else self._state_at(1.0),
            decision.state,
        )
        self._first = self.rows.first_rows()
        self.stored_row: int = self._first.battery_state + self.rows.battery_state._fields.index("stored_kwh")
        self.state_rows = slice(self._first.battery_state, self._first.totals)
        self.total_rows = slice(self._first.totals, None)
        self._traced = trace
        self._kernel = kernel_for(
            Recipe(bank.limits, bank.advance, fuel.litres_per_hour, decision.decide, self.rows.zeroed(), standby, trace)
        )

    def table(self) -> Floats:
        """Every design at its start."""
        return self._stacked([value for part in self.rows for value in part])

    def states_at(self, state_of_charge: Any) -> Floats:
        """The state rows of a table, for a battery at rest."""
        return self._stacked([*self._state_at(state_of_charge), *self.rows.rule_state])

    def run(self, series: Floats, table: Floats) -> Floats:
        """Advance a table through a series, in place, with its totals counted anew. Returns the trace."""
        table[self.total_rows] = 0.0
        trace = np.empty((len(series) if self._traced else 0, len(Flows._fields)))
        self._kernel(series.reshape(-1), table, trace.reshape(-1))
        return trace

    def totals(self, table: Floats) -> Totals:
        return Totals(*table[self.total_rows])

    def _state_at(self, state_of_charge: Any) -> Any:
        return self.battery.state_at(state_of_charge) if self.battery else Empty()

    def _stacked(self, values: list[Any]) -> Floats:
        table = np.empty((len(values), self.count))
        for row, value in zip(table, values, strict=True):
            row[:] = value
        return table

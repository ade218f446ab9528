"""A batch of designs as the kernel takes it: a recipe, and a table with a column per design."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sunvane.errors import InputError
from sunvane.kernel.absent import NO_BATTERY, NO_FUEL, Empty
from sunvane.kernel.compilation import kernel_for
from sunvane.kernel.layout import Features, Flows, Link, Ratings, Reading, Recipe, Rows, Totals
from sunvane.kernel.step import compose
from sunvane.models.battery import Battery
from sunvane.models.converter import Converter
from sunvane.models.generator import Generator
from sunvane.models.rule import NEGLIGIBLE_KW, DispatchRule
from sunvane.models.source import Source

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Hardware:
    """What is installed, and how it is run."""

    rule: DispatchRule
    sources: list[Source] = field(default_factory=list)
    battery: Battery | None = None
    generator: Generator | None = None
    converter: Converter | None = None
    grid_limits_kw: tuple[Any, Any] | None = None
    """Of import and of export."""
    reserve: dict[str, Any] | None = None
    """Shares of "load", "pv" and "wind"."""


class Plant:
    """`count` designs of some hardware. The last rows of their table are the grid's `meters`."""

    def __init__(
        self,
        hardware: Hardware,
        count: int,
        step_hours: float,
        features: Features,
        meters: int = 0,
        *,
        compiled: bool = True,
    ) -> None:
        self.hardware = hardware
        self.count = count
        self.step_hours = step_hours
        self.battery = battery = hardware.battery
        generator, converter, reserve = hardware.generator, hardware.converter, hardware.reserve
        bank = battery.step(step_hours) if battery else NO_BATTERY
        fuel = generator.fuel_curve() if generator else NO_FUEL
        decision = hardware.rule.step(step_hours)
        max_kw, min_load = (generator.kw, generator.min_load) if generator else (0.0, 0.0)
        # A generator that spins only as reserve is told from a stopped one by a negligible output.
        min_kw = np.maximum(min_load * max_kw, NEGLIGIBLE_KW)
        import_kw, export_kw = hardware.grid_limits_kw or (0.0, 0.0)
        self.rows = Rows(
            tuple(source.size * (source.bus == "ac") for source in hardware.sources),
            tuple(source.size * (source.bus == "dc") for source in hardware.sources if converter),
            tuple(source.size * reserve[source.kind] for source in hardware.sources if reserve),
            Ratings(
                battery.rated_kwh if battery else 0.0,
                min_kw,
                max_kw,
                import_kw,
                export_kw,
                reserve["load"] if reserve else 0.0,
            ),
            _link(converter) if converter else Link(),
            bank.parameters,
            fuel.parameters,
            decision.parameters,
            self._state_at(1.0 if battery is None or battery.initial_soc is None else battery.initial_soc),
            decision.state,
        )
        _require_stored_kwh(self.rows)
        first, self._height = self.rows.first_rows(), self.rows.height()
        self.stored_row: int = first.battery_state + self.rows.battery_state._fields.index("stored_kwh")
        self.state_rows = slice(first.battery_state, first.totals)
        self._total_rows = slice(first.totals, self._height)
        self._meters = meters
        self._traced = features.trace
        features = features._replace(
            converter=bool(converter), reserve=bool(reserve), grid=bool(hardware.grid_limits_kw)
        )
        recipe = Recipe(bank.limits, bank.advance, fuel.litres_per_hour, decision.decide, self.rows.zeroed(), features)
        self._kernel = kernel_for(recipe) if compiled else compose(recipe)

    def table(self) -> Floats:
        """Every design at its start."""
        return self._stacked([value for part in self.rows for value in part], self._meters * len(Reading._fields))

    def states_at(self, state_of_charge: Any) -> Floats:
        """The state rows of a table, for a battery at rest."""
        return self._stacked([*self._state_at(state_of_charge), *self.rows.rule_state])

    def run(self, series: Floats, table: Floats) -> Floats:
        """Advance a table through a series, in place, with its totals counted anew. Returns the trace."""
        table[self._total_rows] = 0.0
        trace = np.empty((len(series) if self._traced else 0, len(Flows._fields)))
        self._kernel(series.reshape(-1), table[: self._height], table[self._height :], trace.reshape(-1))
        return trace

    def totals(self, table: Floats) -> Totals:
        return Totals(*table[self._total_rows])

    def readings(self, table: Floats) -> Reading:
        """Each number with a row per meter and a column per design."""
        return Reading(*table[self._height :].reshape(self._meters, len(Reading._fields), -1).swapaxes(0, 1))

    def _state_at(self, state_of_charge: Any) -> Any:
        return self.battery.state_at(state_of_charge) if self.battery else Empty()

    def _stacked(self, values: list[Any], spare_rows: int = 0) -> Floats:
        table = np.zeros((len(values) + spare_rows, self.count))
        for row, value in zip(table, values, strict=False):
            row[:] = value
        return table


def _link(converter: Converter) -> Link:
    inverting, rectifying = converter.inverter_efficiency, converter.rectifier_efficiency
    return Link(
        converter.kw, converter.kw * converter.rectifier_fraction, inverting, 1 / inverting, rectifying, 1 / rectifying
    )


def _require_stored_kwh(rows: Rows) -> None:
    if "stored_kwh" not in getattr(rows.battery_state, "_fields", ()):
        raise InputError(
            "the battery model's state has no stored_kwh", "`state_at` must return a NamedTuple with that field."
        )

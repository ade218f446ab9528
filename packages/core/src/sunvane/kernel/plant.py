"""A batch of designs as the kernel takes it: a recipe, and a table with a column per design."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sunvane.amounts import Amount, Floats, Truth, most, ratio, total
from sunvane.errors import InputError
from sunvane.kernel.absent import NO_BATTERY, NO_FUEL, Empty
from sunvane.kernel.compiling.compilation import kernel_for
from sunvane.kernel.compiling.lanes import leaves
from sunvane.kernel.layout import (
    Cold,
    Features,
    Flows,
    Link,
    Ratings,
    Reading,
    Recipe,
    Rows,
    Running,
    Tank,
    Totals,
    UnitTotals,
    Wear,
)
from sunvane.kernel.step import SIGNATURE, compose
from sunvane.kernel.teams import MOST_UNITS, commitment_of, fleet_of, least_kw
from sunvane.models.battery import Battery
from sunvane.models.converter import Converter
from sunvane.models.deferrable import Deferrable
from sunvane.models.generator import Generator
from sunvane.models.rule import NEGLIGIBLE_KW, DispatchRule
from sunvane.models.source import Source

_FIRST_ROWS = ("battery_state", "levels", "unit_totals", "totals")


@dataclass(frozen=True)
class Hardware:
    """What is installed, and how it is run."""

    rule: DispatchRule
    sources: list[Source] = field(default_factory=list)
    battery: Battery | None = None
    generators: Sequence[Generator] = ()
    converter: Converter | None = None
    grid_limits_kw: tuple[Amount, Amount] | None = None
    """Of import and of export."""
    reserves: list[Amount] | None = None
    """The share of the load, then of each source's output, that is kept at hand."""
    deferrables: Sequence[Deferrable] = ()

    def forms_grid(self) -> Truth:
        """Without the generator."""
        battery_kw = self.battery.rated_kw if self.battery else 0.0
        reaching_kw = np.minimum(battery_kw, self.converter.kw) if self.converter else battery_kw
        return most([reaching_kw, *(source.size for source in self.sources if source.grid_forming)]) > 0


class Plant:
    """`count` designs of some hardware.

    Below the kernel's rows, their table has the grid's `meters`, and then the unmet load up to each of `year_ends`.
    """

    def __init__(
        self,
        hardware: Hardware,
        count: int,
        step_hours: float,
        features: Features,
        meters: int = 0,
        year_ends: Sequence[int] = (),
        *,
        compiled: bool = True,
    ) -> None:
        self.hardware = hardware
        self.count = count
        self.step_hours = step_hours
        self.battery = battery = hardware.battery
        generators, converter, sources = hardware.generators, hardware.converter, hardware.sources
        units, tanks = len(generators) * (len(generators) > 1), len(hardware.deferrables)
        bank = battery.step(step_hours) if battery else NO_BATTERY
        fuels = [one.fuel_curve() for one in generators] + [NO_FUEL] * (MOST_UNITS - len(generators))
        wears = bool(battery and battery.cycle_life_by_depth)
        decision = hardware.rule.step(step_hours)
        reserves = list(zip(sources, hardware.reserves[1:], strict=True)) if hardware.reserves else []
        commits = any(one.is_committed(step_hours) for one in generators)
        self.rows = Rows(
            tuple(source.size * (source.bus == "ac") for source in sources),
            tuple(source.size * (source.bus == "dc") for source in sources if converter),
            tuple(source.size * share * (source.bus == "ac") for source, share in reserves),
            tuple(source.size * share * (source.bus == "dc") for source, share in reserves if converter),
            _ratings(hardware),
            _link(converter) if converter else Link(),
            bank.parameters,
            tuple(one.parameters for one in fuels) if units else fuels[0].parameters,
            decision.parameters,
            commitment_of(generators[0], step_hours) if commits and not units else (),
            fleet_of(generators, step_hours) if units else (),
            (*(_tank(one, step_hours) for one in hardware.deferrables), *[Tank()] * (4 - tanks)) if tanks else (),
            _wear(battery) if battery and wears else (),
            _cold(battery, step_hours) if battery and features.cold else (),
            self._state_at(1.0 if battery is None or battery.initial_soc is None else battery.initial_soc),
            decision.state,
            (Running(),) * MOST_UNITS if units else Running() if commits else (),
            (0.0,) * 4 if tanks else (),
            (UnitTotals(),) * MOST_UNITS if units else (),
            (0.0,) if wears else (),
        )
        _require_stored_kwh(self.rows)
        first_state, first_level, self._first_count, first_total = map(self.rows.first_row, _FIRST_ROWS)
        self.stored_row: int = first_state + self.rows.battery_state._fields.index("stored_kwh")
        self.state_rows = slice(first_state, self._first_count)
        self.level_rows = slice(first_level, first_level + tanks)
        self._total_rows = slice(first_total, self.rows.height())
        self._meter_rows = slice(self.rows.height(), self.rows.height() + meters * len(Reading._fields))
        self._year_ends = year_ends
        self._traced, self._trace_width = features.trace, len(Flows._fields) + units + 2 * tanks
        features = features._replace(
            converter=bool(converter),
            reserve=bool(hardware.reserves),
            grid=bool(hardware.grid_limits_kw),
            commitment=commits,
            units=units,
            tanks=tanks,
            wear=wears,
        )
        burning = tuple(one.litres_per_hour for one in fuels)
        recipe = Recipe(bank.limits, bank.advance, burning, decision.decide, self.rows.zeroed(), features)
        key = (recipe, tuple(map(type, (*recipe.shape, *recipe.shape.fuel))))
        self._kernel = kernel_for(key, lambda: compose(recipe), SIGNATURE) if compiled else compose(recipe)

    def table(self) -> Floats:
        """Every design at its start."""
        return self._stacked(list(leaves(self.rows)), self._meter_rows.stop + len(self._year_ends))

    def states_at(self, state_of_charge: Amount) -> Floats:
        """The state rows of a table, for a battery at rest."""
        values = [*self._state_at(state_of_charge), *self.rows.rule_state]
        return self._stacked(values, self.state_rows.stop - self.state_rows.start)

    def run(self, series: Floats, table: Floats) -> Floats:
        """Advance a table through a series, in place, with its totals counted anew. Returns the trace."""
        table[self._first_count :] = 0.0
        return self.go_on(series, table)

    def go_on(self, series: Floats, table: Floats) -> Floats:
        """The same, adding to its totals."""
        trace = np.empty((len(series) if self._traced else 0, self._trace_width))
        self._kernel(series.reshape(-1), table[: self._total_rows.stop], table[self._meter_rows], trace.reshape(-1))
        return trace

    def run_years(self, series: Floats, table: Floats) -> Floats:
        """As `run`, noting the unmet load at each year's end."""
        table[self._first_count :], traces = 0.0, []
        for year, part in enumerate(np.split(series, self._year_ends)):
            traces.append(self.go_on(part, table))
            if year < len(self._year_ends):
                table[self._meter_rows.stop + year] = self.totals(table).unmet
        return np.vstack(traces)

    def totals(self, table: Floats) -> Totals:
        """Each is a row of the table itself."""
        return Totals(*table[self._total_rows])

    def unit_totals(self, table: Floats) -> list[UnitTotals]:
        """Of each generator."""
        count, whole = len(self.hardware.generators), self.totals(table)
        if count < 2:
            return [UnitTotals(whole.generated, whole.fuel, whole.running)] * count
        return [UnitTotals(*rows) for rows in np.split(table[self._first_count :][: 3 * count], count)]

    def worn(self, table: Floats) -> Amount:
        """The share of its life that the battery's cycles took, where that goes by their depth."""
        return table[self._total_rows.start - 1] if self.rows.worn else 0.0

    def unmet_by_year(self, table: Floats) -> Floats:
        """Sums of kW, a row per year."""
        return np.diff(np.vstack([table[self._meter_rows.stop :], self.totals(table).unmet]), axis=0, prepend=0.0)

    def readings(self, table: Floats) -> Reading:
        """Each number with a row per meter and a column per design."""
        return Reading(*table[self._meter_rows].reshape(-1, len(Reading._fields), table.shape[1]).swapaxes(0, 1))

    def _state_at(self, state_of_charge: Any) -> Any:
        return self.battery.state_at(state_of_charge) if self.battery else Empty()

    def _stacked(self, values: list[Amount], height: int) -> Floats:
        table = np.zeros((height, self.count))
        for row, value in zip(table, values, strict=False):
            row[:] = value
        return table


def _ratings(hardware: Hardware) -> Ratings:
    generators = hardware.generators
    least = [np.where(np.greater(one.kw, 0), least_kw(one), np.inf) for one in generators]
    min_kw = -most([-np.inf, *(-kw for kw in least)])
    numbers: list[Any] = [
        hardware.battery.rated_kwh if hardware.battery else 0.0,
        np.where(np.isfinite(min_kw), min_kw, NEGLIGIBLE_KW),
        total(one.available_kw for one in generators),
        *(hardware.grid_limits_kw or (0.0, 0.0)),
        hardware.reserves[0] if hardware.reserves else 0.0,
        hardware.forms_grid(),
    ]
    return Ratings(*numbers)


def _tank(load: Deferrable, step_hours: float) -> Tank:
    return Tank(load.max_kw, load.store_kwh / step_hours)


def _wear(battery: Battery) -> Wear:
    """A cycle from full to a depth and back takes one over its cycle life. Between depths that is straight."""
    depths, cycles = np.transpose([(0.0, np.inf), *(battery.cycle_life_by_depth or ())])
    hinges: Any = [
        ratio(change, battery.rated_kwh) for change in np.diff(np.diff(1 / cycles) / np.diff(depths), prepend=0)
    ]
    return Wear(tuple((1 - depth) * battery.rated_kwh for depth in depths[:-1]), tuple(hinges))


def _cold(battery: Battery, step_hours: float) -> Cold:
    kwh, efficiency = battery.rated_kwh, getattr(battery, "discharge_efficiency", 1.0)
    return Cold(battery.min_soc * kwh, (1 - battery.min_soc) * kwh, efficiency / step_hours)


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

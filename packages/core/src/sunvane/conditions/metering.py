"""The grid's side of the inputs, and its bills."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sunvane.amounts import Amount, Floats
from sunvane.inputs.clock import DAY_MINUTES, Clock
from sunvane.kernel.physics.layout import Reading
from sunvane.models.declarations import declared
from sunvane.models.grid import Billing, Meters


@dataclass(frozen=True)
class Metering:
    """A meter for each year, month and period. A month cut by the start of the data is joined with its rest."""

    billing: Billing
    year: NDArray[np.int64]
    month: NDArray[np.int64]
    period: NDArray[np.int64]
    days: Floats
    """By year and month."""
    risk_per_kwh: Floats
    """The billing's, for each of these steps."""

    @classmethod
    def on(
        cls, clock: Clock, billing: Billing, periods: NDArray[np.int64], risk_per_kwh: Floats | float = 0.0
    ) -> tuple["Metering", NDArray[np.int64]]:
        """The meters, and each step's."""
        months = clock.year_numbers * 12 + clock.months - 1
        width = int(periods.max()) + 1
        codes, meter_of_step = np.unique(months * width + periods, return_inverse=True)
        days = np.bincount(months, minlength=12 * clock.years).reshape(-1, 12) * clock.step_minutes / DAY_MINUTES
        risk_per_kwh = np.broadcast_to(risk_per_kwh, len(clock))
        return cls(billing, codes // width // 12, codes // width % 12, codes % width, days, risk_per_kwh), meter_of_step

    def __len__(self) -> int:
        return len(self.year)

    def by_year(self, reading: Reading, step_hours: float, installed_kw: Amount = 0.0) -> Iterator[Meters]:
        for year, days in enumerate(self.days):
            first, after = np.searchsorted(self.year, [year, year + 1])
            imported, exported, bought, sold = (
                np.asarray(numbers)[first:after] * step_hours
                for numbers in (reading.imported, reading.exported, reading.bought, reading.sold)
            )
            peak = np.asarray(reading.peak)[first:after]
            month, period = self.month[first:after], self.period[first:after]
            yield Meters(month, period, days, imported, exported, peak, bought, sold, installed_kw)

    def bills(self, reading: Reading, step_hours: float, installed_kw: Amount = 0.0) -> Floats:
        """Twelve rows of monthly bills, averaged over the years, with a column per design."""
        return np.mean(
            [self.billing.bills(meters) for meters in self.by_year(reading, step_hours, installed_kw)], axis=0
        )

    def of_exports(
        self, reading: Reading, step_hours: float, installed_kw: Amount, factors: Sequence[Amount]
    ) -> tuple[Floats, list[Floats]]:
        """What they earn in a year; and for each of some ever larger or smaller factors on that, the change in the
        other charges, which is empty where there is none, as without a least bill.

        Where the tariff does not itemise exports, they earn what the bills would rise by without them.
        """
        years = list(self.by_year(reading, step_hours, installed_kw))

        def itemised(factor: Amount) -> list[dict[str, Floats]]:
            return [declared(self.billing, "itemised", replace(one, export_factor=factor)) or {} for one in years]

        def others(each: list[dict[str, Floats]]) -> Floats:
            kinds = [bills.sum(axis=0) for one in each for kind, bills in one.items() if kind != "export"]
            return np.sum(kinds, axis=0) / len(years)

        def earned(meters: Meters, kinds: dict[str, Floats]) -> Floats:
            without = replace(meters, exported_kwh=0 * meters.exported_kwh, sold=0 * meters.sold)
            return -kinds["export"] if "export" in kinds else self.billing.bills(without) - self.billing.bills(meters)

        first = others(today := itemised(1.0))
        is_steady = np.array_equal(first, others(itemised(factors[-1])))
        changes = [] if is_steady else [others(itemised(one)) - first for one in factors]
        return np.mean(list(map(earned, years, today)), axis=0).sum(axis=0), changes

    def itemised(self, reading: Reading, step_hours: float, installed_kw: Amount) -> dict[str, Floats]:
        """The same by kind of charge; or as one "total", if the tariff tells no more."""
        each = [
            declared(self.billing, "itemised", meters) or {"total": self.billing.bills(meters)}
            for meters in self.by_year(reading, step_hours, installed_kw)
        ]
        return {kind: np.mean([year[kind] for year in each], axis=0) for kind in each[0]}

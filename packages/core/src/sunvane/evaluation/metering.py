"""The grid's side of the inputs, and its bills."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunvane.amounts import Floats
from sunvane.inputs.clock import DAY_MINUTES, Clock
from sunvane.kernel.layout import Reading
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

    @classmethod
    def on(cls, clock: Clock, billing: Billing, periods: NDArray[np.int64]) -> tuple["Metering", NDArray[np.int64]]:
        """The meters, and each step's."""
        months = clock.year_numbers * 12 + clock.months - 1
        width = int(periods.max()) + 1
        codes, meter_of_step = np.unique(months * width + periods, return_inverse=True)
        days = np.bincount(months, minlength=12 * clock.years).reshape(-1, 12) * clock.step_minutes / DAY_MINUTES
        return cls(billing, codes // width // 12, codes // width % 12, codes % width, days), meter_of_step

    def __len__(self) -> int:
        return len(self.year)

    def by_year(self, reading: Reading, step_hours: float) -> Iterator[Meters]:
        for year, days in enumerate(self.days):
            first, after = np.searchsorted(self.year, [year, year + 1])
            imported, exported, bought, sold = (
                np.asarray(numbers)[first:after] * step_hours
                for numbers in (reading.imported, reading.exported, reading.bought, reading.sold)
            )
            peak = np.asarray(reading.peak)[first:after]
            yield Meters(
                self.month[first:after], self.period[first:after], days, imported, exported, peak, bought, sold
            )

    def bills(self, reading: Reading, step_hours: float) -> Floats:
        """Twelve rows of monthly bills, averaged over the years, with a column per design."""
        return np.mean([self.billing.bills(meters) for meters in self.by_year(reading, step_hours)], axis=0)

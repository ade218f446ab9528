"""A price for every step, from a file."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from sunvane.reading import Column, Request, SeriesFile
from sunvane.sdk import Billing, Calendar, Context, Positive, parameter
from sunvane_tariffs.charges import Export
from sunvane_tariffs.scheduled import RateStructure, rates_of
from sunvane_tariffs.typed import OtherCharges


class PriceSeries(SeriesFile, OtherCharges):
    """Prices from a file, such as a spot market's. Under net metering, an export earns its step's import price."""

    name: ClassVar[str] = "price-series"

    column: Column | None = parameter(
        "Column of import prices",
        "",
        "Source",
        "The import price's column, by name or by number from 1.",
        None,
        basic=True,
    )
    export_column: Column | None = parameter(
        "Column of export prices", "", "Source", "The export price's, under net billing.", None
    )
    scale: Positive = parameter(
        "Scale",
        "",
        "Source",
        "Turns the columns into prices per kWh: 0.001 for per MWh. Default: by their unit or size.",
        1.0,
        basic=True,
    )
    adder_per_kwh: float = parameter(
        "Fees and taxes",
        "{currency}/kWh",
        "Energy",
        "Network fees and taxes, added to the import price.",
        0.0,
        basic=True,
    )

    def own_export_rule(self) -> Export | None:
        return None if self.export_column is None else "net-billing"

    def request(self) -> Request:
        return Request("profile", self, {} if self.column is None else {"output": self.column}, is_price=True)

    def billing(self, calendar: Calendar, context: Context) -> Billing:
        def read(column: str | int | None) -> np.ndarray:
            request = self.model_copy(update={"column": column}).request()
            series = context.read_series(replace(request, currency=context.currency))
            if not np.array_equal(prices := calendar.by_weekday(series), series.on(calendar.clock)):
                context.notices.note(
                    "its prices are moved by a few days, so that their weekdays are the load's.", "prices-moved"
                )
            return prices * self.scale

        clock, market = calendar.clock, read(self.column)
        export = self.export_rule(context, self.own_export_rule())
        buy = market + self.adder_per_kwh
        if export == "net-metering":
            sell = buy
        elif self.export_column is not None:
            sell = read(self.export_column)
        else:
            sell = market if self.export_price_per_kwh is None else np.full(len(clock), self.export_price_per_kwh)
        structure = RateStructure(self.charges(export), [], self.schedules([]))
        return rates_of(self, structure, calendar, context, (buy, sell))

"""What a generator model gives the kernel."""

import contextlib
from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Annotated, Any, ClassVar, NamedTuple, cast

import numpy as np
from pydantic import Field

from sunvane.accounting.accounts import Stream, Terms
from sunvane.amounts import Amount, Amounts, ratio, single
from sunvane.keys import KeyPath
from sunvane.models.component import Component, Cost, Service, Use
from sunvane.notices import Notice, Notices
from sunvane.parameters import Fraction, NonNegative, Positive, Whole, parameter

# 10.19 kg per US gallon of diesel (US EIA, carbon dioxide emissions coefficients).
_DIESEL_CO2_KG_PER_L = 2.69
MOST_GENERATORS = 16
"""Each one more doubles the commitments that the kernel chooses among."""
_LONGEST_LIFE_HOURS = 100_000
"""Twice what a good medium-speed diesel runs between overhauls."""


class GeneratorCost(Cost):
    """Prices in today's money, per kW of rating."""

    om_per_hour: NonNegative = parameter(
        "Upkeep while running",
        "{currency}/kW an hour",
        "Upkeep",
        "Operation and maintenance, per kW and running hour.",
        0.0,
        basic=True,
    )
    life_hours: Positive | None = parameter(
        "Running life", "h", "Life", "Running hours until it is replaced.", None, basic=True
    )


class FuelCurve(NamedTuple):
    """Fuel burnt while running, as a module-level scalar function."""

    parameters: Any
    """A NamedTuple of numbers."""
    litres_per_hour: Callable[[Any, float], float]
    """`(parameters, output_kw)` to litres an hour."""


class FuelLine(NamedTuple):
    """A straight line that the fuel curve is never below, for proofs."""

    l_per_kwh: float
    l_per_rated_kw_hour: float
    is_exact: bool
    follows_size: bool = False
    """Whether both numbers fall as the generator grows."""


class Generator(Component):
    """A generator that runs when the dispatch rule says so."""

    kind: ClassVar[str] = "generator"
    size_key: ClassVar[str] = "kw"

    kw: NonNegative = parameter("Power", "kW", "Size", "Rated power of each.", basic=True)
    count: Whole = parameter(
        "Number",
        "units",
        "Size",
        "How many like ones there are. Each starts, wears and is priced by itself.",
        1,
        ge=0,
        le=MOST_GENERATORS,
    )
    min_load: Fraction = parameter(
        "Lowest load", "%", "Running", "The lowest output while running, as a share of `kw`.", 0.0, basic=True
    )
    min_run_minutes: float = parameter(
        "Least running time", "min", "Running", "Once started, it runs for at least this long.", 0.0, ge=0, le=10_080
    )
    start_fuel_l: NonNegative = parameter("Fuel of a start", "L", "Fuel", "Burnt at each start, to warm up.", 0.0)
    site_altitude_m: Annotated[float, Field(ge=-500, le=6000)] | None = parameter(
        "Altitude", "m", "Derating", "Above 100 m, its output falls. Default: no derating.", None
    )
    site_temperature_c: Annotated[float, Field(ge=-60, le=70)] | None = parameter(
        "Hottest intake air", "°C", "Derating", "Above 25 °C, its output falls. Default: no derating.", None
    )
    derating_per_1000_m: float = parameter(
        "Loss with altitude",
        "% per 1,000 m",
        "Derating",
        "The default is usual without a turbocharger.",
        0.1,
        ge=0,
        le=0.15,
        needs="site_altitude_m",
    )
    derating_per_k: float = parameter(
        "Loss with heat", "%/K", "Derating", "Of its rating.", 0.003, ge=0, le=0.02, needs="site_temperature_c"
    )
    fuel_price_per_l: NonNegative | None = parameter(
        "Fuel price", "{currency}/L", "Fuel", "Without it fuel counts as free.", None, basic=True
    )
    co2_kg_per_l: NonNegative = parameter(
        "CO2 of the fuel", "kg/L", "Fuel", "CO2 per litre burnt (diesel's).", _DIESEL_CO2_KG_PER_L
    )
    cost: GeneratorCost | None = parameter(
        "Prices", "", "Prices", "Prices per kW. Without them it counts as free.", None, basic=True
    )

    @classmethod
    def _may_differ(cls, key: str) -> bool:
        return (key != "count" or not cls._has_our_count()) and super()._may_differ(key)

    @classmethod
    def _has_our_count(cls) -> bool:
        """A model may have a `count` of its own, and then accounts for it."""
        return cls.model_fields["count"].description == Generator.model_fields["count"].description

    def _copies(self) -> int:
        return int(self.count) if self._has_our_count() else 1

    @abstractmethod
    def fuel_curve(self) -> FuelCurve:
        """How much fuel it burns at each output."""

    def fuel_line(self) -> FuelLine | None:
        """Lets a search prove its best design. It counts only in the very class that a project selects."""
        return None

    @property
    def is_derated(self) -> bool:
        return self.site_altitude_m is not None or self.site_temperature_c is not None

    @property
    def available_kw(self) -> float:
        """The most that it gives at the site. The reference conditions are ISO 3046's."""
        if not self.is_derated:
            return self.kw
        height_m = 0.0 if self.site_altitude_m is None else np.maximum(self.site_altitude_m - 100, 0.0)
        heat_k = 0.0 if self.site_temperature_c is None else np.maximum(self.site_temperature_c - 25, 0.0)
        return self.kw * (1 - self.derating_per_1000_m * height_m / 1000) * (1 - self.derating_per_k * heat_k)

    def litres_at(self, output_kw: Amount) -> Amount:
        """An hour's, while it runs."""
        parameters, litres_per_hour = self.fuel_curve()
        with contextlib.suppress(ValueError, TypeError):  # most curves are arithmetic that takes arrays too
            return litres_per_hour(parameters, cast(float, output_kw)) + np.zeros(np.shape(output_kw))
        columns = np.array(np.broadcast_arrays(output_kw, *parameters), dtype=float)
        distinct, inverse = np.unique(columns.reshape(len(columns), -1), axis=1, return_inverse=True)
        litres = [litres_per_hour(parameters._make(rest), kw) for kw, *rest in distinct.T.tolist()]
        return np.array(litres)[inverse.ravel()].reshape(columns.shape[1:])

    def cost_per_hour(self) -> Amount:
        """Of running, beside fuel: upkeep and wear."""
        if (cost := self.cost) is None:
            return 0.0
        new = cost.unit_price(self.kw) if cost.replacement is None else cost.replacement
        return (cost.om_per_hour + (0.0 if cost.life_hours is None else new / cost.life_hours)) * self.kw

    def is_committed(self, step_hours: float) -> bool:
        """Whether a start binds it beyond the step, or costs anything."""
        return bool(np.any(self.min_run_minutes > 60 * step_hours) or np.any(self.start_fuel_l))

    def wears_out(self) -> bool:
        return self.cost is not None and self.cost.life_hours is not None

    def years_until_worn(self, use: Use) -> Amount:
        hours = self.cost.life_hours if self.cost else None
        return np.inf if hours is None else ratio(hours, use.running_hours, otherwise=np.inf)

    def running_costs(self, service: Service, upkeep: Amount, terms: Terms) -> dict[str, Stream]:
        per_hour = self.cost.om_per_hour * self.kw if self.cost else 0.0
        costs = {"om": Stream(service.yearly(lambda use: upkeep + per_hour * use.running_hours))}
        if (per_litre := self.fuel_price_per_l) is not None:
            costs["fuel"] = Stream(service.yearly(lambda use: use.fuel_l * per_litre), terms.fuel_escalation_rate)
        return costs

    def yearly_totals(self, use: Use) -> Amounts:
        return {"generator_kwh": use.made_kwh, "fuel_l": use.fuel_l, "co2_kg": use.fuel_l * self.co2_kg_per_l}

    def installed_totals(self, use: Use) -> Amounts:
        return {"generator_kw": self.kw}

    def note_missing_prices(self, key: str, notices: Notices) -> None:
        super().note_missing_prices(key, notices)
        if self.fuel_price_per_l is None:
            notices.warn(
                "{part} has no <fuel_price_per_l>, so its fuel counts as free.", "no-fuel-price", part=KeyPath(key)
            )

    def life_doubts(self, life_years: float, use: Use) -> Iterator[str]:
        yield from super().life_doubts(life_years, use)
        if not self.wears_out() and (hours := life_years * single(use.running_hours)) > _LONGEST_LIFE_HOURS:
            yield Notice(
                "runs {hours:,.0f} hours without being replaced, which is implausible.",
                "no-running-life",
                "Give its <.cost.life_hours>.",
                hours=hours,
            )

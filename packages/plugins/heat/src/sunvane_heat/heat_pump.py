"""A heat pump for space heat, hot water and cooling, with a resistance as its back-up."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from sunvane.sdk import (
    Amount,
    Amounts,
    Calendar,
    Clock,
    Context,
    Cost,
    Efficiency,
    Floats,
    InputError,
    Label,
    Needs,
    NonNegative,
    Positive,
    Use,
    parameter,
)
from sunvane_heat import demand, performance
from sunvane_heat.tank import HotWater

Cop = Annotated[float, Field(ge=0.5, le=10)]

_KWH_PER_UNIT = {"kWh": 1.0, "therms": 29.3, "m3 of gas": 10.55, "L of oil": 10.35, "L of LPG": 6.9}
_RESISTANCE_BELOW_C = -12.0
_COVERED_SHARE = 0.99
"""Of the hours, by a heat pump whose size is not given."""
_FEWEST_FULL_HOURS = 600


class HeatPumpCost(Cost):
    """`capital` is for a whole heat pump."""

    capital_per_rated_kw: NonNegative = parameter(
        "Price by rating", "{currency}/kW", "Prices", "For each kW of heat, on top of `capital`.", 0.0
    )
    om_per_rated_kw_year: NonNegative = parameter(
        "Upkeep by rating", "{currency}/kW a year", "Upkeep", "The same, on top of `om_per_year`.", 0.0
    )


class HeatPump(HotWater):
    """Its yearly heat is spread by the site's own temperatures, and its COP follows them."""

    kind: ClassVar[str] = "heat_pump"
    name: ClassVar[str] = "by-weather"
    is_default: ClassVar[bool] = True
    exclusive_keys: ClassVar[tuple[str, ...]] = ("heat_kwh_per_year", "fuel_per_year")
    follows_weather: ClassVar[bool] = True
    example: ClassVar[dict[str, Any]] = {"heat_kwh_per_year": 12_000, "hot_water_kwh_per_year": 2500}
    total_labels: ClassVar[dict[str, Label]] = {
        "heat_pump_kwh": Label("Drawn", "kWh"),
        "heat_kwh": Label("Heat", "kWh"),
        "resistance_kwh": Label("Of that, by resistance", "kWh"),
        "cooling_kwh": Label("Cooling", "kWh"),
    }

    cost: HeatPumpCost | None = parameter("Prices", "", "Prices", "The baseline pays them too.", None)
    heat_kwh_per_year: NonNegative | None = parameter(
        "Space heat",
        "kWh a year",
        "Demand",
        "Of heat. Without `hot_water_kwh_per_year`, it includes the hot water.",
        None,
        basic=True,
    )
    hot_water_kwh_per_year: NonNegative | None = parameter(
        "Hot water",
        "kWh a year",
        "Demand",
        "Of heat, with the tank's losses. A person takes about 800.",
        None,
        basic=True,
    )
    fuel_per_year: NonNegative | None = parameter(
        "Fuel that it replaces",
        "a year",
        "Fuel bill",
        "In place of `heat_kwh_per_year`: what the boiler burnt, for hot water too.",
        None,
    )
    fuel_unit: Literal["kWh", "therms", "m3 of gas", "L of oil", "L of LPG"] = parameter(
        "Its unit", "", "Fuel bill", "These hold 1, 29.3, 10.55, 10.35 and 6.9 kWh.", "kWh", needs="fuel_per_year"
    )
    boiler_efficiency: Efficiency = parameter(
        "Efficiency of the boiler", "%", "Fuel bill", "Over a year.", 0.85, needs="fuel_per_year"
    )
    cooling_kwh_per_year: NonNegative = parameter(
        "Cooling", "kWh a year", "Demand", "The heat that it takes out.", 0.0, basic=True
    )
    cooling_above_c: float = parameter(
        "Cooling above",
        "°C",
        "Cooling",
        "The base of the degree-days.",
        18.0,
        ge=0,
        le=40,
        needs="cooling_kwh_per_year",
    )
    cooling_cop: Cop | None = parameter(
        "COP in cooling",
        "",
        "Cooling",
        "Default: 4 at 21 °C, falling to 2.2 at 43 °C.",
        None,
        needs="cooling_kwh_per_year",
    )
    source: Literal["air", "ground", "water"] = parameter("Source", "", "Heat pump", "Of its heat.", "air", basic=True)
    sink: Literal["radiators", "floor"] = parameter(
        "Heats through", "", "Heat pump", "A floor needs cooler water.", "radiators", basic=True
    )
    cop: Cop | None = parameter(
        "COP",
        "",
        "Heat pump",
        "Over the year, in place of the curve. It then needs a back-up only as the next two keys say.",
        None,
    )
    heat_kw: Positive | None = parameter(
        "Heat at 8 °C", "kW", "Heat pump", "A resistance gives the rest. Default: enough for 99% of the hours.", None
    )
    resistance_below_c: Annotated[float, Field(ge=-60, le=15)] | None = parameter(
        "Stops below", "°C", "Heat pump", "The resistance then gives all. Default: -12 for an air source.", None
    )

    def check(self) -> None:
        amounts = (
            self.heat_kwh_per_year,
            self.fuel_per_year,
            self.hot_water_kwh_per_year,
            self.cooling_kwh_per_year or None,
        )
        if all(one is None for one in amounts):
            raise InputError("it has nothing to heat or cool", "Give this, or fuel_per_year.", key="heat_kwh_per_year")
        if self._space_kwh < 0:
            raise InputError(
                "it is more than all the heat of fuel_per_year",
                "Check both, and fuel_unit.",
                key="hot_water_kwh_per_year",
            )
        if self.tank_l and self.hot_water_kwh_per_year is None:
            raise InputError("a tank needs to know the hot water", "Give hot_water_kwh_per_year.", key="tank_l")

    @property
    def _space_kwh(self) -> float:
        if self.fuel_per_year is None:
            return self.heat_kwh_per_year or 0.0
        heat_kwh = self.fuel_per_year * _KWH_PER_UNIT[self.fuel_unit] * self.boiler_efficiency
        return heat_kwh - (self.hot_water_kwh_per_year or 0.0)

    def needs(self, clock: Clock, context: Context) -> Needs:
        calendar, air_c = (
            context.calendar or Calendar(clock, clock.weekdays),
            context.required("temperature").series.on(clock),
        )
        shape = demand.space_heat(self.building, air_c, calendar, with_water=self.hot_water_kwh_per_year is None)
        space_kw = demand.scaled(shape, self._space_kwh, clock)
        water_kw = demand.scaled(demand.hot_water(self.building, calendar), self.hot_water_kwh_per_year or 0.0, clock)
        cooling_kw = demand.scaled(demand.cooling(air_c, self.cooling_above_c, clock), self.cooling_kwh_per_year, clock)
        self._note_weather(space_kw, cooling_kw, context)

        pumped, rated_kw = self._pumped_share(space_kw + water_kw, air_c)
        for_space_kw, for_water_kw = (
            kw * (1 - pumped + pumped / (self.cop or performance.heating_cop(self.source, sink, air_c)))
            for kw, sink in ((space_kw, self.sink), (water_kw, "hot water"))
        )
        fixed_kw, tank = for_space_kw + cooling_kw / (self.cooling_cop or performance.cooling_cop(air_c)), None
        if self.tank_l:
            tank = self.through_the_tank(
                for_water_kw, water_kw.sum() / for_water_kw.sum() if water_kw.any() else 1.0, clock
            )
        amounts = {
            "heat_kw": space_kw + water_kw,
            "resistance_kw": (space_kw + water_kw) * (1 - pumped),
            "cooling_kw": cooling_kw,
        }
        return Needs(
            tank,
            (fixed_kw if tank else fixed_kw + for_water_kw) * self.count,
            {name: kw * self.count for name, kw in amounts.items()},
            max(
                rated_kw, 0.0 if self.heat_kw else float(np.quantile(cooling_kw, _COVERED_SHARE, method="inverted_cdf"))
            )
            * self.count,
        )

    def _pumped_share(self, heat_kw: Floats, air_c: Floats) -> tuple[Floats, float]:
        """Of each step's heat, what the resistance does not give; and the rating."""
        has_limit = self.source == "air" and self.cop is None
        below_c = (
            (_RESISTANCE_BELOW_C if has_limit else -np.inf)
            if self.resistance_below_c is None
            else self.resistance_below_c
        )
        runs, needed_kw = air_c >= below_c, heat_kw / performance.capacity_share(self.source, air_c)
        rated_kw = self.heat_kw or float(np.quantile(needed_kw * runs, _COVERED_SHARE, method="inverted_cdf"))
        is_ample = self.heat_kw is None and self.cop is not None
        share = 1.0 if is_ample else np.minimum(rated_kw / np.maximum(needed_kw, 1e-300), 1.0)
        return np.where(runs, share, 0.0), rated_kw

    def _note_weather(self, space_kw: Floats, cooling_kw: Floats, context: Context) -> None:
        for kwh, kw, what in ((self._space_kwh, space_kw, "heat"), (self.cooling_kwh_per_year, cooling_kw, "cooling")):
            if kwh and not kw.any():
                context.notices.warn(
                    "no day of this weather needs {what}, so none is drawn.", "never-needed", what=what
                )
            elif kwh and kwh < _FEWEST_FULL_HOURS * kw.max():
                context.notices.warn(
                    "so few days of this weather need {what} that the year's amount makes a peak of {kw:,.3g} kW.",
                    "few-days-need-it",
                    "Check that the amount and the weather are this site's.",
                    what=what,
                    kw=kw.max(),
                )

    def by_rating(self, use: Use) -> tuple[Amount, Amount]:
        cost = self.cost or HeatPumpCost()
        return cost.capital_per_rated_kw * use.rated_kw, cost.om_per_rated_kw_year * use.rated_kw

    def yearly_totals(self, use: Use) -> Amounts:
        totals = {f"{name}_kwh": use.readings[f"{name}_kw"] for name in ("heat", "resistance", "cooling")}
        return {"heat_pump_kwh": use.taken_kwh, **totals}

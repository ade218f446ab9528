"""What a battery model gives the kernel."""

import functools
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, cast

import numpy as np
from pydantic import Field

from sunvane.amounts import Amount, Amounts, Floats, ratio
from sunvane.errors import InputError
from sunvane.inputs.clock import Clock
from sunvane.inputs.context import Context
from sunvane.models.component import Cost, Implied, Use
from sunvane.models.device import DeviceInputs, DeviceStep, Exchange, Offer
from sunvane.models.rating import power_rating_kw
from sunvane.models.storage import Storage
from sunvane.notices import Notice
from sunvane.parameters import NonNegative, Positive, parameter

_RATED_C = 25.0
_OF_TEMPERATURE = ("room_temperature_c", "room_warmer_by_k", "life_halves_every_k", "capacity_loss_per_k")


class BatteryStep(NamedTuple):
    """One time step of a battery, as module-level scalar functions. Powers are at its terminals."""

    parameters: Any
    """A NamedTuple of numbers, handed to both functions."""
    limits: Callable[[Any, Any], tuple[float, float]]
    """`(parameters, state)` to `(max_charge_kw, max_discharge_kw)`, neither negative."""
    advance: Callable[[Any, Any, float, float], Any]
    """`(parameters, state, charge_kw, discharge_kw)` to the next state."""


class IdealStore(NamedTuple):
    """What a battery model promises, for proofs."""

    battery: "Battery"
    """A plain store, with only constant efficiencies and a power limit, that can do all that this one can."""
    charge_efficiency: float
    discharge_efficiency: float
    empties_first: bool
    """Whether nothing but `rated_kw` and the energy above `min_soc` limits this one's discharge."""
    is_exact: bool
    """Whether the two are the same."""


class BatteryCost(Cost):
    """Prices of a battery, whose power may be bought apart from its energy."""

    capital_per_kw: NonNegative = parameter(
        "Price of power", "{currency}/kW", "Prices", "Per kW of its power rating, on top of `capital`.", 0.0, basic=True
    )
    replacement_per_kw: NonNegative | None = parameter(
        "Price of replaced power", "{currency}/kW", "Prices", "In a replacement. Default: as `capital_per_kw`.", None
    )


class Battery(Storage):
    """A battery bank. Its state is a NamedTuple of numbers with a field `stored_kwh`."""

    kind: ClassVar[str] = "battery"
    longest_life_years: ClassVar[float] = 20

    product: str | None = parameter(
        "Product", "", "Product", "A name from the catalogue, whose keys become the defaults.", None, basic=True
    )
    cost: BatteryCost | None = parameter(
        "Prices", "", "Prices", "Prices per unit of size. Without them it counts as free.", None, basic=True
    )
    cycle_life: Positive | None = parameter(
        "Cycle life", "cycles", "Life", "Full cycles of rated energy until it is replaced. Default: no limit.", None
    )
    calendar_life_years: Positive | None = parameter(
        "Calendar life",
        "years",
        "Life",
        "Years until it is replaced however little it is used. `cost.life_years` overrides it.",
        None,
    )

    cycle_life_by_depth: (
        Annotated[
            list[Annotated[list[Positive], Field(min_length=2, max_length=2)]], Field(min_length=1, max_length=12)
        ]
        | None
    ) = parameter(
        "Cycle life by depth",
        "",
        "Life",
        "A datasheet's depths and cycles, such as `[[0.3, 2800], [0.5, 1500], [0.8, 700]]`. It overrides `cycle_life`.",
        None,
    )
    room_temperature_c: Annotated[float, Field(ge=-50, le=70)] | Literal["weather"] | None = parameter(
        "Room temperature", "°C", "Temperature", "A number, or `weather`. Default: it has no effect.", None
    )
    room_warmer_by_k: float = parameter(
        "Warmer than outside by", "K", "Temperature", "For a shelter that follows the weather.", 0.0, ge=-30, le=40
    )
    life_halves_every_k: float = parameter(
        "Heat that halves its life",
        "K",
        "Temperature",
        "Of its calendar life, above 25 °C.",
        10.0,
        ge=3,
        le=1000,
        needs="room_temperature_c",
    )
    capacity_loss_per_k: float = parameter(
        "Capacity lost to cold",
        "%/K",
        "Temperature",
        "Of its usable energy, below 25 °C.",
        0.006,
        ge=0,
        le=0.05,
        needs="room_temperature_c",
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key not in _OF_TEMPERATURE

    @property
    def climate(self) -> tuple[Any, ...]:
        """All that `in_its_room` depends on beside the weather. Empty if temperature has no effect."""
        return () if self.room_temperature_c is None else tuple(getattr(self, key) for key in _OF_TEMPERATURE)

    def in_its_room(self, clock: Clock, context: Context) -> tuple[Floats, float]:
        """For each step, the share of its usable energy that the cold locks; and how many years it ages in one."""
        stated: Any = self.room_temperature_c
        air_c = context.required("temperature").series.on(clock) if stated == "weather" else np.full(len(clock), stated)
        above_k = air_c + self.room_warmer_by_k - _RATED_C
        ageing = float(np.mean(2 ** (above_k.clip(0) / self.life_halves_every_k)))
        locked = (-above_k * self.capacity_loss_per_k).clip(0, 1)
        context.notices.note(
            "in its room it ages {ageing:.2f} times as fast, and lacks up to {locked_fraction:.0%} of its capacity.",
            "room-temperature",
            ageing=ageing,
            locked_fraction=locked.max(),
        )
        return locked, ageing

    @property
    def rated_kw(self) -> float:
        """The power that `cost.capital_per_kw` is paid on. By default, what its `limits` let it give when full."""
        return cast(float, power_rating_kw(self))

    @abstractmethod
    def step(self, step_hours: float) -> BatteryStep:
        """The physics of one step of this length."""

    @abstractmethod
    def state_at(self, state_of_charge: float) -> Any:
        """The state of the bank at rest."""

    def device_step(self, step_hours: float, inputs: DeviceInputs) -> DeviceStep:
        parameters, limits, advance = self.step(step_hours)
        offered, advanced = _as_device(limits, advance)
        return DeviceStep(parameters, self.state_at, offered, advanced)

    def effects_needed(self) -> list[str]:
        return ["room-temperature"] * bool(self.climate) + ["wear-by-depth"] * bool(self.cycle_life_by_depth)

    def _inputs_depend_on(self) -> Hashable:
        is_plain = not self.climate and type(self).device_inputs is Battery.device_inputs
        return () if is_plain else (self.climate, super()._inputs_depend_on())

    def ideal_store(self) -> IdealStore | None:
        """Lets a search prove its best design. It counts only in the very class that a project selects."""
        return None

    def implied_values(self, context: Context) -> dict[str, Implied]:
        implied = super().implied_values(context)
        if self.cost and self.cost.life_years not in (None, self.calendar_life_years):
            implied["calendar_life_years"] = Implied(None, "as its life")
        return implied | ({"cycle_life": Implied(None, "by depth")} if self.cycle_life_by_depth else {})

    def calendar_years(self) -> Amount | None:
        stated = super().calendar_years()
        return self.calendar_life_years if stated is None else stated

    def wears_out(self) -> bool:
        return self.cycle_life is not None or self.cycle_life_by_depth is not None

    def years_until_worn(self, use: Use) -> Amount:
        if table := self.cycle_life_by_depth:  # where the depths are not known, they are taken as the deepest listed
            return ratio(
                1.0, np.where(np.greater(use.worn, 0), use.worn, use.cycles / (table[-1][0] * table[-1][1])), np.inf
            )
        return np.inf if self.cycle_life is None else ratio(self.cycle_life, use.cycles, otherwise=np.inf)

    def price_beyond_size(self) -> Amount:
        return self.cost.capital_per_kw * self.rated_kw if self.cost and np.any(self.cost.capital_per_kw) else 0.0

    def replacement_beyond_size(self) -> Amount:
        per_kw = self.cost.replacement_per_kw if self.cost else None
        return self.price_beyond_size() if per_kw is None else per_kw * self.rated_kw

    def installed_totals(self, use: Use) -> Amounts:
        return {"battery_cycles": use.cycles, "battery_kwh": self.rated_kwh}

    def flattering_defaults(self) -> Iterator[str]:
        if self.climate and self.calendar_years() is None:
            yield Notice(
                "heat cannot shorten a calendar life that is not given.",
                "no-calendar-life",
                "Add <calendar_life_years>.",
            )

    def check(self) -> None:
        depths, cycles = zip(*self.cycle_life_by_depth or [[1, 1]], strict=True)
        if max(depths) > 1 or (np.diff(depths) <= 0).any() or (np.diff(cycles) >= 0).any():
            cure = "List [depth, cycles] from the shallowest, with depths as fractions: 0.5 for 50%."
            raise InputError("its cycles do not fall as its depths rise to 1 at most", cure, key="cycle_life_by_depth")
        if self.room_warmer_by_k and self.room_temperature_c is None:
            raise InputError("it is missing", 'Set it to "weather".', key="room_temperature_c")
        super().check()


@functools.cache
def _as_device(limits: Callable[..., Any], advance: Callable[..., Any]) -> tuple[Callable[..., Any], ...]:
    def offered(parameters: Any, state: Any, series: Any) -> Offer:
        charge_kw, discharge_kw = limits(parameters, state)
        return Offer(0.0, charge_kw, discharge_kw)

    def advanced(parameters: Any, state: Any, series: Any, exchange: Exchange) -> Any:
        return advance(parameters, state, exchange.taken_kw, exchange.given_kw)

    return offered, advanced

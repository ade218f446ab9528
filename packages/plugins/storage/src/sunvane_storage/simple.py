"""A battery as one store of energy, with constant efficiencies and a power limit."""

from typing import ClassVar, NamedTuple

from pydantic import Field

from sunvane.sdk import Battery, BatteryStep, Efficiency, NonNegative, Positive


class Bank(NamedTuple):
    full_kwh: float
    floor_kwh: float
    max_kw: float
    kwh_per_charge_kw: float
    kwh_per_discharge_kw: float
    charge_kw_per_kwh: float
    discharge_kw_per_kwh: float


class Stored(NamedTuple):
    stored_kwh: float


def limits(bank: Bank, state: Stored) -> tuple[float, float]:
    return (
        min(bank.max_kw, (bank.full_kwh - state.stored_kwh) * bank.charge_kw_per_kwh),
        min(bank.max_kw, (state.stored_kwh - bank.floor_kwh) * bank.discharge_kw_per_kwh),
    )


def advance(bank: Bank, state: Stored, charge_kw: float, discharge_kw: float) -> Stored:
    stored_kwh = state.stored_kwh + charge_kw * bank.kwh_per_charge_kw - discharge_kw * bank.kwh_per_discharge_kw
    # Rounding must not carry the store past a bound, where a limit would turn negative.
    return Stored(min(max(stored_kwh, bank.floor_kwh), bank.full_kwh))


class SimpleBattery(Battery):
    """One store of energy with constant efficiencies and a power limit."""

    name: ClassVar[str] = "simple"
    is_default: ClassVar[bool] = True
    size_key: ClassVar[str] = "kwh"

    kwh: NonNegative = Field(description="Rated energy.")
    charge_efficiency: Efficiency = Field(0.95, description="Energy stored per unit taken in.")
    discharge_efficiency: Efficiency = Field(0.95, description="Energy delivered per unit drawn from store.")
    c_rate: Positive = Field(1.0, description="The most power in or out, in kW per kWh of rating.")

    def step(self, step_hours: float) -> BatteryStep:
        gained = self.charge_efficiency * step_hours
        drawn = step_hours / self.discharge_efficiency
        bank = Bank(self.kwh, self.min_soc * self.kwh, self.c_rate * self.kwh, gained, drawn, 1 / gained, 1 / drawn)
        return BatteryStep(bank, limits, advance)

    def state_at(self, state_of_charge: float) -> Stored:
        return Stored(state_of_charge * self.kwh)

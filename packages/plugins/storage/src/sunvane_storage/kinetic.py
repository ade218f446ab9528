"""The kinetic battery of Manwell and McGowan (1993): an available tank, fed slowly from a bound one."""

from typing import ClassVar, NamedTuple

import numpy as np

from sunvane.sdk import BatteryStep, IdealStore, parameter
from sunvane_storage.bank import Bank
from sunvane_storage.simple import without_other_losses


class Kinetic(NamedTuple):
    """The fields of `BankStep`, then those of the tanks."""

    full_kwh: float
    floor_kwh: float
    max_kw: float
    kwh_per_charge_kw: float
    kwh_per_discharge_kw: float
    charge_kw_per_kwh: float
    discharge_kw_per_kwh: float
    kept: float
    tank_kwh: float
    stays: float
    seeps: float
    from_tank: float
    total_per_tank: float


class Tanks(NamedTuple):
    stored_kwh: float
    available_kwh: float


def _available_if_idle(bank: Kinetic, state: Tanks) -> float:
    return state.available_kwh * bank.stays + state.stored_kwh * bank.seeps


def limits(bank: Kinetic, state: Tanks) -> tuple[float, float]:
    idle_kwh = _available_if_idle(bank, state)
    room_kwh = min((bank.tank_kwh - idle_kwh) * bank.total_per_tank, bank.full_kwh - state.stored_kwh)
    left_kwh = min(idle_kwh * bank.total_per_tank, state.stored_kwh - bank.floor_kwh)
    return (
        min(bank.max_kw, max(room_kwh, 0.0) * bank.charge_kw_per_kwh),
        min(bank.max_kw, max(left_kwh, 0.0) * bank.discharge_kw_per_kwh),
    )


def advance(bank: Kinetic, state: Tanks, charge_kw: float, discharge_kw: float) -> Tanks:
    gained_kwh = charge_kw * bank.kwh_per_charge_kw - discharge_kw * bank.kwh_per_discharge_kw
    stored_kwh = min(max((state.stored_kwh + gained_kwh) * bank.kept, bank.floor_kwh), bank.full_kwh)
    return Tanks(stored_kwh, (_available_if_idle(bank, state) + gained_kwh * bank.from_tank) * bank.kept)


class KineticBattery(Bank):
    """Two tanks, so that less can be had at high power and charging slows towards the top, as in lead-acid."""

    name: ClassVar[str] = "kinetic"

    capacity_ratio: float = parameter(
        "Capacity ratio", "", "Tanks", "c: the available tank's share of the capacity.", 0.403, gt=0, le=1
    )
    rate_constant_per_h: float = parameter(
        "Rate constant", "1/h", "Tanks", "k: how fast the tanks level.", 0.827, ge=1e-3, le=1e3
    )

    def step(self, step_hours: float) -> BatteryStep:
        c, k_dt = self.capacity_ratio, self.rate_constant_per_h * step_hours
        stays = np.exp(-k_dt)
        from_tank = (1 - stays + c * (k_dt - 1 + stays)) / k_dt  # of each kWh moved, the share that the tank feels
        store = self.store(step_hours)
        return BatteryStep(
            Kinetic(*store, c * store.full_kwh, stays, c * (1 - stays), from_tank, 1 / from_tank), limits, advance
        )

    def state_at(self, state_of_charge: float) -> Tanks:
        return Tanks(state_of_charge * self.rated_kwh, state_of_charge * self.rated_kwh * self.capacity_ratio)

    def ideal_store(self) -> IdealStore:
        return without_other_losses(self, empties_first=False, is_exact=False)

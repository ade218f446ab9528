"""A battery as one store of energy, with constant efficiencies and a power limit."""

from typing import ClassVar, NamedTuple

from sunvane.sdk import BatteryStep, IdealStore
from sunvane_storage.bank import Bank, BankStep


class Stored(NamedTuple):
    stored_kwh: float


def limits(bank: BankStep, state: Stored) -> tuple[float, float]:
    return (
        min(bank.max_kw, (bank.full_kwh - state.stored_kwh) * bank.charge_kw_per_kwh),
        min(bank.max_kw, (state.stored_kwh - bank.floor_kwh) * bank.discharge_kw_per_kwh),
    )


def advance(bank: BankStep, state: Stored, charge_kw: float, discharge_kw: float) -> Stored:
    stored_kwh = state.stored_kwh + charge_kw * bank.kwh_per_charge_kw - discharge_kw * bank.kwh_per_discharge_kw
    # Rounding must not carry the store past a bound, where a limit would turn negative.
    return Stored(min(max(stored_kwh, bank.floor_kwh), bank.full_kwh))


def advance_and_leak(bank: BankStep, state: Stored, charge_kw: float, discharge_kw: float) -> Stored:
    return Stored(max(advance(bank, state, charge_kw, discharge_kw).stored_kwh * bank.kept, bank.floor_kwh))


class SimpleBattery(Bank):
    """One store of energy with constant efficiencies and a power limit."""

    name: ClassVar[str] = "simple"
    is_default: ClassVar[bool] = True

    def step(self, step_hours: float) -> BatteryStep:
        return BatteryStep(
            self.store(step_hours), limits, advance if self.self_discharge_per_month is None else advance_and_leak
        )

    def state_at(self, state_of_charge: float) -> Stored:
        return Stored(state_of_charge * self.rated_kwh)

    def ideal_store(self) -> IdealStore:
        return without_other_losses(self, empties_first=True, is_exact=self.self_discharge_per_month is None)


def without_other_losses(bank: Bank, *, empties_first: bool, is_exact: bool) -> IdealStore:
    keys = {key: getattr(bank, key) for key in SimpleBattery.model_fields} | {"self_discharge_per_month": None}
    ideal = SimpleBattery.model_construct(**keys)
    return IdealStore(ideal, bank.charge_efficiency, bank.discharge_efficiency, empties_first, is_exact)

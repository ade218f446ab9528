"""A battery without limits that records how deep it is drawn, so that one run tells the size that is needed."""

from typing import ClassVar, NamedTuple

from sunvane.models.battery import Battery, BatteryStep

_UNLIMITED_KW = 1e6
"""Times the scale of the system. Much more would cost the converter's arithmetic its digits."""


class Efficiencies(NamedTuple):
    most_kw: float
    kwh_per_charge_kw: float
    kwh_per_discharge_kw: float


class Balance(NamedTuple):
    """The running sum of energy into the store, from zero, with its extremes."""

    stored_kwh: float = 0.0
    highest_kwh: float = 0.0
    lowest_kwh: float = 0.0
    drawdown_kwh: float = 0.0
    """The largest fall from an earlier high."""
    charge_kw: float = 0.0
    discharge_kw: float = 0.0


def _limits(rates: Efficiencies, balance: Balance) -> tuple[float, float]:
    return rates.most_kw, rates.most_kw


def _raised(record: float, value: float) -> float:
    return record + max(value - record, 0.0)  # not max(), which would become a masked store


def _advance(rates: Efficiencies, balance: Balance, charge_kw: float, discharge_kw: float) -> Balance:
    now_kwh = balance.stored_kwh + charge_kw * rates.kwh_per_charge_kw - discharge_kw * rates.kwh_per_discharge_kw
    return Balance(
        now_kwh,
        _raised(balance.highest_kwh, now_kwh),
        -_raised(-balance.lowest_kwh, -now_kwh),
        _raised(balance.drawdown_kwh, balance.highest_kwh - now_kwh),
        _raised(balance.charge_kw, charge_kw),
        _raised(balance.discharge_kw, discharge_kw),
    )


class UnlimitedStore(Battery):
    size_key: ClassVar[str] = "scale_kw"

    scale_kw: float
    charge_efficiency: float
    discharge_efficiency: float

    def step(self, step_hours: float) -> BatteryStep:
        rates = Efficiencies(
            _UNLIMITED_KW * self.scale_kw, self.charge_efficiency * step_hours, step_hours / self.discharge_efficiency
        )
        return BatteryStep(rates, _limits, _advance)

    def state_at(self, state_of_charge: float) -> Balance:
        return Balance()

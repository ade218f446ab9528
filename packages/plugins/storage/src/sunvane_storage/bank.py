"""What the battery models share: size, power, efficiencies and self-discharge."""

from typing import Any, ClassVar, NamedTuple

from sunvane.sdk import Battery, Context, Count, Efficiency, Implied, InputError, NonNegative, Positive, parameter

_HOURS_PER_MONTH = 730.0


class BankStep(NamedTuple):
    """The numbers of one step. Reciprocals are worked out here, since the loop must not divide."""

    full_kwh: float
    floor_kwh: float
    max_kw: float
    kwh_per_charge_kw: float
    kwh_per_discharge_kw: float
    charge_kw_per_kwh: float
    discharge_kw_per_kwh: float
    kept: float
    """The share of its energy that self-discharge leaves."""


class Bank(Battery):
    """A bank sized in `kwh`, or as a `count` of units. Its prices are per kWh or per unit accordingly."""

    size_key: ClassVar[str] = "kwh"
    example: ClassVar[dict[str, Any]] = {"kwh": 20, "self_discharge_per_month": 0.03}

    kwh: NonNegative | None = parameter("Energy", "kWh", "Size", "Rated energy.", None, basic=True)
    count: Count | None = parameter("Number", "units", "Size", "How many units, in place of `kwh`.", None)
    unit_ah: Positive | None = parameter("Capacity of a unit", "Ah", "Size", "The capacity of one unit.", None)
    unit_v: Positive | None = parameter("Voltage of a unit", "V", "Size", "The voltage of one unit.", None)
    charge_efficiency: Efficiency = parameter(
        "Charging efficiency", "%", "Losses", "Energy stored per unit taken in.", 0.95
    )
    discharge_efficiency: Efficiency = parameter(
        "Discharging efficiency", "%", "Losses", "Energy delivered per unit drawn from store.", 0.95
    )
    c_rate: Positive = parameter(
        "Power per energy", "kW/kWh", "Limits", "The most power in or out, in kW per kWh of rating.", 1.0
    )
    kw: NonNegative | None = parameter(
        "Power", "kW", "Size", "The most power in or out, in place of `c_rate`.", None, basic=True
    )
    self_discharge_per_month: float | None = parameter(
        "Self-discharge",
        "% a month",
        "Losses",
        "The share of stored energy lost, down to `min_soc`. Default: none.",
        None,
        ge=0,
        lt=1,
    )

    def check(self) -> None:
        super().check()
        if (self.kwh is None) == (self.count is None):
            raise InputError("it needs one size", "Give either kwh or count, and not both.")
        if self.count is not None and (self.unit_ah is None or self.unit_v is None):
            raise InputError("the size of a unit is unknown", "Give unit_ah and unit_v, or a `product`.", key="count")

    @property
    def sized_by(self) -> str:
        return "kwh" if self.count is None else "count"

    @property
    def unit_kwh(self) -> float | None:
        return None if self.unit_ah is None or self.unit_v is None else self.unit_ah * self.unit_v / 1000

    @property
    def rated_kwh(self) -> float:
        return self.size if self.count is None or self.unit_kwh is None else self.count * self.unit_kwh

    @property
    def rated_kw(self) -> float:
        return self.c_rate * self.rated_kwh if self.kw is None else self.kw * (self.rated_kwh > 0)

    def implied_values(self, context: Context) -> dict[str, Implied]:
        implied = super().implied_values(context)
        if self.kw is None:
            implied["kw"] = Implied(self.rated_kw, "by its energy")
        else:
            implied["c_rate"] = Implied(None, "by its power")
        return implied | ({} if self.count is None else {"kwh": Implied(self.rated_kwh, "by its units")})

    def store(self, step_hours: float) -> BankStep:
        gained, drawn = self.charge_efficiency * step_hours, step_hours / self.discharge_efficiency
        lost = 0.0 if self.self_discharge_per_month is None else self.self_discharge_per_month
        kept = (1 - lost) ** (step_hours / _HOURS_PER_MONTH)
        full_kwh = self.rated_kwh
        return BankStep(full_kwh, self.min_soc * full_kwh, self.rated_kw, gained, drawn, 1 / gained, 1 / drawn, kept)

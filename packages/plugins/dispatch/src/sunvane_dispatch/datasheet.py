"""A generator whose fuel use is typed as its datasheet gives it."""

from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from sunvane.sdk import FuelCurve, FuelLine, Generator, InputError, Positive, parameter

_LOADS = np.array([0.25, 0.5, 0.75, 1.0])
_LITRES_PER_KWH = 0.12, 1.5
"""At full load. No engine is better or worse."""


class Bends(NamedTuple):
    idle_l_per_hour: float
    l_per_kwh: float
    half_kw: float
    more_above_half: float
    three_quarters_kw: float
    more_above_three_quarters: float


def litres_per_hour(curve: Bends, output_kw: float) -> float:
    litres = curve.idle_l_per_hour + curve.l_per_kwh * output_kw
    litres += curve.more_above_half * max(output_kw - curve.half_kw, 0.0)
    return max(litres + curve.more_above_three_quarters * max(output_kw - curve.three_quarters_kw, 0.0), 0.0)


class DatasheetGenerator(Generator):
    """Its fuel is straight between four loads, and goes on so below the first."""

    name: ClassVar[str] = "datasheet"
    example: ClassVar[dict[str, Any]] = {"kw": 20, "datasheet_kw": 20, "fuel_l_per_hour": [2.3, 3.4, 4.9, 6.1]}

    fuel_l_per_hour: Annotated[list[Positive], Field(min_length=4, max_length=4)] = parameter(
        "Fuel at four loads", "L/h", "Fuel", "At 25, 50, 75 and 100% load.", basic=True
    )
    datasheet_kw: Positive = parameter(
        "Rating of the datasheet", "kW", "Fuel", "Not kVA. Any other `kw` burns in proportion.", basic=True
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key != "datasheet_kw"

    def check(self) -> None:
        if self.fuel_l_per_hour != sorted(self.fuel_l_per_hour):
            raise InputError("it falls as the load rises", "List it from 25 to 100% load.", key="fuel_l_per_hour")
        if not _LITRES_PER_KWH[0] <= (full := self.fuel_l_per_hour[-1] / self.datasheet_kw) <= _LITRES_PER_KWH[1]:
            cause = f"it makes {full:.2g} L/kWh at full load, where diesels burn about 0.3"
            raise InputError(cause, "Give litres an hour, and check datasheet_kw.", key="fuel_l_per_hour")

    def fuel_curve(self) -> FuelCurve:
        per_kw = np.array(self.fuel_l_per_hour) / self.datasheet_kw
        low, middle, high = (np.diff(per_kw) / np.diff(_LOADS)).tolist()
        idle = float(per_kw[0] - low * _LOADS[0]) * self.kw
        return FuelCurve(Bends(idle, low, 0.5 * self.kw, middle - low, 0.75 * self.kw, high - middle), litres_per_hour)

    def fuel_line(self) -> FuelLine:
        loads, one = np.append(0.0, _LOADS), self.model_copy(update={"kw": 1.0}).fuel_curve().parameters
        if one.idle_l_per_hour < 0:
            return FuelLine(0.0, 0.0, is_exact=False)
        per_kw = np.array([litres_per_hour(one, load) for load in loads])
        slope = min((per_kw[-1] - per_kw[0]), (per_kw[1:] / _LOADS).min())
        return FuelLine(float(slope), float((per_kw - slope * loads).min()), is_exact=False)

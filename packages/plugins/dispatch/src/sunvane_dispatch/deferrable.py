"""A load that can wait, such as pumping, ice or water heating."""

from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from sunvane.sdk import Clock, Deferrable, Floats, InputError, NonNegative, parameter


class SteadyDraw(Deferrable):
    """Drawn steadily from a store that electricity refills."""

    name: ClassVar[str] = "steady"
    is_default: ClassVar[bool] = True
    example: ClassVar[dict[str, Any]] = {"kwh_per_day": 12, "max_kw": 3, "store_kwh": 36}

    kwh_per_day: NonNegative | Annotated[list[NonNegative], Field(min_length=12, max_length=12)] = parameter(
        "Energy", "kWh a day", "Size", "One value, or twelve from January.", basic=True
    )

    def check(self) -> None:
        if np.any(np.max(self.kwh_per_day) > 24 * self.max_kw * (1 + 1e-9)):
            cure = f"It needs at least {np.max(self.kwh_per_day) / 24:.3g} kW."
            raise InputError("running all day, it could not take kwh_per_day", cure, key="max_kw")

    def draw_kw(self, clock: Clock) -> Floats:
        return np.broadcast_to(self.kwh_per_day, 12)[clock.months - 1] / 24

"""Hours that come round every day, week or year."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from sunvane.sdk import InputError, Parameters, parameter
from sunvane_tariffs.moments import Moments

Hours = Annotated[list[Annotated[float, Field(ge=0, le=24)]], Field(min_length=2, max_length=2)]
Days = Literal["all", "weekdays", "weekends"] | list[Annotated[int, Field(ge=1, le=7)]]
Months = list[Annotated[int, Field(ge=1, le=12)]]


class When(Parameters):
    """A recurring time. Whatever is left out is not limited."""

    hours: Hours | None = parameter(
        "Hours", "h", "Time", "From and until, such as `[16, 21]`, or `[22, 6]` overnight.", None, basic=True
    )
    days: Days = parameter("Days", "", "Time", "Or a list, in which Monday is 1.", "all", basic=True)
    months: Months | None = parameter("Months", "", "Time", "January is 1.", None, basic=True)

    def check(self) -> None:
        if self.hours and self.hours[0] == self.hours[1]:
            raise InputError("it ends as it starts", "Leave it out for the whole day.", key="hours")

    def covers(self, when: Moments) -> Any:
        return self.holds(when.month, when.weekday, when.hour)

    def holds(self, month: Any, weekday: Any, hour: Any) -> Any:
        """`month` and `weekday` count from 0; `hour` is the middle of a step, or of a sub-step."""
        named = {"all": range(1, 8), "weekdays": range(1, 6), "weekends": (6, 7)}
        days = named[self.days] if isinstance(self.days, str) else self.days
        start, end = self.hours or (0, 24)
        in_hours = (hour >= start) & (hour < end) if start < end else (hour >= start) | (hour < end)
        return in_hours & np.isin(weekday + 1, days) & np.isin(month + 1, self.months or range(1, 13))

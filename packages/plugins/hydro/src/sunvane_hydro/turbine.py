"""A turbine that takes what a stream has, and stores nothing."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from sunvane.reading import Column
from sunvane.sdk import (
    Clock,
    Context,
    Count,
    DataFile,
    Efficiency,
    InputError,
    NonNegative,
    Notice,
    Positive,
    Series,
    Source,
    UnitOutput,
    parameter,
)
from sunvane_hydro.gauge import FlowUnit, gauged_l_s

_KW_PER_M_AND_L_S = 9.81e-3


class RunOfRiver(Source):
    """Power from head × flow × efficiency, with flows by month or from a gauge's file."""

    kind: ClassVar[str] = "hydro"
    name: ClassVar[str] = "run-of-river"
    is_default: ClassVar[bool] = True
    size_key: ClassVar[str] = "count"
    longest_life_years: ClassVar[float] = 60
    example: ClassVar[dict[str, Any]] = {"count": 1, "head_m": 20, "design_flow_l_s": 60, "monthly_flow_l_s": [45] * 12}

    count: Count = parameter("Number", "turbines", "Size", "0 or 1; or more in a cascade.", basic=True)
    head_m: Positive = parameter("Net head", "m", "Turbine", "After the losses in the pipe.", basic=True)
    design_flow_l_s: Positive = parameter("Design flow", "L/s", "Turbine", "The most that it takes.", basic=True)
    min_flow_l_s: NonNegative = parameter("Least flow", "L/s", "Turbine", "With less, it stops.", 0.0, basic=True)
    efficiency: Efficiency = parameter("Efficiency", "%", "Turbine", "From water to wire.", 0.6, basic=True)
    residual_flow_l_s: NonNegative = parameter(
        "Residual flow", "L/s", "Stream", "What must stay in the stream.", 0.0, basic=True
    )
    monthly_flow_l_s: Annotated[list[NonNegative], Field(min_length=12, max_length=12)] | None = parameter(
        "Flow by month", "L/s", "Stream", "The stream's mean flow, from January.", None, basic=True
    )
    file: DataFile | None = parameter("File", "", "Stream", "Dated flows, by the day or finer.", None, basic=True)
    column: Column | None = parameter("Column", "", "Stream", "The flow's, by name or by number from 1.", None)
    unit: FlowUnit | None = parameter("Unit", "", "Stream", "Of the file's flows. Default: its heading's.", None)

    def check(self) -> None:
        if (self.file is None) == (self.monthly_flow_l_s is None):
            raise InputError("it needs one source of flows", "Give either monthly_flow_l_s or file, and not both.")
        if self.min_flow_l_s > self.design_flow_l_s:
            raise InputError("it is above design_flow_l_s", "Check both.", key="min_flow_l_s")

    def output(self, context: Context) -> UnitOutput:
        if self.file:
            stream = gauged_l_s(self.file, self.column, self.unit, context)
        else:
            context.notices.note(
                "monthly means hide dry spells and count floods; a daily file gives less.",
                "monthly-flows",
                decisive=True,
            )
            stream = Series(year := Clock.of_year(60), np.array(self.monthly_flow_l_s)[year.months - 1])
        taken_l_s = np.clip(stream.values - self.residual_flow_l_s, 0.0, self.design_flow_l_s)
        kw_per_l_s = _KW_PER_M_AND_L_S * self.head_m * self.efficiency
        power_kw = kw_per_l_s * taken_l_s * (taken_l_s >= self.min_flow_l_s)
        return UnitOutput(Series(stream.clock, power_kw), kw_per_l_s * self.design_flow_l_s)

    def flattering_defaults(self) -> Iterator[str]:
        if self.count > 1:
            yield Notice(
                "each turbine gets the whole stream, as in a cascade.",
                "cascade",
                "Side by side, add their design flows.",
            )
        if "residual_flow_l_s" not in self.model_fields_set:
            yield Notice(
                "it may run the stream dry, which few permits allow.", "no-residual-flow", "Give <residual_flow_l_s>."
            )

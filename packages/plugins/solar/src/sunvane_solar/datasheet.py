"""Panels from a datasheet, as in Yazdi, Karkani and Erturk (2021)."""

from typing import Any, ClassVar

from sunvane.sdk import Context, Count, InputError, Positive, UnitOutput, parameter
from sunvane_solar.array import PvArray
from sunvane_solar.heat import MODULE_EFFICIENCY


class Datasheet(PvArray):
    """Counted in panels: fill factor × a voltage that falls with heat × a current in proportion to the light."""

    name: ClassVar[str] = "datasheet"
    size_key: ClassVar[str] = "count"
    example: ClassVar[dict[str, Any]] = {"count": 1, "rated_w": 325, "voc_v": 41.1, "isc_a": 9.88}

    count: Count = parameter("Number", "panels", "Size", "How many panels.", basic=True)
    voc_v: Positive = parameter("Open-circuit voltage", "V", "Modules", "Open-circuit voltage at 25 °C.", basic=True)
    isc_a: Positive = parameter(
        "Short-circuit current", "A", "Modules", "Short-circuit current at 1,000 W/m².", basic=True
    )
    rated_w: Positive | None = parameter(
        "Power of a panel", "W", "Modules", "Of one panel. It sets the fill factor.", None, basic=True
    )
    fill_factor: float | None = parameter("Fill factor", "", "Modules", "In place of `rated_w`.", None, ge=0.3, le=0.92)
    temperature_coefficient_per_k: float = parameter(
        "Temperature coefficient", "%/K", "Heat", "Of the voltage, and so of power.", -0.003, ge=-0.01, le=0
    )
    panel_m2: Positive | None = parameter(
        "Area of a panel", "m²", "Modules", "Of one panel. Default: as if 19% efficient.", None
    )

    def check(self) -> None:
        super().check()
        if self.rated_w is None and self.fill_factor is None:
            raise InputError("the panel's power is unknown", "Give rated_w or fill_factor.")
        if not 0.3 <= (implied := self.panel_w / (self.voc_v * self.isc_a)) <= 0.92:
            cause = f"with voc_v and isc_a it makes a fill factor of {implied:.2f}, which no panel has"
            raise InputError(cause, "Check all three against the datasheet.", key="rated_w")

    @property
    def panel_w(self) -> float:
        return self.fill_factor * self.voc_v * self.isc_a if self.fill_factor else self.rated_w or 0.0

    def output(self, context: Context) -> UnitOutput:
        from pvlib import pvsystem

        plane, rated_kw = self.plane(context), self.panel_w / 1000
        # FF × Voc(T) × Isc(G) is the rated power × the same two factors that PVWatts has.
        dc_kw = pvsystem.pvwatts_dc(
            plane.total, self.cell_c(plane, context), rated_kw, self.temperature_coefficient_per_k
        )
        return self.delivered(plane, dc_kw, rated_kw, self.panel_m2 or rated_kw / MODULE_EFFICIENCY, context)

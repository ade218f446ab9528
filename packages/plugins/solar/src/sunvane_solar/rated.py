"""Arrays known by their rated power: NREL's PVWatts, and a plain temperature coefficient."""

from typing import Any, ClassVar

from sunvane.sdk import Context, Floats, NonNegative, Series, UnitOutput, parameter
from sunvane_solar.array import PvArray
from sunvane_solar.heat import MODULE_EFFICIENCY, CellTemperature


class Rated(PvArray):
    """An array sized in kW of modules."""

    size_key: ClassVar[str] = "kw"
    example: ClassVar[dict[str, Any]] = {"kw": 1}

    kw: NonNegative = parameter("Power", "kW", "Size", "The modules' DC rating.", basic=True)
    temperature_coefficient_per_k: float = parameter(
        "Temperature coefficient", "%/K", "Heat", "Of power: -0.0037 is -0.37% per kelvin.", -0.0037, ge=-0.01, le=0
    )
    module_efficiency: float = parameter(
        "Module efficiency", "%", "Land", "Used only to find the area.", MODULE_EFFICIENCY, ge=0.01, le=0.5
    )

    def dc_kw(self, irradiance_w_m2: Floats, cell_c: Floats) -> Floats:
        from pvlib import pvsystem

        return pvsystem.pvwatts_dc(irradiance_w_m2, cell_c, 1.0, self.temperature_coefficient_per_k)


class RatedPower(Rated):
    """Power in proportion to the light on the plane, corrected for the cells' temperature."""

    name: ClassVar[str] = "rated"

    def output(self, context: Context) -> UnitOutput:
        plane = self.plane(context)
        dc_kw = self.dc_kw(plane.total, self.cell_c(plane, context))
        return self.delivered(plane, dc_kw, 1.0, 1 / self.module_efficiency, context)


class PvWatts(Rated):
    """An array sized in kW by NREL's PVWatts model, with reflection and an inverter that clips."""

    name: ClassVar[str] = "pvwatts"
    is_default: ClassVar[bool] = True
    usual_cell_temperature: ClassVar[CellTemperature] = "pvwatts"

    dc_ac_ratio: float = parameter(
        "DC to AC ratio", "", "Losses", "The modules' rating over the inverter's.", 1.2, ge=0.1, le=5
    )

    def output(self, context: Context) -> UnitOutput:
        from pvlib import inverter

        plane = self.plane(context)
        power_kw = self.dc_kw(plane.through_glass(), self.cell_c(plane, context)) * (1 - self.losses)
        if self.bus == "ac":
            dc_limit_kw = 1 / self.dc_ac_ratio / self.inverter_efficiency
            power_kw = inverter.pvwatts(power_kw, dc_limit_kw, self.inverter_efficiency)
        return UnitOutput(Series(plane.clock, power_kw), 1.0, self.land_m2(1 / self.module_efficiency, plane, context))

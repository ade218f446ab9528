"""NREL's PVWatts model, from pvlib's parts."""

from typing import ClassVar

from pydantic import Field

from sunvane.sdk import Context, Efficiency, Fraction, NonNegative, Series, UnitOutput
from sunvane_solar.array import PvArray


class PvWatts(PvArray):
    """An array with its inverter, sized in kW of modules: Perez sky, reflection, heat, losses and clipping."""

    name: ClassVar[str] = "pvwatts"
    is_default: ClassVar[bool] = True
    size_key: ClassVar[str] = "kw"

    kw: NonNegative = Field(description="The modules' DC rating.")
    losses: Fraction = Field(0.14, description="Soiling, mismatch, wiring, ageing and downtime, together.")
    temperature_coefficient_per_k: float = Field(
        -0.0037, ge=-0.01, le=0, description="Of power: -0.0037 is -0.37% per kelvin."
    )
    dc_ac_ratio: float = Field(1.2, ge=0.1, le=5, description="The modules' rating over the inverter's.")
    inverter_efficiency: Efficiency = Field(0.96, description="Nominal; it is lower at part load.")

    def output(self, context: Context) -> UnitOutput:
        from pvlib import inverter, pvsystem, temperature

        plane = self.plane(context)
        air_c, wind_m_s = self.air_c(plane, context), self.wind_m_s(plane, context, 10.0)
        cell_c = temperature.noct_sam(plane.total, air_c, wind_m_s, noct=45, module_efficiency=0.19)
        dc_kw = pvsystem.pvwatts_dc(plane.through_glass(), cell_c, 1.0, self.temperature_coefficient_per_k)
        dc_limit_kw = 1 / self.dc_ac_ratio / self.inverter_efficiency
        ac_kw = inverter.pvwatts(dc_kw * (1 - self.losses), dc_limit_kw, self.inverter_efficiency)
        return UnitOutput(Series(plane.clock, ac_kw))

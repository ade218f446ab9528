"""The `[weather]` and `[load]` tables that name a file."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from sunvane.reading import QUANTITIES, Column, Metered, Request, SeriesFile
from sunvane.sdk import (
    Context,
    InputError,
    LoadProvider,
    NonNegative,
    Series,
    SiteLoad,
    Weather,
    WeatherProvider,
    nearest,
    parameter,
)
from sunvane_formats.columns.values import stated_unit

Columns = Column | Annotated[list[Column], Field(min_length=1)]

_SAMPLES = {"sand-point": "703165TY.csv", "greensboro": "723170TYA.CSV", "miami": "12839.tm2"}
_WEATHER_QUANTITIES = [name for name, quantity in QUANTITIES.items() if quantity.dimension not in ("power", "money")]


class WeatherFile(SeriesFile, WeatherProvider):
    """Weather from a file, whose format is recognised by its content."""

    name: ClassVar[str] = "file"

    columns: dict[str, Column] = parameter(
        "Columns",
        "",
        "Columns",
        'Columns by quantity, such as `{ ghi = "Sun", wind_speed_40m = 3 }`.',
        default_factory=dict,
    )
    units: dict[str, str] = parameter(
        "Units", "", "Columns", 'Units by quantity, such as `{ wind_speed = "km/h" }`.', default_factory=dict
    )
    wind_height_m: float | None = parameter(
        "Height of the anemometer",
        "m",
        "Columns",
        "The height of the anemometer, where the file has one wind column.",
        None,
        ge=1,
        le=500,
    )

    def check(self) -> None:
        for table, keys in (("columns", self.columns), ("units", self.units)):
            for key in keys:
                quantity = re.sub(r"_\d+m$", "", key) if table == "columns" else key
                if quantity not in _WEATHER_QUANTITIES:
                    raise InputError("unknown key", nearest(key, _WEATHER_QUANTITIES), key=f"{table}.{key}")
        for quantity, unit in self.units.items():
            stated_unit(unit, quantity, key=f"units.{quantity}")

    def weather(self, context: Context) -> Weather:
        return context.read_weather(self.request())

    def request(self) -> Request:
        return Request("weather", self, self.columns, self.units, self.wind_height_m)


class WeatherSample(WeatherProvider):
    """One of the typical years that pvlib ships."""

    name: ClassVar[str] = "sample"

    sample: Literal["sand-point", "greensboro", "miami"] = parameter(
        "Place", "", "Source", "Sand Point in Alaska, Greensboro in North Carolina, or Miami in Florida.", basic=True
    )

    def weather(self, context: Context) -> Weather:
        pvlib = find_spec("pvlib")  # found without importing it, which takes a second
        assert pvlib is not None
        file = Path(str(pvlib.origin)).parent / "data" / _SAMPLES[self.sample]
        return WeatherFile(file=file).weather(context)


class LoadFile(SeriesFile, LoadProvider):
    """Load from a table or a meter's export."""

    name: ClassVar[str] = "file"

    column: Columns | None = parameter(
        "Column",
        "",
        "Columns",
        "By name or by number from 1; or a list, to add up. Default: detected.",
        None,
        basic=True,
    )
    unit: str | None = parameter(
        "Unit", "", "Columns", "W, kW or MW; or Wh, kWh or MWh per step. Default: the header's.", None, basic=True
    )
    cumulative: bool | None = parameter(
        "Values are meter readings", "", "Columns", "Whether the values are meter readings. Default: detected.", None
    )
    use_export: bool = parameter(
        "Count the site's own generation",
        "",
        "Own generation",
        "Whether the export or generation in the file is a surplus that the site already has.",
        True,
    )
    export_column: Columns | None = parameter(
        "Column of export", "", "Own generation", "As `column`, which is then the import. Default: detected.", None
    )
    generation_column: Columns | None = parameter(
        "Column of generation", "", "Own generation", "All that the site generates. Default: detected.", None
    )
    export_sign: Literal["negative", "positive"] | None = parameter(
        "Sign of export", "", "Own generation", "Where one column has import and export. Default: detected.", None
    )
    annual_kwh: NonNegative | None = parameter(
        "Energy", "kWh a year", "Size", "Scales the load to this energy a year.", None, basic=True
    )
    scale: NonNegative = parameter("Scale", "", "Size", "Multiplies the load, after `annual_kwh`.", 1.0)

    def check(self) -> None:
        if self.unit is not None:
            stated_unit(self.unit, "load", key="unit")
        for key in ("export_column", "generation_column"):
            if getattr(self, key) is not None and not self.use_export:
                raise InputError("it is not used with use_export = false", "Remove one of them.", key=key)

    def request(self) -> Request:
        chosen = {"load": self.column, "export": self.export_column, "output": self.generation_column}
        return Request(
            "load",
            self,
            {flow: columns for flow, columns in chosen.items() if columns is not None},
            {} if self.unit is None else {"load": self.unit},
            cumulative=self.cumulative,
            use_export=self.use_export,
            export_sign=self.export_sign,
        )

    def load_kw(self, context: Context) -> Series:
        return self.site_load(context).load_kw

    def site_load(self, context: Context) -> SiteLoad:
        read = context.read_load(self.request())
        factor = self._factor(read, context)
        if read.output_kw is not None and abs(factor - 1) > 1e-9:
            context.notices.warn(
                "{file}: its import is multiplied by {factor:.3g}, and its export stays as measured, though another "
                "load would leave another surplus."
                if read.is_net
                else "{file}: all that the site uses is multiplied by {factor:.3g}, and its generation is not.",
                "generation-not-scaled",
                "To correct the unit of both, give `unit`.",
                file=self.file.name,
                factor=factor,
            )
        return SiteLoad(Series(read.load_kw.clock, read.load_kw.values * factor), read.output_kw, read.is_net)

    def _factor(self, read: Metered, context: Context) -> float:
        total_kwh, factor = read.load_kw.yearly_total(), self.scale
        if total_kwh and self.annual_kwh is not None:
            factor *= (ratio := self.annual_kwh / total_kwh)
            tell = context.notices.note if 0.5 <= ratio <= 2 or abs(total_kwh - 1) < 0.01 else context.notices.warn
            tell(
                "{file}: `annual_kwh` scales its {total_kwh:,.0f} kWh a year to {annual_kwh:,.0f}.",
                "load-scaled",
                file=self.file.name,
                total_kwh=total_kwh,
                annual_kwh=self.annual_kwh,
            )
        elif abs(total_kwh - 1) < 0.01 and self.scale == 1:
            context.notices.warn(
                "{file}: it sums to 1 kWh a year, as a shape does.",
                "load-is-a-shape",
                "Add `annual_kwh`.",
                file=self.file.name,
            )
        return factor

"""The `[load]` table that names a file."""

from datetime import date, datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

import sunvane
from sunvane.reading import Column, Metered, Request, SeriesFile
from sunvane.sdk import (
    Clock,
    Context,
    InputError,
    LoadProvider,
    NonNegative,
    Series,
    Site,
    SiteLoad,
    nearest,
    parameter,
)
from sunvane_formats.columns.values import stated_unit


def _day(value: Any) -> str:
    """TOML's date, or the same in quotes."""
    try:
        if not isinstance(value, datetime):
            return (value if isinstance(value, date) else date.fromisoformat(value)).isoformat()
    except (TypeError, ValueError):
        pass
    raise InputError(f"{value} is not a day", "Write it like 2025-03-01.")


Columns = Column | Annotated[list[Column], Field(min_length=1)]

Day = Annotated[str, BeforeValidator(_day)]
Twelve = Annotated[list[NonNegative], Field(min_length=12, max_length=12)]


class LoadFile(SeriesFile, LoadProvider):
    """Load from a table or a meter's export."""

    name: ClassVar[str] = "file"
    exclusive_keys: ClassVar[tuple[str, ...]] = ("annual_kwh", "monthly_kwh")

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
    fill_gaps: Literal["copy", "zero", "seasonal"] | None = parameter(  # type: ignore[assignment]
        "Filling of longer gaps",
        "",
        "Gaps",
        "Fills longer gaps and part years: from neighbouring days, with zeros, or from days of like weather.",
        None,
    )
    first_day: Day | None = parameter(
        "First day", "", "Clock", "Of the one year to use, as 2025-03-01. Default: all whole years.", None
    )
    shape: str | None = parameter(
        "Kind of site", "", "Gaps", "Spreads daily or monthly readings over the hours, as in such a site.", None
    )
    annual_kwh: NonNegative | None = parameter(
        "Energy",
        "kWh a year",
        "Size",
        "Scales the load to this energy a year; of a part year that is completed by season, only what is made up.",
        None,
        basic=True,
    )
    monthly_kwh: Twelve | None = parameter(
        "Energy by month", "kWh", "Size", "The bills from January, which days that are made up by season meet.", None
    )
    scale: NonNegative = parameter("Scale", "", "Size", "Multiplies the load, after `annual_kwh`.", 1.0)

    def check(self) -> None:
        if self.unit is not None:
            stated_unit(self.unit, "load", key="unit")
        for key in ("export_column", "generation_column"):
            if getattr(self, key) is not None and not self.use_export:
                raise InputError("it is not used with use_export = false", "Remove one of them.", key=key)
        if self.monthly_kwh is not None and self.fill_gaps != "seasonal":
            cure = 'Add fill_gaps = "seasonal", or remove it.'
            raise InputError("it only sizes the days that are made up by season", cure, key="monthly_kwh")
        if self.shape is not None:
            _typical_week(self.shape)

    def request(self) -> Request:
        chosen = {"load": self.column, "export": self.export_column, "output": self.generation_column}
        bills_kwh = self.monthly_kwh or ([] if self.annual_kwh is None else [self.annual_kwh])
        return Request(
            "load",
            self,
            {flow: columns for flow, columns in chosen.items() if columns is not None},
            {} if self.unit is None else {"load": self.unit},
            cumulative=self.cumulative,
            use_export=self.use_export,
            export_sign=self.export_sign,
            first_day=None if self.first_day is None else date.fromisoformat(self.first_day),
            bills_kwh=bills_kwh if self.fill_gaps == "seasonal" else (),
            week_kw=() if self.shape is None else _typical_week(self.shape),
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
        return SiteLoad(
            Series(read.load_kw.clock, read.load_kw.values * factor), read.output_kw, read.is_net, read.is_by_period
        )

    def _factor(self, read: Metered, context: Context) -> float:
        total_kwh, factor = read.load_kw.yearly_total(), self.scale
        if read.is_billed:
            return factor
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


def _typical_week(shape: str) -> list[float]:
    """From Monday, by the hour. The shapes are those of whichever plugin supplies `[load] shape`."""
    provider: Any = sunvane.installed_plugins().model("load", "shape", "shape")
    field = provider.model_json_schema()["properties"]["shape"]
    if "enum" in field and shape not in field["enum"]:
        raise InputError(f"there is no shape '{shape}'", nearest(shape, field["enum"]), key="shape")
    year = provider(shape=shape, annual_kwh=8760.0).load_kw(Context(Site(), []))
    return [float(kw) for kw in year.on(Clock.of_year(60))[:168]]

"""The charts of what goes in: sun, wind, load, prices and a turbine's curve."""

from typing import Any

import altair as alt
import polars as pl

import sunvane
from sunvane.keys import KeyPath
from sunvane_report.figures import number
from sunvane_report.picture import ACCENT, ALARM, GREY, Picture, along, by_month, in_time, legend, up

__all__ = [
    "bill_picture",
    "curve_picture",
    "filled_pictures",
    "load_pictures",
    "part_picture",
    "price_pictures",
    "reading_pictures",
    "weather_pictures",
]

_TIME = pl.col("time")
_MONTH, _HOUR = _TIME.dt.month().alias("month"), _TIME.dt.hour().cast(int).alias("hour")


def _bars(title: str, data: pl.DataFrame, unit: str, colour: str) -> Picture:
    bars = alt.Chart().mark_bar(color=colour, tooltip=True)
    return Picture(title, data, bars.encode(by_month(), up("value", unit)), 180)


def _by_month(hours: pl.DataFrame, value: pl.Expr) -> pl.DataFrame:
    return hours.group_by(_MONTH, maintain_order=True).agg(value=value)


def _hour_map(title: str, hours: pl.DataFrame, name: str, unit: str, scheme: Any) -> Picture:
    day = _TIME.dt.truncate("1d").dt.epoch("ms").cast(float)
    data = hours.select(_HOUR, time=day, end=day + 1.4 * 86_400_000, value=pl.col(name).round(3))
    chart = alt.Chart().transform_calculate(next="datum.hour + 1.2").mark_rect(clip=True)  # overlapping, for no seams
    chart = chart.encode(
        in_time("Day", "%b").scale(type="utc", domain=[data["time"][0], data["end"][-1]]),
        alt.X2("end:T"),
        alt.Y("hour:Q", title="Hour of the day", scale=alt.Scale(domain=[0, 24], nice=False)),
        alt.Y2("next:Q"),
        alt.Color("value:Q", scale=alt.Scale(scheme=scheme), title=unit),
    )
    return Picture(title, data, chart)


def weather_pictures(hours: pl.DataFrame) -> list[Picture]:
    pictures = []
    if "ghi" in hours:
        title = f"Sun: {number(hours['ghi'].sum() / 1000)} kWh/m² a year"
        pictures.append(_bars(title, _by_month(hours, pl.mean("ghi") * 0.024), "kWh/m² a day", "#E69F00"))
    if "wind_speed" in hours:
        title = f"Wind: {number(hours['wind_speed'].mean())} m/s on average, as measured"
        pictures.append(_bars(title, _by_month(hours, pl.mean("wind_speed")), "m/s", "#56B4E9"))
    return pictures + ([_hour_map("Sun by day and hour", hours, "ghi", "W/m²", "inferno")] if "ghi" in hours else [])


def load_pictures(hours: pl.DataFrame) -> list[Picture]:
    if "load" not in hours:
        return []
    return [
        _average_day(hours, "load", "Load, kW"),
        _bars("Load by month", _by_month(hours, pl.sum("load")), "Energy, kWh", ACCENT),
    ]


def reading_pictures(found: sunvane.Inspection, unit: str) -> list[Picture]:
    """Of a file's first column as it is read, whatever time it covers."""
    if not found.hourly.height:
        return []
    hours = found.hourly.tail(366 * 24)
    return [_average_day(hours, "value", unit), _hour_map("Each hour, as it is read", hours, "value", unit, "viridis")]


def _average_day(hours: pl.DataFrame, name: str, unit: str) -> Picture:
    day = hours.group_by(_HOUR).agg(average=pl.mean(name), highest=pl.max(name)).sort("hour")
    day = pl.concat([day, day.tail(1).with_columns(pl.col("hour") + 1)]).unpivot(index="hour")
    hour = alt.X("hour:Q", title="Hour of the day", scale=alt.Scale(domain=[0, 24], nice=False))
    lines = alt.Chart().mark_line(interpolate="step-after", tooltip=True)
    return Picture("The average day", day, lines.encode(hour, up("value", unit), legend("variable")))


def filled_pictures(hours: pl.DataFrame, found: sunvane.Inspection) -> list[Picture]:
    """The load of each day, with the days that its file lacks set apart."""
    if "load" not in hours or not found.made_up.height or not found.made_up["fraction"].sum():
        return []
    shares = found.made_up.group_by(day=pl.col("date").dt.strftime("%m-%d")).agg(pl.mean("fraction"))
    days = hours.group_by(_TIME.dt.truncate("1d"), maintain_order=True).agg(value=pl.sum("load"))
    days = days.join(shares, left_on=_TIME.dt.strftime("%m-%d"), right_on="day", how="left", maintain_order="left")
    start = _TIME.dt.epoch("ms").cast(float)
    kind = pl.when(pl.col("fraction") > 0.25).then(pl.lit("made up")).otherwise(pl.lit("measured"))
    data = days.select("value", time=start, end=start + 1.2 * 86_400_000, variable=kind)
    colours = legend("variable", alt.Scale(domain=["measured", "made up"], range=[ACCENT, ALARM]))
    chart = alt.Chart().mark_rect(clip=True)
    chart = chart.encode(in_time("Day", "%b"), alt.X2("end:T"), up("value", "kWh a day"), alt.Y2(datum=0), colours)
    return [Picture(f"What was filled: {found.made_up['fraction'].to_numpy().mean():.1%} of the time", data, chart)]


def price_pictures(result: sunvane.Result) -> list[Picture]:
    if "import_price_per_kwh" not in result.trace:
        return []
    weekdays = result.trace.filter(_TIME.dt.weekday() < 6)
    data = weekdays.group_by(_MONTH, _HOUR).agg(value=pl.median("import_price_per_kwh").round(4)).drop_nans()
    colour = alt.Color("value:Q", title=f"{result.currency}/kWh", scale=alt.Scale(scheme="blues", zero=True))
    hour = alt.Y("hour:O", title="Hour, standard time", axis=alt.Axis(values=list(range(0, 24, 3))))
    chart = alt.Chart().mark_rect(tooltip=True).encode(by_month(), hour, colour)
    return [Picture("The price of energy on a weekday", data, chart)] if data.height else []


def bill_picture(result: sunvane.Result) -> Picture:
    sides = {name: shown for name, shown in (("baseline_bill", "before"), ("bill", "after")) if name in result.bills}
    data = result.bills.group_by("month", maintain_order=True).agg(pl.sum(*sides)).rename(sides).unpivot(index="month")
    colours = legend("variable", alt.Scale(domain=["before", "after"], range=[GREY, ACCENT]))
    chart = alt.Chart().mark_bar(tooltip=True)
    chart = chart.encode(by_month(), up("value", result.currency), colours, alt.XOffset("variable:N", sort=None))
    return Picture("The bill, before and after", data, chart)


def curve_picture(points: Any) -> Picture:
    data = pl.DataFrame([[float(speed), float(kw)] for speed, kw in points], ["speed", "value"], orient="row")
    chart = alt.Chart().mark_line(color="#56B4E9", tooltip=True)
    return Picture("Its power curve", data, chart.encode(along("speed", "Wind at the hub, m/s"), up("value", "kW")))


def part_picture(result: sunvane.Result, key: str) -> Picture | None:
    """What a part gives in each month, if it gives anything."""
    kind = KeyPath(key).table
    columns = (f"{key}_discharge_kwh", "battery_discharge_kwh" if kind == "battery" else f"{key}_kwh")
    column = next((name for name in columns if name in result.monthly.columns), None)
    if column is None or not result.monthly[column].sum():
        return None
    data = pl.DataFrame({"month": result.monthly["month"], "value": result.monthly[column]})
    does = "draws" if key in result.energy.devices and not result.energy.devices[key].is_store else "gives"
    return _bars(
        f"What it {does} in the current design", data, "Energy, kWh", (result.label(kind).colours or (GREY,))[0]
    )

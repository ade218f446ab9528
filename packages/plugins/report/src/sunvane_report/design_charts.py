"""The charts of one design. None sends more than a point an hour."""

from datetime import date, timedelta
from typing import cast

import altair as alt
import polars as pl

import sunvane
from sunvane.keys import KeyPath
from sunvane.labels import within
from sunvane_report.figures import number, price
from sunvane_report.picture import (
    ACCENT,
    ALARM,
    GREY,
    Picture,
    along,
    by_component,
    by_month,
    in_time,
    legend,
    titled,
    up,
)

__all__ = [
    "device_pictures",
    "dispatch",
    "heat_maps",
    "loads_in_a_week",
    "long_term_pictures",
    "money_pictures",
    "monthly_energy",
    "shown_year",
    "worst_week",
]

_WEEK = timedelta(days=7)


def shown_year(result: sunvane.Result) -> pl.DataFrame:
    """Hourly means of the simulated year with most unmet load."""
    trace = result.trace
    if "project_year" in trace.columns:
        worst = trace.group_by("project_year", maintain_order=True).agg(pl.col("unmet_kw").sum())
        trace = trace.filter(project_year=worst["project_year"][worst["unmet_kw"].arg_max() or 0])
    steps = trace.height // result.period.years if "project_year" not in trace.columns else trace.height
    years = [trace.slice(first, steps) for first in range(0, trace.height - steps + 1, steps)]
    year = max(years, key=lambda one: one["unmet_kw"].sum())
    return year.group_by(pl.col("time").dt.truncate("1h"), maintain_order=True).mean()


def worst_week(year: pl.DataFrame) -> date:
    """The start of the week with most unmet load; else with most backup, the lowest battery or the most load."""
    backup = pl.sum_horizontal(0.0, pl.col(r"^(generator\..*|import)_kw$"))
    empty = 1 - pl.col("state_of_charge") if "state_of_charge" in year.columns else pl.col("load_kw")
    strain = {"unmet": pl.col("unmet_kw"), "backup": backup, "empty": empty}
    days = year.with_columns(**strain).group_by(pl.col("time").dt.date(), maintain_order=True).agg(pl.sum(*strain))
    weeks = days.with_columns(pl.col(*strain).rolling_sum(7).shift(-6).round(6)).drop_nulls()
    return cast(date, weeks.sort(*strain, descending=True, maintain_order=True)["time"][0])


def _week_from(start: date, year: pl.DataFrame) -> pl.DataFrame:
    return year.filter(pl.col("time").dt.date().is_between(start, start + _WEEK, closed="left"))


def _flows(result: sunvane.Result, frame: pl.DataFrame, unit: str) -> dict[str, pl.Expr]:
    """Supply counts up, and what takes a surplus down. Energies leave out the stores, which only shift them."""
    flows = {key: pl.col(f"{key}_{unit}") for key in result.energy.production_kwh}
    battery = next((KeyPath(key).parent for key in result.design if key.startswith("battery.")), "battery")
    stores = [
        (key, f"{key}_discharge", f"{key}_charge") for key in result.energy.devices if f"{key}_charge_{unit}" in frame
    ]
    stores = stores or [(battery, "battery_discharge", "battery_charge")]
    for part, supplies, takes in (*stores * (unit == "kw"), ("grid", "import", "export")):
        if f"{supplies}_{unit}" in frame.columns:
            flows[part] = pl.col(f"{supplies}_{unit}") - pl.col(f"{takes}_{unit}")
    return flows | {"unmet load": pl.col(f"unmet_{unit}"), "curtailed": -pl.col(f"curtailed_{unit}")}


def _used(flows: dict[str, pl.Expr], frame: pl.DataFrame) -> dict[str, pl.Expr]:
    return {name: flow for name, flow in flows.items() if frame.select(flow.abs().sum()).item() > 1e-9} or flows


def _stacked(frame: pl.DataFrame, index: str, load: str, flows: dict[str, pl.Expr]) -> pl.DataFrame:
    parts = (
        frame.select(index, load=load, value=flow, part=pl.lit(part), order=order)
        for order, (part, flow) in enumerate(flows.items())
    )
    return pl.concat(parts)


def dispatch(
    result: sunvane.Result, year: pl.DataFrame, start: date, *, is_worst: bool = False, which: str = "week"
) -> Picture:
    week = _week_from(start, year)
    flows = _used(_flows(result, week, "kw"), year)
    data = _stacked(week.with_columns(pl.col("time").dt.epoch("ms").cast(float)), "time", "load_kw", flows)
    time = in_time("Standard time", "%d %b")
    areas = alt.Chart().mark_area(interpolate="step-after", tooltip=True)
    load = (
        alt.Chart()
        .transform_filter("datum.order == 0")
        .mark_line(interpolate="step-after", color="#777777", description="Load")
    )
    chart = areas.encode(time, up("value", "Power, kW"), by_component(result, flows), order="order:Q") + load.encode(
        time, up("load", "Power, kW")
    )
    which = "hardest week," if is_worst else which
    return Picture(
        f"The {which} from {start.day} {start:%B}: charging, export and waste are below zero",
        titled(result, data),
        chart,
        name=which,
    )


def state_of_charge(year: pl.DataFrame, start: date) -> list[Picture]:
    """Of the same week. Nothing without a battery."""
    week = _week_from(start, year)
    if "state_of_charge" not in week.columns or not year["state_of_charge"].sum() > 0:
        return []
    data = week.select(pl.col("time").dt.epoch("ms").cast(float), value="state_of_charge")
    charge = up("value", "Charge", form=".0%").scale(domain=[0, 1])
    line = alt.Chart().mark_line(color=ACCENT, tooltip=True)
    return [Picture("The battery's state of charge", data, line.encode(in_time("Standard time", "%d %b"), charge))]


def device_traces(result: sunvane.Result, year: pl.DataFrame, start: date) -> list[Picture]:
    """Of the same week: what each device declares."""
    week, line, pictures = _week_from(start, year), alt.Chart().mark_line(color=ACCENT, tooltip=True), []
    for key, use in result.energy.devices.items():
        for name in (name for name in use.trace_columns if year[f"{key}_{name}"].abs().sum()):
            told = result.label(f"{key}.{name}")
            data = pl.DataFrame({"time": week["time"].dt.epoch("ms").cast(float), "value": week[f"{key}_{name}"]})
            axis = up("value", str(told), form=".0%" if told.unit.startswith("%") else ",~r")
            title = within(result.label(key).title, told.title)
            pictures.append(Picture(title, data, line.encode(in_time("Standard time", "%d %b"), axis)))
    return pictures


def _typical_week(year: pl.DataFrame, columns: list[str]) -> date:
    """The start of the week in which these powers come nearest to their means. It is a Monday where there is one."""
    days = year.group_by(pl.col("time").dt.date(), maintain_order=True).agg(pl.sum(*columns))
    apart = [(pl.col(name).rolling_mean(7).shift(-6) / pl.mean(name) - 1).abs().fill_nan(0) for name in columns]
    weeks = days.select("time", apart=pl.sum_horizontal(apart, ignore_nulls=False)).drop_nulls()
    return cast(date, weeks.sort(pl.col("time").dt.weekday(), "apart", maintain_order=True)["time"][0])


def loads_in_a_week(result: sunvane.Result, year: pl.DataFrame, start: date | None = None) -> list[Picture]:
    """The flexible loads on top of the rest, against the site's output. By default, in a typical week."""
    keys = [key for key, use in result.energy.devices.items() if not use.is_store and year[f"{key}_kw"].sum()]
    if not keys:
        return []
    first = start or _typical_week(year, [f"{key}_kw" for key in keys])
    week = _week_from(first, year).with_columns(
        pl.col("time").dt.epoch("ms").cast(float),
        made=pl.sum_horizontal(
            0.0, *(f"{key}_kw" for key in result.energy.production_kwh if not key.startswith("generator."))
        ),
    )
    flows = {key: pl.col(f"{key}_kw") for key in keys}
    flows = {"other load": (pl.col("load_kw") - pl.sum_horizontal(flows.values())).clip(0)} | flows
    time, areas = in_time("Standard time", "%d %b"), alt.Chart().mark_area(interpolate="step-after", tooltip=True)
    made = (
        alt.Chart()
        .transform_filter("datum.order == 0")
        .mark_line(interpolate="step-after", color="#E69F00", description="The site's output")
    )
    chart = areas.encode(time, up("value", "Power, kW"), by_component(result, flows), order="order:Q")
    which = "The loads in that week" if start else f"The loads in a typical week, from {first.day} {first:%B}"
    if week["made"].sum():
        chart += made.encode(time, up("load", "Power, kW"))
    return [Picture(which, titled(result, _stacked(week, "time", "made", flows)), chart, name="loads in a week")]


def long_term_pictures(result: sunvane.Result, year: pl.DataFrame) -> list[Picture]:
    """What each such store holds through the year; and a week in which they work as much as they usually do."""
    stores = {key: use for key, use in result.energy.devices.items() if use.is_long_term and use.rated_kwh}
    pictures, line = [], alt.Chart().mark_line(color=ACCENT, tooltip=True)
    for key, use in stores.items():
        days = year.group_by(pl.col("time").dt.truncate("1d"), maintain_order=True).agg(
            value=pl.mean(f"{key}_stored_kwh") / use.rated_kwh
        )
        chart = line.encode(in_time("Day", "%b"), up("value", "Fill", form=".0%").scale(domain=[0, 1]))
        title = within(result.label(key).title, "Its fill through the year")
        pictures.append(Picture(title, days.with_columns(pl.col("time").dt.epoch("ms").cast(float)), chart))
    flows = [f"{key}_{way}_kw" for key in stores for way in ("charge", "discharge")]
    return pictures + ([dispatch(result, year, _typical_week(year, flows), which="typical week,")] if flows else [])


def device_pictures(result: sunvane.Result) -> list[Picture]:
    """Nothing for a design with batteries alone."""
    if result.trace.is_empty() or all(use.is_store and not use.is_long_term for use in result.energy.devices.values()):
        return []
    return [*loads_in_a_week(result, year := shown_year(result)), *long_term_pictures(result, year)]


def heat_maps(year: pl.DataFrame) -> list[Picture]:
    time, pictures = pl.col("time"), []
    day = time.dt.truncate("1d").dt.epoch("ms").cast(float)
    for column, title, scale, unit in (
        ("state_of_charge", "State of charge", alt.Scale(scheme="viridis", domain=[0, 1]), ("Charge", ".0%")),
        ("unmet_kw", "Shortfall", alt.Scale(range=["#F5C9A6", ALARM]), ("kW", "~r")),
    ):
        if column in year.columns and year[column].sum() > 0:
            data = year.select(
                time=day, end=day + 86_400_000, hour=time.dt.hour().cast(int), value=pl.col(column).round(4)
            )
            span = alt.Scale(type="utc", domain=[data["time"][0], data["end"][-1]])
            chart = alt.Chart().transform_calculate(next="datum.hour + 1").mark_rect()
            chart = chart.encode(
                in_time("Day", "%b").scale(span),
                alt.X2("end:T"),
                alt.Y("hour:Q", title="Hour of the day", scale=alt.Scale(domain=[0, 24], nice=False)),
                alt.Y2("next:Q"),
                alt.Color("value:Q", scale=scale, legend=alt.Legend(title=unit[0], format=unit[1])),
            )
            pictures.append(Picture(title, data.filter(pl.col("value") > 0) if column == "unmet_kw" else data, chart))
    return pictures


def monthly_energy(result: sunvane.Result) -> Picture:
    flows = _used(_flows(result, result.monthly, "kwh"), result.monthly)
    bars = (
        alt.Chart().mark_bar(tooltip=True).encode(by_month(), up("value", "Energy, kWh"), by_component(result, flows))
    )
    load = alt.Chart().transform_filter("datum.order == 0").mark_line(color="#777777", point=True, description="Load")
    chart = bars.encode(order="order:Q") + load.encode(by_month(), up("load", "Energy, kWh"))
    return Picture(
        "Energy by month",
        titled(result, _stacked(result.monthly, "month", "load_kwh", flows)),
        chart,
    )


def cost_breakdown(result: sunvane.Result) -> Picture:
    costs = result.economics.costs.drop("total").rename({"component": "part"})
    data = costs.unpivot(index="part", variable_name="kind").filter(pl.col("value") != 0)
    chart = alt.Chart().mark_bar(tooltip=True)
    chart = chart.encode(
        along("value", f"Present cost, {result.currency}"),
        alt.Y("kind:N", title=None, sort=None),
        by_component(result, data["part"], result.energy.production_kwh),
    )
    kinds = pl.col("kind").replace("om", "upkeep").str.replace_all("_", " ")
    return Picture("Where the money goes", titled(result, data.with_columns(kind=kinds)), chart, name="costs")


def cash_flow(result: sunvane.Result, *, is_owners: bool = False) -> Picture:
    flow, title = result.economics.cash_flow.select("year", -pl.col("total", "discounted")), "Cash flow"
    if is_owners and (owner := result.finance):
        flow, title = owner.cash_flow, f"The owner's cash flow at {price(owner.sale_price_per_kwh)} per kWh"
    elif baseline := result.baseline:
        flow, years = baseline.cash_flow.select("year", "discounted", total="saved"), baseline.simple_payback_years
        title = f"Savings against {baseline.system}: " + (
            "no payback" if years is None else f"payback in {number(years, 2)} years"
        )
    year, unit = (
        alt.X("year:O", title="Year", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
        result.currency + (" of the day" if is_owners else ", at today's prices"),
    )
    sums = {"sum so far": "total", "discounted sum": "discounted"}
    data = pl.concat(
        flow.select("year", value="total", sum=pl.col(column).cum_sum(), line=pl.lit(name))
        for name, column in sums.items()
    )
    bars = (
        alt.Chart()
        .transform_filter("datum.line == 'sum so far'")
        .mark_bar(color=GREY, tooltip=True, description="each year")
    )
    lines = alt.Chart().mark_line().encode(year, up("sum", unit), legend("line"))
    return Picture(title, data, bars.encode(year, up("value", unit)) + lines, name="cash flow")


def money_pictures(result: sunvane.Result, at_tariff: sunvane.Result | None = None) -> list[Picture]:
    if not result.economics.npc:
        return []
    return [cost_breakdown(result), cash_flow(at_tariff or result, is_owners=bool(at_tariff))]


def running_pictures(result: sunvane.Result) -> list[Picture]:
    year = shown_year(result)
    week = dispatch(result, year, start := worst_week(year), is_worst=True)
    return [
        week,
        *device_traces(result, year, start),
        *device_pictures(result),
        monthly_energy(result),
        *heat_maps(year),
    ]

"""The charts of a search, of each study, and of a file that was read."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Any

import altair as alt
import polars as pl

import sunvane
from sunvane_report.appraisal import design_of
from sunvane_report.figures import heading, number
from sunvane_report.objectives import OBJECTIVES
from sunvane_report.picture import (
    ACCENT,
    ALARM,
    GREY,
    MILLIONS,
    Picture,
    along,
    by_component,
    by_month,
    in_time,
    legend,
    titled,
    up,
)
from sunvane_report.words import label

__all__ = ["UNITS", "curve_pictures", "landscape_picture", "pictures"]

UNITS = dict.fromkeys(["ghi", "dni", "dhi", "poa"], "W/m²") | {"temperature": "°C", "dew_point": "°C", "pressure": "Pa"}
UNITS |= {"wind_speed": "m/s", "load": "kW", "output": "kW"}
_PLOTTED = ("ghi", "poa", "temperature", "wind_speed", "load", "output")
_NAMES = {"ghi": "Sun on the horizontal", "poa": "Sun on the plane"}
_FRONTS = {"unmet_fraction": "Unmet load", "co2_kg": "CO2, kg a year", "renewable_fraction": "Renewable share"}
_MOST_POINTS = 500
_FLAT = 0.01


@singledispatch
def pictures(found: Any) -> Iterator[Picture]:
    """Every chart that an answer has."""
    yield from ()


def _line(title: str, data: pl.DataFrame, x: Any, y: Any, *more: Any, name: str = "") -> Picture:
    line = alt.Chart().mark_line(point=True, tooltip=True, color=ACCENT)
    return Picture(title, data, line.encode(x, y, *more), name=name)


def _map(
    found: sunvane.Outcome,
    title: str,
    data: pl.DataFrame,
    keys: list[str],
    unit: str,
    best: dict[str, Any],
    *,
    is_gain: bool = False,
) -> Picture:
    """From the columns x, y, value and feasible."""
    axis = alt.Axis(format=",.3~r", labelOverlap=True, labelAngle=0)
    place = (
        alt.X("x:O", title=label(keys[0], found), axis=axis),
        alt.Y("y:O", title=label(keys[1], found), axis=axis, sort="descending"),
    )
    colour = alt.Color(
        "value:Q",
        title=unit,
        scale=alt.Scale(scheme="viridis", reverse=not is_gain),
        legend=alt.Legend(labelExpr=MILLIONS),
    )
    cells = alt.Chart().transform_filter("datum.feasible").mark_rect(tooltip=True).encode(*place, colour)
    others = (
        alt.Chart()
        .transform_filter("!datum.feasible")
        .mark_rect(color=GREY, opacity=0.25, description="breaks a limit")
        .encode(*place)
    )
    mark = (
        alt.Chart()
        .transform_filter("datum.best")
        .mark_point(color=ALARM, size=120, filled=True, opacity=1, description="best")
    )
    near = (pl.col(name) - best[key] for name, key in zip("xy", keys, strict=True))
    data = data.with_columns(best=pl.all_horizontal(gap.abs() == gap.abs().min() for gap in near))
    return Picture(title, data, cells + others + mark.encode(*place))


def landscape_picture(grid: pl.DataFrame, found: sunvane.Optimisation) -> Picture:
    best = design_of(found)
    keys, objective = grid.columns[:2], OBJECTIVES[found.search.objective]
    data = grid.rename({keys[0]: "x", keys[1]: "y", "objective": "value"})
    unit = objective.title.format(found.currency)
    return _map(best, "Around the best design", data, keys, unit, best.design, is_gain=objective.is_gain)


def curve_pictures(curves: pl.DataFrame, found: sunvane.Optimisation) -> Iterator[Picture]:
    """For each size. The title gives the span over which the choice hardly matters."""
    objective = OBJECTIVES[found.search.objective]
    assert found.best is not None
    for (key,), points in curves.partition_by("size_key", as_dict=True).items() if curves.height else ():
        told, own = found.label(str(key)), found.best.design[str(key)]
        data = points.select("size", "feasible", value=objective.column, best=pl.col("size") == own).drop_nulls()
        if data.filter("feasible").height < 2 or not data["best"].any():
            continue
        best = data.filter("best")["value"][0]
        allowed = _FLAT * abs(found.best.economics.npc if objective.column == "npv" else best)
        is_near = data["feasible"] & ((data["value"] - best) * (-1 if objective.is_gain else 1) <= allowed)
        run = (~is_near).cum_sum()
        near = data.filter(is_near & (run == run.filter(data["best"])[0]))["size"]
        span = (
            f"from {number(near[0], 4)} to {told.value(near[-1])}" if len(near) > 1 else f"only near {told.value(own)}"
        )
        least = f"; below {told.value(data.filter('feasible')['size'][0])} a limit is broken" * (
            not data["feasible"][0]
        )
        place = along("size", str(told), zero=False), up("value", objective.title.format(found.currency), zero=False)
        line = alt.Chart().mark_line(point=True, tooltip=True, color=ACCENT, description="the other sizes adjusted")
        dot = (
            alt.Chart()
            .transform_filter("datum.best")
            .mark_circle(color=ALARM, size=130, opacity=1, description="chosen")
        )
        title = f"{told.title}: within {_FLAT:.0%} of the best {span}{least}"
        yield Picture(title, data.filter("feasible"), line.encode(*place) + dot.encode(*place), 200, f"cost by {key}")


@pictures.register
def _search(found: sunvane.Optimisation) -> Iterator[Picture]:
    tables, cost = found.method_tables, f"Net present cost, {found.currency}"
    sought = OBJECTIVES[found.search.objective]
    objective = sought.title.format(found.currency)
    if found.architectures.height > 1 and (feasible := found.architectures.filter("feasible")).height > 1:
        names = alt.Y("architecture:N", title=None, sort="-x" if sought.is_gain else "x", axis=alt.Axis(labelLimit=260))
        chart = alt.Chart().mark_bar(color=ACCENT, tooltip=True).encode(along("value", objective), names)
        yield Picture("The best of each architecture", feasible.select("architecture", value=sought.column), chart)
    if "front" in tables and (other := found.details.get("against")):
        data = tables["front"].select(x=other, y="npc").gather_every(tables["front"].height // _MOST_POINTS + 1)
        x = along("x", _FRONTS.get(other, f"Capital, {found.currency}"), form="~%" if "fraction" in other else ",~r")
        yield _line("The Pareto front", data, x, up("y", cost, zero=False))
    if "history" in tables:
        data = tables["history"].select("generation", "best")
        yield _line(
            "Convergence",
            data.with_columns(pl.col("best") * (-1 if sought.is_gain else 1)),
            along("generation", "Generation"),
            up("best", objective, zero=False),
        )
    if "surface" in tables and found.best:
        keys = tables["surface"].columns[:2]
        data = tables["surface"].select(x=pl.nth(0), y=pl.nth(1), value="predicted", feasible=True)
        yield _map(found, "The fitted surface through its optimum", data, keys, objective, found.details["optimum"])
    if "runs" in tables:
        chart = alt.Chart().mark_point(color=ACCENT, tooltip=True)
        chart = chart.encode(along("normal_score", "Normal score"), up("residual", f"Residual. {objective}"))
        yield Picture(
            "Residuals: a good fit gives a straight line", tables["runs"].select("normal_score", "residual"), chart
        )
    if found.confirmation:
        yield from pictures(found.confirmation)


@pictures.register
def _risk(found: sunvane.Risk) -> Iterator[Picture]:
    measures = {"unmet_fraction": "Unmet load", "fuel_l": "Fuel, L a year", "bill_per_year": f"Bill, {found.currency}"}
    for name, title in measures.items():
        if (values := found.draws[name].sort()).n_unique() > 1:
            data = pl.DataFrame({"x": values}).with_columns(y=pl.int_range(1, pl.len() + 1) / pl.len())
            x = along("x", title, zero=False, form="~%" if "fraction" in name else ",~r")
            data = data.gather_every(data.height // _MOST_POINTS + 1)
            yield _line(
                f"{title}, over the drawn years", data, x, up("y", "Years with no more than this", form="%"), name=name
            )
    if found.years > 1:
        name, year = "loss_of_load_probability", along("year", "Year", zero=False, form="d")
        band = alt.Chart().mark_area(color=ACCENT, opacity=0.25, description="interval")
        band = band.encode(year, up(f"{name}_low", "Unmet load", form="~%"), alt.Y2(f"{name}_high:Q"))
        line = alt.Chart().mark_line(color=ACCENT, description="mean").encode(year, up(name, "Unmet load", form="~%"))
        yield Picture(
            f"Year by year, with the {found.confidence:.0%} interval", found.by_year, band + line, name="by year"
        )


@pictures.register
def _min_storage(found: sunvane.MinStorageResult) -> Iterator[Picture]:
    if found.knees.height:
        axis = found.matrix.columns[0]
        data = found.matrix[:, :9].rename({axis: "x"}).unpivot(index="x").filter(pl.col("value") > 0)
        y = alt.Y("value:Q", title=f"Battery, {found.counted_in}", scale=alt.Scale(type="log", nice=False))
        yield _line("The smallest battery", data, along("x", label(axis, found), zero=False), y, legend("variable"))


@pictures.register
def _mix(found: sunvane.MixResult) -> Iterator[Picture]:
    data = found.monthly.unpivot(index="month", variable_name="part")
    title = f"Each technology at {number(found.total_kw)} kW"
    yield _line(
        title,
        titled(found, data),
        by_month(),
        up("value", "Energy, kWh"),
        by_component(found, data["part"]),
        name="by month",
    )


@pictures.register
def _breakeven(found: sunvane.Breakeven) -> Iterator[Picture]:
    data = found.curves.rename({"line_cost": "line to the grid", "system_cost": "system"}).unpivot(index="distance_m")
    cost = up("value", f"Cost over {found.years} years, {found.currency}")
    yield _line(
        found.verdict,
        data,
        along("distance_m", "Distance to the grid, m"),
        cost,
        legend("variable"),
        name="by distance",
    )


@pictures.register
def _sensitivity(found: sunvane.Sensitivity) -> Iterator[Picture]:
    sought = OBJECTIVES["npc" if found.npv is None else "npv"]
    total, cost = sought.column, sought.title.format(found.currency)
    if found.tornado.height:
        data = found.tornado.with_columns(
            name=pl.Series([found.label(key).title for key in found.tornado["key"]]), base=getattr(found, total)
        )
        names = alt.Y("name:N", title=None, sort=None, axis=alt.Axis(labelLimit=260))
        sides = (
            alt.Chart()
            .mark_bar(color=colour, tooltip=True, description=name)
            .encode(along(end, cost, zero=False), alt.X2("base:Q"), names)
            for end, colour, name in (
                (f"low_{total}", ALARM if sought.is_gain else ACCENT, "at its lowest"),
                (f"high_{total}", ACCENT if sought.is_gain else ALARM, "at its highest"),
            )
        )
        yield Picture(
            f"What moves the {'worth' if sought.is_gain else 'cost'} most", data, alt.layer(*sides), name="tornado"
        )
    elif len(keys := found.points.columns[: found.points.columns.index("architecture")]) <= 2:
        second = pl.concat_str(pl.lit(f"{label(keys[-1], found)}: "), keys[-1]) if keys[1:] else pl.lit("all")
        data = found.points.select("architecture", total, x=pl.col(keys[0]).cast(str), line=second)
        x = alt.X("x:N", title=label(keys[0], found), sort=None, axis=alt.Axis(labelAngle=0))
        yield _line("Over the grid of values", data, x, up(total, cost, zero=False), legend("line"))


@pictures.register
def _outage(found: sunvane.Survival) -> Iterator[Picture]:
    length = alt.X("outage_h:Q", title="Length of the outage, h", scale=alt.Scale(type="log", nice=False))
    yield _line("Outages survived", found.probability, length, up("survived_fraction", "Survived", form="%"))
    data = found.by_month.rename(heading).unpivot(index="month")
    yield _line("By the month that they start in", data, by_month(), up("value", "Survives, h"), legend("variable"))


@pictures.register
def _file(found: sunvane.Inspection) -> Iterator[Picture]:
    columns = found.daily.partition_by("quantity", "height_m", as_dict=True) if found.daily.height else {}
    for (quantity, height), days in columns.items():
        if quantity in _PLOTTED:
            unit = UNITS[str(quantity)]
            data = days.select("mean", "missing_fraction", time=pl.col("date").dt.epoch("ms").cast(float))
            time = in_time("Day", "%b")
            line = alt.Chart().mark_line(color=ACCENT, strokeWidth=1).encode(time, up("mean", f"Daily mean, {unit}"))
            gaps = alt.Chart().transform_filter("datum.missing_fraction > 0").mark_rule(color=ALARM).encode(time)
            name = _NAMES.get(str(quantity), heading(str(quantity)).capitalize()) + (
                f" at {height:g} m" if height else ""
            )
            yield Picture(
                name + "; red days have gaps" * bool(data["missing_fraction"].sum()), data, gaps + line, name=name
            )

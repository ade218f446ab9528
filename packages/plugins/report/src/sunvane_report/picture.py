"""A chart with its data kept apart, and the colours that all charts share."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import altair as alt
import polars as pl

import sunvane
from sunvane.labels import capitalised, in_words
from sunvane_report.words import part_named

__all__ = ["Picture"]

GREY, ACCENT, ALARM = "#8C8C8C", "#0072B2", "#D55E00"
_NO_HARDWARE = {"grid": (ACCENT,), "unmet load": (ALARM,)}
SERIES = [ACCENT, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", ALARM, "#999933", GREY]
"""For series that are not components."""
MILLIONS = "abs(datum.value) >= 1e6 ? format(datum.value / 1e6, ',~r') + ' M' : datum.label"
PAPER_STYLE = {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",  # as wide as the one that labels are measured in
    "view": {"stroke": None},
    "axis": {"gridColor": "#E8E8E8", "titleFontWeight": "normal", "labelFontSize": 11},
}
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


@dataclass(frozen=True)
class Picture:
    """Column names are fixed, so users' text is only ever a value or a title."""

    title: str
    data: pl.DataFrame
    chart: Any

    height: int = 235
    """On paper."""
    name: str = ""
    """For scripts, if the title would not do because it changes with the data."""

    def spec(self, *, names_all: bool = False) -> dict[str, Any]:
        """Vega-Lite without data. Altair's own handling of data is global, and so not safe across threads.

        A mark of one colour is in the legend under its `description`; or with `names_all`, else under its axis's title.
        """
        spec: dict[str, Any] = self.chart.properties(data=alt.NamedData(name="rows")).to_dict(validate=False)
        for layer in spec.get("layer", [spec]):
            if _put_in_legend(layer, names_all and "layer" not in spec) and "layer" in spec:
                spec["resolve"] = {"scale": {"color": "independent"}}
        return {key: value for key, value in spec.items() if key not in ("data", "config")}


def _put_in_legend(layer: dict[str, Any], may_guess: bool) -> bool:
    mark, encoding = layer.get("mark", {}), layer.get("encoding", {})
    axes = (encoding.get(axis, {}) for axis in "yx")
    guess = next((one.get("title") for one in axes if one.get("type") == "quantitative" and may_guess), None)
    if "color" in encoding or "color" not in mark or not (name := mark.pop("description", guess)):
        return False
    scale = {"domain": [name], "range": [mark.pop("color")]}
    layer["transform"] = [*layer.get("transform", ()), {"calculate": json.dumps(name), "as": "series"}]
    below = {"orient": "bottom", "labelLimit": 320}
    encoding["color"] = {"field": "series", "type": "nominal", "scale": scale, "legend": below, "title": None}
    return True


def by_component(outcome: sunvane.Outcome, names: Iterable[str], among: Iterable[str] = ()) -> alt.Color:
    """Colours the column `part`. A component's shade goes by its place `among` those of its kind."""
    shown = list(dict.fromkeys(names))
    known = list(dict.fromkeys([*among, *shown]))

    def colour(name: str) -> str:
        kind = name.partition(".")[0]
        shades = outcome.label(kind).colours or _NO_HARDWARE.get(kind, (GREY,))
        return shades[[one for one in known if one.partition(".")[0] == kind].index(name) % len(shades)]

    return legend("part", alt.Scale(domain=[_title(outcome, name) for name in shown], range=list(map(colour, shown))))


def titled(outcome: sunvane.Outcome, data: pl.DataFrame) -> pl.DataFrame:
    """With titles in the column `part`, as `by_component` expects."""
    return data.with_columns(pl.col("part").replace({name: _title(outcome, name) for name in data["part"].unique()}))


def _title(outcome: sunvane.Outcome, name: str) -> str:
    return part_named(outcome, name) or capitalised(in_words(name))


def legend(field: str, scale: alt.Scale | None = None) -> alt.Color:
    below = alt.Legend(orient="bottom", columns=3, labelLimit=240)
    return alt.Color(f"{field}:N", title=None, scale=scale or alt.Scale(range=SERIES), legend=below, sort=None)


def along(field: str, title: str, channel: Any = alt.X, *, zero: bool = True, form: str = ",~r") -> Any:
    """A numeric axis. Its title gives the unit."""
    return channel(
        f"{field}:Q", title=title, scale=alt.Scale(zero=zero), axis=alt.Axis(format=form, labelExpr=MILLIONS)
    )


def up(field: str, title: str, *, zero: bool = True, form: str = ",~r") -> Any:
    return along(field, title, alt.Y, zero=zero, form=form)


def in_time(title: str, form: str) -> alt.X:
    """The column `time` is in the site's standard time, which the reader's own zone must not shift."""
    axis = alt.Axis(format=form, tickCount=7, labelOverlap=True)
    return alt.X("time:T", title=title, scale=alt.Scale(type="utc"), axis=axis)


def by_month() -> alt.X:
    axis = alt.Axis(labelAngle=0, labelOverlap=True, labelExpr=f"{MONTHS}[datum.value - 1]")
    return alt.X("month:O", title="Month", axis=axis)

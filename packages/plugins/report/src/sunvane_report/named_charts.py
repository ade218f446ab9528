"""An answer's charts for scripts and notebooks, each with its data and under a name that stays."""

import re
from collections.abc import Iterator
from typing import Any

import altair as alt

import sunvane
from sunvane.editing import size_curves
from sunvane_report.appraisal import design_of
from sunvane_report.design_charts import money_pictures, monthly_energy, running_pictures
from sunvane_report.input_charts import bill_picture, price_pictures
from sunvane_report.picture import PAPER_STYLE, Picture
from sunvane_report.study_charts import curve_pictures, pictures

__all__ = ["named_charts"]


def named_charts(answer: sunvane.Outcome, project: sunvane.Project | None) -> dict[str, Any]:
    return {_name(one): _with_data(one) for one in _pictures(answer, project)}


def _pictures(answer: sunvane.Outcome, project: sunvane.Project | None) -> Iterator[Picture]:
    if isinstance(answer, sunvane.Result | sunvane.Optimisation):
        result = design_of(answer)
        yield from running_pictures(result) if result.trace.height else [monthly_energy(result)]
        yield from money_pictures(result)
        yield from [*price_pictures(result), bill_picture(result)] if result.bills.height else ()
    if isinstance(answer, sunvane.Optimisation) and answer.best and project:
        yield from curve_pictures(size_curves(project, answer.best.design), answer)
    yield from pictures(answer)


def _name(picture: Picture) -> str:
    return "_".join(re.findall(r"\w+", (picture.name or picture.title).lower().removeprefix("the ")))


def _with_data(picture: Picture) -> Any:
    spec = picture.spec() | {"title": picture.title, "width": 620, "height": picture.height, "config": PAPER_STYLE}
    spec["padding"] = {"left": 20, "right": 12, "top": 5, "bottom": 5}  # a browser's font may be wider
    chart = (alt.LayerChart if "layer" in spec else alt.Chart).from_dict(spec | {"data": {"values": []}})
    chart.data = {"values": picture.data.to_dicts()}  # checking thousands of rows against the schema is slow
    return chart

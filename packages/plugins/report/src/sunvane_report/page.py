"""The report as one HTML file, with no script and nothing to fetch."""

import base64
from datetime import date

import jinja2
import vl_convert

import sunvane
from sunvane_report import tables, words
from sunvane_report.design_charts import design_pictures
from sunvane_report.figures import counted
from sunvane_report.picture import Picture
from sunvane_report.study_charts import pictures

__all__ = ["report_page"]

_MOST_SHAPES = 2500
"""A chart with more becomes pixels, to keep the file small."""
_STYLE = {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",  # as wide as the one that labels are measured in
    "view": {"stroke": None},
    "axis": {"gridColor": "#E8E8E8", "titleFontWeight": "normal", "labelFontSize": 11},
}


def report_page(project: sunvane.Project, outcome: sunvane.Result | sunvane.Optimisation) -> bytes:
    result = tables.design_of(outcome)
    search = outcome if isinstance(outcome, sunvane.Optimisation) else None
    environment = jinja2.Environment(loader=jinja2.PackageLoader("sunvane_report", "."), autoescape=True)
    environment.filters |= {"image": _image, "as_text": tables.as_text, "in_brief": tables.in_brief, "counted": counted}
    page = environment.get_template("report.html").render(
        result=result,
        outcome=outcome,
        search=search,
        words=words,
        today=date.today(),
        version=sunvane.__version__,
        pictures=design_pictures(result),
        tables=tables.design_tables(result),
        search_pictures=list(pictures(search)),
        search_tables=tables.search_tables(search) if search else {},
        inputs=tables.inputs(project, result).partition_by("table", as_dict=True, include_key=False),
        provenance=tables.provenance(outcome),
    )
    return page.encode()


def _image(picture: Picture) -> str:
    size = {
        "width": 720,
        "height": 280,
        "padding": {"left": 28, "right": 12, "top": 5, "bottom": 5},
        "autosize": {"type": "fit", "contains": "padding"},
    }
    spec = picture.spec() | size | {"data": {"values": picture.data.to_dicts()}, "config": _STYLE}
    if picture.data.height > _MOST_SHAPES:
        kind, content = "png", vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])
    else:
        kind, content = "svg+xml", vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"

import base64
import hashlib
import re
from datetime import timedelta
from html.parser import HTMLParser

import openpyxl
import polars as pl
import pytest

import sunvane
from sunvane_report import design_charts
from sunvane_report.titles import in_titles
from tests.builders import hybrid

HOSTILE = '=1+1 <script>alert("x")</script>'


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found, self.text = [], ""
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def site(tmp_path):
    base = hybrid(tmp_path, name=HOSTILE, currency="<b>", pv__roof__kw={"min": 0, "max": 80, "step": 20})
    base.with_values({"constraints.max_unmet_fraction": 0.01, "wind.{=<i>}": base.data["wind"]["mast"]}).save()
    return tmp_path


@pytest.mark.slow
def test_the_page_stands_alone_and_keeps_text_as_text(cli, cli_json, site):
    cli("report", site, "--out", site / "report.html")
    page, best = Tags((site / "report.html").read_text(encoding="utf-8")), cli_json("optimise", site)["best"]
    assert not {tag for tag, _ in page.found} & {"script", "link", "a", "b", "i", "iframe"}
    images = [attributes["src"] for tag, attributes in page.found if tag == "img"]
    assert len(images) >= 6
    assert all(image.startswith("data:image/") for image in images)
    drawn = "".join(base64.b64decode(image.partition(",")[2]).decode() for image in images if "svg" in image[:20])
    assert "&lt;i&gt;" in drawn
    checksum = hashlib.sha256((site / "year.csv").read_bytes()).hexdigest()
    for words in (
        HOSTILE,
        f"{round(best['economics']['npc']):,}",
        checksum,
        "Charging efficiency",
        "Costs year by year",
    ):
        assert words in page.text
    assert page.text.count("counts as free") == sum("counts as free" in text for text in best["warnings"])


@pytest.mark.slow
def test_studies_client_and_logo(cli, tmp_path):
    (tmp_path / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>')
    hybrid(tmp_path, client=HOSTILE, author="Site office", logo_file="logo.svg", risk={"replications": 2}).save()
    cli("report", tmp_path, "--out", tmp_path / "report.html", "--study", "risk", "--study", "sensitivity")
    page = Tags((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert not {tag for tag, _ in page.found} & {"script", "svg"}
    assert "Logo" in [attributes.get("alt") for _, attributes in page.found]
    for words in (f"For {HOSTILE}", "By Site office", "What if the year is bad?", "What moves the cost most"):
        assert words in page.text
    (tmp_path / "logo.svg").write_text("text")
    assert "cannot be the logo" in cli("report", tmp_path, "--out", tmp_path / "report.html", code=2).stderr


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("wind.mast: it has none. Set losses = 0.12, or 0.", "Wind, mast: it has none. Set “Losses” to 12%, or 0."),
        ("tilted; `tilt_deg` overrides it.", "Tilted; “Tilt” overrides it."),
        ("Give pv.roof.cost.capital.", "Give PV, roof: price."),
        ("load.csv: 'tilt_deg' is used.", "load.csv: 'tilt_deg' is used."),
        ("It is one year. `sunvane download --years 2005-2024` fetches more.", "It is one year."),
    ],
)
def test_messages_name_titles(message, expected):
    assert in_titles(message, sunvane.load_project("example:clinic")) == expected


@pytest.mark.slow
def test_the_workbook_has_numbers_and_no_formula(cli, cli_json, site):
    cli("report", site, "--out", site / "report.xlsx", "--set", 'name="=1+1"')
    book = openpyxl.load_workbook(site / "report.xlsx")
    assert book["summary"]["B2"].value == pytest.approx(cli_json("optimise", site)["best"]["economics"]["npc"])
    assert book["notes"]["B2"].value == "=1+1"
    assert book["trace"].max_row == 8761
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)


@pytest.mark.slow
def test_a_search_without_an_answer_recommends_nothing(cli, site):
    cli("report", site, "--out", site / "miss.html", "--set", "constraints.max_capital=1", code=3)
    page = (site / "miss.html").read_text(encoding="utf-8")
    assert "No design meets the constraints" in page
    assert not re.search("Recommendation|Build ", page)
    assert ".html, .pdf or .xlsx" in cli("report", site, "--out", site / "report.docx", code=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("words", ["example:istanbul-plant", "example:hebron-campus --no-search"])
def test_projects_without_load_prices_or_battery_are_reported(cli, tmp_path, words):
    cli("report", *words.split(), "--out", tmp_path / "report.html")
    assert "Energy by month" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("changes", [{}, {"step_minutes": 10}, {"years": 2}, {"lifetime": {}, "economics__years": 3}])
def test_charts_are_hourly_balance_and_open_on_the_worst_week(tmp_path, changes):
    result = sunvane.simulate(hybrid(tmp_path, generator__diesel__kw=4, **changes))
    year = design_charts.shown_year(result)
    start = design_charts.worst_week(year)
    assert all(picture.data.height <= 8760 for picture in design_charts.running_pictures(result))
    week = design_charts.dispatch(result, year, start).data
    hours = week.group_by("time").agg(pl.sum("value"), pl.first("load"))
    assert hours.height == 168
    assert hours["value"].to_list() == pytest.approx(hours["load"].to_list())
    daily = year["unmet_kw"].to_numpy().reshape(-1, 24).sum(axis=1)
    first = max(range(len(daily) - 6), key=lambda day: daily[day : day + 7].sum())
    assert start == year["time"][0].date() + timedelta(days=first)

"""The app in a real browser."""

import sys
from pathlib import Path

import polars as pl
from playwright.sync_api import expect

from tests.builders import PVLIB_DATA, random_year, write_series


def tab(browser, address, asked):
    page = browser.new_page(viewport={"width": 1366, "height": 900})
    page.set_default_timeout(90_000)
    page.on("request", lambda request: asked.append(request.url))
    page.goto(address)
    return page


def settle(page):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def go(page, title):
    settle(page)
    page.get_by_role("link", name=title, exact=True).click()
    expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()
    settle(page)


def enter(page, label, text):
    settle(page)
    page.get_by_role("textbox", name=label, exact=True).fill(text)
    page.keyboard.press("Enter")


def upload(page, kind, file):
    page.get_by_role("region", name=f"Upload a {kind} file").locator("input[type=file]").set_input_files(file)


def test_from_two_files_to_a_saved_design(browser, address, cli_json, tmp_path):
    meter = write_series(tmp_path / "meter.csv", reading=random_year(0)["load"] * 100)
    pl.read_csv(meter).with_columns(voltage=230 + pl.col("reading") / 1000).write_csv(meter)
    asked = []
    page, other = tab(browser, address, asked), tab(browser, address, asked)

    upload(page, "weather", PVLIB_DATA / "723170TYA.CSV")
    expect(page.get_by_text("8,760 rows of 60 minutes")).to_be_visible()
    settle(page)
    upload(page, "load", {"name": "..\\..\\meter.csv", "mimeType": "text/csv", "buffer": meter.read_bytes()})
    expect(page.get_by_text("meter.csv").first).to_be_visible()
    enter(page, "column", "www.a.example https://a.example me@a.example :streamlit: **b**")
    expect(alert := page.get_by_role("alert").filter(has_text="**b**").first).to_be_visible()
    expect(alert.locator("a, img, strong")).to_have_count(0)
    enter(page, "column", "readnig")
    expect(page.get_by_text("Did you mean 'reading'").first).to_be_visible()
    enter(page, "column", "reading")
    expect(page.get_by_text("8,760 rows of 60 minutes")).to_have_count(2)
    enter(page, "unit", "W")
    expect(page.get_by_text("The load is 8,")).to_be_visible()

    go(page, "What-if")
    npc = page.get_by_test_id("stMetricValue").first
    before = npc.inner_text()
    page.get_by_role("slider").first.press("PageUp")
    expect(npc).not_to_have_text(before)

    # The other tab has none of those edits, and searches at the same time.
    expect(other.get_by_text("The project has no weather and no load yet.")).to_be_visible()
    other.get_by_role("combobox", name="Example").fill("clinic")
    other.keyboard.press("Enter")
    settle(other)
    other.get_by_role("button", name="Open example").click()
    expect(other.get_by_text("Open now: example:clinic")).to_be_visible()
    expect(other.get_by_text("The load is 59,300")).to_be_visible()
    for one in (page, other):
        go(one, "Optimise")
    for one in (other, page):
        one.get_by_role("button", name="Search", exact=True).click()
    expect(other.get_by_text("The best is proven")).to_be_visible()
    page.get_by_role("button", name="Adopt this design").click()
    expect(page.get_by_text("Adopted.")).to_be_visible()
    best = npc.inner_text()

    go(page, "Save")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Every edit is saved")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Report (HTML)").click()
    assert best in Path(download.value.path()).read_text(encoding="utf-8")
    assert f"{round(cli_json('simulate', tmp_path / 'my-site')['economics']['npc']):,}" == best
    assert len(list((tmp_path / "my-site").iterdir())) == 3
    assert all(url.startswith((address, "data:", "blob:")) for url in asked)

    if sys.platform == "linux":
        port = f":{int(address.rpartition(':')[2]):04X}"
        tables = (file.read_text().splitlines() for file in Path("/proc/net").glob("tcp*"))
        rows = (line.split() for lines in tables for line in lines)
        assert {row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"} == {f"0100007F{port}"}

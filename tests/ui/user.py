"""Someone at the app in a real browser, whose actions are counted."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pypdf
from playwright.sync_api import expect
from pytest import approx  # noqa: PT013

import sunvane


class User:
    def __init__(self, browser, served):
        self.page, self.served, self.actions, self.asked = (
            browser.new_page(viewport={"width": 1366, "height": 900}),
            served,
            0,
            [],
        )
        self.page.set_default_timeout(90_000)
        self.page.on("request", lambda request: self.asked.append(request.url))
        self.page.goto(served.address)
        self.sees("What kind of project?")

    def settle(self):
        self.page.wait_for_timeout(250)
        app = self.page.get_by_test_id("stApp")
        expect(app).to_have_attribute("data-test-script-state", "notRunning", timeout=180_000)  # a search may be on

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()
        self.settle()

    def acted(self):
        self.actions += 1
        self.settle()

    def click(self, name, role="button", nth=0):
        self.page.get_by_role(role, name=name).nth(nth).click()
        self.acted()

    def go(self, title):
        self.page.get_by_role("link", name=title, exact=True).click()
        self.acted()

    def enter(self, label, text, role="textbox"):
        self.page.get_by_role(role, name=label, exact=True).first.fill(text)
        self.page.keyboard.press("Enter")
        self.acted()

    def paste(self, name, rows, nth=0):
        self.page.get_by_role("button", name=f"Paste {name}").nth(nth).click()
        self.page.get_by_role("textbox", name=f"Pasted {name}").fill(
            "\n".join("\t".join(map(str, row)) for row in rows)
        )
        self.page.keyboard.press("Control+Enter")
        self.acted()
        self.page.keyboard.press("Escape")

    def upload(self, file, read_as="8,760 rows of 60 minutes"):
        self.page.locator("input[type=file]").first.set_input_files(file)
        self.sees(read_as)
        self.acted()

    def searches(self):
        self.go("Results")
        self.click("Find the best design")
        self.sees("The alternatives")
        expect(self.page.get_by_role("button", name="Cancel")).to_have_count(0)
        self.settle()

    def switch(self, text):
        self.page.get_by_text(text).first.click()
        self.acted()

    def tiles(self):
        return dict(re.split("\n+", one) for one in self.page.get_by_test_id("stMetric").all_inner_texts())

    def download(self, title):
        with self.page.expect_download() as download:
            self.click(re.compile(f"{title}$"))
        download.value.save_as(file := self.served.folder / "downloads" / download.value.suggested_filename)
        return Path(file)

    def hands_over(self, most_actions, *, opens_all=False):
        """Results, the report and the saved project agree. Returns the report, and the saved project's result."""
        tiles, line = self.tiles(), self.page.get_by_role("heading", level=3).first.inner_text()
        self.go("Report")
        report = self.download("Report").read_text(encoding="utf-8")
        assert self.actions <= most_actions
        assert f'<p class="lead">{line}</p>' in report
        assert dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", report)) == tiles
        assert "Recommendation" in report
        self.click("Save")
        self.sees("Every edit is saved")
        self.sees("Best design")
        result = sunvane.simulate(sunvane.load_project(self.served.folder / "my-site"))
        if opens_all:
            self._opens_downloads(line, result.economics.npc)
        self.go("What-if")
        assert amount(next(iter(self.tiles().values()))) == approx(result.economics.npc, rel=5e-4)
        own = (self.served.address, "data:", "blob:", "about:")
        assert [url for url in self.asked if not url.startswith(own)] == []
        return report, result

    def _opens_downloads(self, line, npc):
        first_page = " ".join(pypdf.PdfReader(self.download("PDF")).pages[0].extract_text().split())
        assert line in first_page
        assert "The weather is" in first_page  # its last words
        book = openpyxl.load_workbook(self.download("Workbook"), read_only=True)
        assert book["summary"]["B2"].value == approx(npc)
        book.close()
        for title in ("All tables", "Project and data"):
            with zipfile.ZipFile(file := self.download(title)) as archive:
                archive.extractall(file.with_suffix(""))
        assert sunvane.load_result(file.with_name("results") / "optimise").best.economics.npc == approx(npc)
        assert sunvane.simulate(sunvane.load_project(file.with_suffix(""))).economics.npc == approx(npc)


def amount(shown):
    """Of "21,400", "179 million" or "8.1 years"."""
    return float(shown.split()[0].replace(",", "")) * (1e6 if "million" in shown else 1)
